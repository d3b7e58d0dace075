"""Variable elimination on tables: exact marginals, and the best assignment."""

import heapq
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from latentnlp.core import InputError
from latentnlp.kernels._arrays import Floats
from latentnlp.logic.markov._factors import Factor

Table: TypeAlias = tuple[
    Sequence[int], Floats
]  # variables in rising order, and a log value for each setting


def elimination_order(scopes: Iterable[Sequence[int]], widest: int) -> list[int] | None:
    """Fewest neighbours first, or None if that needs a table of more than `widest` variables."""
    neighbours: dict[int, set[int]] = {}
    for scope in scopes:
        for variable in scope:
            neighbours.setdefault(variable, set()).update(scope)
    order, waiting = [], sorted((len(own), x) for x, own in neighbours.items())
    while waiting:
        size, variable = heapq.heappop(waiting)
        if len(neighbours.get(variable, ())) == size:
            if size > widest:
                return None
            order.append(variable)
            for other in (own := neighbours.pop(variable) - {variable}):
                neighbours[other] = (neighbours[other] | own) - {variable}
                heapq.heappush(waiting, (len(neighbours[other]), other))
    return order


def table_of(factor: Factor) -> Table:
    scope = factor.scope
    values = np.full((2,) * len(scope), 0.0)
    for clause in factor.clauses:
        if not any(-x in clause for x in clause):
            failing = {abs(x) - 1: int(x < 0) for x in clause}
            values[tuple(failing.get(x, slice(None)) for x in scope)] = -factor.weight
    return scope, values


def exact_marginals(tables: Sequence[Table], order: Sequence[int]) -> dict[int, float]:
    """P(true) of every variable: one pass sums them out, and a second comes back."""
    buckets, messages = _eliminated(tables, order, np.logaddexp)
    places, found = {variable: n for n, variable in enumerate(order)}, {}
    for variable in reversed(order):
        (scope, belief), (rest, sent) = buckets[variable], messages[variable]
        if rest:
            above, wider = buckets[min(rest, key=places.__getitem__)]
            incoming = np.logaddexp.reduce(
                wider, tuple(n for n, x in enumerate(above) if x not in rest)
            )
            belief = belief + _spread((rest, incoming - np.where(sent > -np.inf, sent, 0)), scope)
            buckets[variable] = scope, belief
        false, true = np.logaddexp.reduce(
            np.moveaxis(belief, list(scope).index(variable), 0).reshape(2, -1), 1
        )
        if false == true == -np.inf:
            raise InputError("the hard formulas contradict each other or the evidence")
        found[variable] = float(np.exp(true - np.logaddexp(false, true)))
    return found


def best_values(tables: Sequence[Table], order: Sequence[int]) -> dict[int, int]:
    """The setting with the greatest sum of the tables. A tie goes to the lower value."""
    buckets, found = _eliminated(tables, order, np.maximum)[0], dict[int, int]()
    for variable in reversed(order):
        scope, values = buckets[variable]
        found[variable] = int(
            values[tuple(found.get(x, slice(None)) for x in scope)].round(9).argmax()
        )
    return found


def _eliminated(
    tables: Sequence[Table], order: Sequence[int], combine: np.ufunc
) -> tuple[dict[int, Table], dict[int, Table]]:
    places = {variable: n for n, variable in enumerate(order)}
    waiting: dict[int, list[Table]] = {variable: [] for variable in order}
    buckets, messages = {}, {}
    for table in tables:
        waiting[min(table[0], key=places.__getitem__)].append(table)
    for variable in order:
        scope = sorted({x for own, _ in waiting[variable] for x in own})
        total = sum((_spread(table, scope) for table in waiting[variable]), np.zeros(()))
        rest = [x for x in scope if x != variable]
        buckets[variable], messages[variable] = (
            (scope, total),
            (rest, combine.reduce(total, scope.index(variable))),
        )
        if rest:
            waiting[min(rest, key=places.__getitem__)].append(messages[variable])
    return dict(buckets), dict(messages)


def _spread(table: Table, scope: Sequence[int]) -> Floats:
    sizes = dict(zip(table[0], table[1].shape, strict=True))
    return table[1].reshape([sizes.get(x, 1) for x in scope])
