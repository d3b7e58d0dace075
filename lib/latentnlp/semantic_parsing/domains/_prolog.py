"""Gold answers: running a benchmark's Prolog query on a DCS world. The learner never sees these."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from math import fsum
from typing import TypeAlias

from latentnlp.core import Term
from latentnlp.core._tokens import is_number
from latentnlp.data._prolog import AND, NOT, OR
from latentnlp.semantic_parsing.dcs import World
from latentnlp.semantic_parsing.dcs._values import Answer, Cell, Value, is_numeric, number

Bindings: TypeAlias = dict[str, Value]

_SUPERLATIVES = {
    "largest": ("size", max),
    "smallest": ("size", min),
    "highest": ("elevation", max),
    "lowest": ("elevation", min),
    "longest": ("len", max),
    "shortest": ("len", min),
}


class Prolog:
    """`relations` are by name and arity, and `constant` gives what `const(X, term)` allows.

    A superlative or a count solves its goal alone, and the result is then joined with the rest.
    Superlatives keep ties. A negation runs after its sisters, when its variables are bound.
    """

    def __init__(
        self,
        world: World,
        relations: Mapping[tuple[str, int], Iterable[Cell]],
        constant: Callable[[Term], Iterable[Value]],
    ) -> None:
        self._world, self._relations, self._constant = world, relations, cache(constant)
        self._index = cache(self._build_index)
        self._alone = cache(self._solve_alone)

    def answer(self, query: Term) -> Answer:
        variable, goal = query.args
        return self._world.answer(
            s[variable.symbol] for s in self._solve(goal, {}) if variable.symbol in s
        )

    def _solve(self, goal: Term, known: Bindings) -> Iterator[Bindings]:
        if goal.symbol == AND:
            solutions = [known]
            for part in sorted(
                goal.args, key=lambda part: {"const": 0, NOT: 2}.get(part.symbol, 1)
            ):
                solutions = [new for old in solutions for new in self._solve(part, old)]
            yield from solutions
        elif goal.symbol == OR:
            yield from (solution for part in goal.args for solution in self._solve(part, known))
        elif goal.symbol == NOT:
            yield from [known] if next(self._solve(goal.args[0], known), None) is None else []
        elif goal.symbol == "const":
            yield from _match(goal.args[:1], [(v,) for v in self._constant(goal.args[1])], known)
        elif goal.symbol in (*_SUPERLATIVES, "most", "fewest", "count", "sum"):
            for found in self._alone(goal):
                if all(known.get(name, value) == value for name, value in found.items()):
                    yield known | found
        else:
            bound = tuple(n for n, argument in enumerate(goal.args) if argument.symbol in known)
            index = self._index((goal.symbol, len(goal.args)), bound)
            cells = index.get(tuple(known[goal.args[n].symbol] for n in bound), ())
            yield from _match(goal.args, cells, known)

    def _solve_alone(self, goal: Term) -> list[Bindings]:
        variable = goal.args[0].symbol
        if goal.symbol in ("most", "fewest"):
            return self._by_count(goal)
        solutions = [found for found in self._solve(goal.args[1], {}) if variable in found]
        values = {found[variable] for found in solutions}
        if goal.symbol == "count":
            return [{goal.args[2].symbol: number(len(values))}]
        if goal.symbol == "sum":
            measure = goal.args[2].symbol if len(goal.args) == 4 else ""
            degrees = [d for value in values for d in self._degrees(measure, value)]
            return [{goal.args[-1].symbol: number(fsum(degrees))}]
        measure, pick = _SUPERLATIVES[goal.symbol]
        best = pick((d for value in values for d in self._degrees(measure, value)), default=None)
        return [found for found in solutions if best in self._degrees(measure, found[variable])]

    def _by_count(self, goal: Term) -> list[Bindings]:
        """A candidate with nothing to count counts zero."""
        variable, counted, body = goal.args[0].symbol, goal.args[1], goal.args[2]
        own = [p for p in body.args if counted not in p.args and goal.args[0] in p.args]
        images: dict[Value, set[Value]] = defaultdict(set)
        for found in self._solve(Term(AND, tuple(own), "call"), {}) if own else ():
            images.setdefault(found[variable], set())
        for found in self._solve(body, {}):
            images[found[variable]].add(found[counted.symbol])
        best = (max if goal.symbol == "most" else min)(map(len, images.values()), default=0)
        return [{variable: value} for value, found in images.items() if len(found) == best]

    def _degrees(self, measure: str, value: Value) -> list[float]:
        if is_numeric(value):
            return [value[1]]
        return [degree[1] for _, degree in self._index((measure, 2), (0,)).get((value,), ())]

    def _build_index(self, key: tuple[str, int], bound: tuple[int, ...]) -> dict[Cell, list[Cell]]:
        index = defaultdict(list)
        for cell in self._relations[key]:
            index[tuple(cell[position] for position in bound)].append(cell)
        return index


def _match(
    arguments: tuple[Term, ...], cells: Iterable[Cell], known: Bindings
) -> Iterator[Bindings]:
    for cell in cells:
        found = dict(known)
        if all(
            _bind(argument, value, found) for argument, value in zip(arguments, cell, strict=True)
        ):
            yield found


def _bind(argument: Term, value: Value, found: Bindings) -> bool:
    symbol = argument.symbol
    if symbol[0].isupper() or symbol[0] == "_":
        return symbol == "_" or bool(found.setdefault(symbol, value) == value)
    return bool(
        is_numeric(value) and value[1] == float(symbol)
        if is_number(symbol)
        else value == argument.name
    )
