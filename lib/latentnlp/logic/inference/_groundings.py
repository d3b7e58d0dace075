"""The best way to give a hypothesis's variables the constants of a premise."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from latentnlp.kernels._arrays import Floats
from latentnlp.logic.markov._elimination import Table, best_values, elimination_order
from latentnlp.logic.markov._templates import Atom

LARGEST_TABLE = 2_000_000
_IMPOSSIBLE = -1e4  # as a log probability


class Search:
    """Finds the constants under which clauses are likeliest, by max-sum elimination."""

    def __init__(self, chances: Mapping[Atom, float]) -> None:
        self._rows = defaultdict[tuple[str, int], list[tuple[Atom, float]]](list)
        for (name, *rest), chance in chances.items():
            self._rows[name, len(rest)].append((tuple(rest), chance))

    def best(
        self,
        clauses: Sequence[Sequence[Atom]],
        fixed: Mapping[str, str],
        multiply: bool,
        most: int = LARGEST_TABLE,
    ) -> dict[str, str] | None:
        """It maximises the sum of the clauses' chances, or their product."""
        atoms, domains = [x for clause in clauses for x in clause], dict[str, dict[str, int]]()
        if all(x in fixed for own in atoms for x in own[1:]):
            return dict(fixed)
        for name, *variables in atoms:
            for place, variable in enumerate(variables):
                own = domains.setdefault(variable, {fixed.get(variable, "Nothing"): 0})
                for row, _ in () if variable in fixed else self._rows[name, len(variables)]:
                    own.setdefault(row[place], len(own))
        numbers, tables = {x: n for n, x in enumerate(domains)}, list[Table]()
        for clause in clauses:
            scope = sorted({x for own in clause for x in own[1:]}, key=numbers.__getitem__)
            table = math.prod((self._table(x, scope, domains) for x in clause), start=np.ones(()))
            values = (
                np.where(table > 0, np.log(np.maximum(table, 1e-300)), _IMPOSSIBLE)
                if multiply
                else table
            )
            tables.append(([numbers[x] for x in scope], values))
        widest = int(math.log(most) / math.log(max(2, *map(len, domains.values()))))
        if (order := elimination_order((scope for scope, _ in tables), widest)) is None:
            return None
        chosen = best_values(tables, order)
        return {**fixed, **{x: list(domains[x])[chosen[n]] for x, n in numbers.items()}}

    def _table(
        self, pattern: Atom, scope: Sequence[str], domains: Mapping[str, Mapping[str, int]]
    ) -> Floats:
        name, *variables = pattern
        table = np.zeros([len(domains[x]) if x in variables else 1 for x in scope])
        for row, chance in self._rows[name, len(variables)]:
            places = dict(zip(variables, row, strict=True))
            if all(places[x] == y and y in domains[x] for x, y in zip(variables, row, strict=True)):
                table[tuple(domains[x][places[x]] if x in places else 0 for x in scope)] = chance
        return table
