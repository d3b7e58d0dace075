"""The predicates of every world. They are infinite, so each is a function of its inputs."""

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

from latentnlp.semantic_parsing.dcs._values import (
    PLAIN_NUMBER,
    Cell,
    Number,
    Value,
    is_negated,
    is_numeric,
    negated,
    number,
    tag_of,
)
from latentnlp.semantic_parsing.dcs._world import World

NULL = "_"

_Set: TypeAlias = frozenset[Cell]


class Builtin(NamedTuple):
    """`tuples(*values)` yields the tuples that have those values at the components `inputs`."""

    role: str
    inputs: tuple[int, ...]
    tuples: Callable[..., Iterator[Cell]]


def builtins(world: World) -> dict[str, Builtin]:
    return {
        NULL: Builtin("null", (0,), lambda value: iter([(value,)])),
        "count": Builtin("counter", (0,), partial(_count, world)),
        "sum": Builtin("summary", (0,), partial(_summary, _sum)),
        "mean": Builtin("summary", (0,), partial(_summary, _mean)),
        "min": Builtin("summary", (0,), partial(_summary, lambda s: min(map(min, s)))),
        "max": Builtin("summary", (0,), partial(_summary, lambda s: max(map(max, s)))),
        "argmax": Builtin("superlative", (0,), partial(_extremes, max)),
        "argmin": Builtin("superlative", (0,), partial(_extremes, min)),
        "more": Builtin("comparative", (0, 2), partial(_beyond, max, operator.gt)),
        "less": Builtin("comparative", (0, 2), partial(_beyond, min, operator.lt)),
        "at_least": Builtin("comparative", (0, 2), partial(_beyond, max, operator.ge)),
        "at_most": Builtin("comparative", (0, 2), partial(_beyond, min, operator.le)),
        "affirm": Builtin("scale", (0,), partial(_scale, lambda value: value)),
        "negate": Builtin("scale", (0,), partial(_scale, negated)),
        "no": _quantifier(lambda a, b: not a & b),
        "some": _quantifier(lambda a, b: bool(a & b)),
        "every": _quantifier(lambda a, b: a <= b),
        "most": _quantifier(lambda a, b: 2 * len(a & b) > len(a)),
        "union": Builtin("union", (0, 1), _union),
        "contains": Builtin("member", (0,), _contains),
    } | {name: Builtin("unit", (0,), partial(_unit, tag)) for name, tag in world.units.items()}


def _are_sets(*values: Value) -> bool:
    return all(isinstance(value, frozenset) for value in values)


def _count(world: World, members: _Set) -> Iterator[Cell]:
    if _are_sets(members):
        yield members, number(math.fsum(world.counts_as.get(cell[0], 1) for cell in members))


def _degrees(pairs: _Set) -> dict[Value, list[float]]:
    """A set of (key, number) pairs as a function. Anything else gives no keys."""
    degrees: dict[Value, list[float]] = defaultdict(list)
    for cell in pairs if _are_sets(pairs) else ():
        if not is_numeric(cell[-1]):
            return {}
        degrees[cell[0]].append(cell[-1][1])
    return degrees


def _sum(groups: list[list[float]]) -> float:
    return math.fsum(degree for group in groups for degree in group)


def _mean(groups: list[list[float]]) -> float:
    """Eq. 9: the mean of each key's mean."""
    return math.fsum(math.fsum(group) / len(group) for group in groups) / len(groups)


def _summary(function: Callable[[list[list[float]]], float], pairs: _Set) -> Iterator[Cell]:
    if degrees := _degrees(pairs):
        tag = min(tag_of(cell[-1]) for cell in pairs)
        yield pairs, number(function(list(degrees.values())), tag)


def _extremes(pick: Callable[..., float], pairs: _Set) -> Iterator[Cell]:
    """Eq. 10-11: all the keys that tie for the extreme."""
    degrees = {key: pick(group) for key, group in _degrees(pairs).items()}
    extreme = pick(degrees.values(), default=None)
    return ((pairs, key) for key, degree in degrees.items() if degree == extreme)


def _beyond(
    pick: Callable[..., float],
    exceeds: Callable[[float, float], bool],
    pairs: _Set,
    standard: Value,
) -> Iterator[Cell]:
    """Eq. 37-38. The standard of comparison is one of the keys, or else a number."""
    degrees = {key: pick(group) for key, group in _degrees(pairs).items()}
    bar = degrees.get(standard)
    if bar is None and degrees and is_numeric(standard):
        turned = any(is_negated(cell[-1]) for cell in pairs) != is_negated(standard)
        bar = -standard[1] if turned else standard[1]
    if bar is not None:
        yield from (
            (pairs, key, standard) for key, degree in degrees.items() if exceeds(degree, bar)
        )


def _scale(turn: Callable[[Number], Number], value: Value) -> Iterator[Cell]:
    if is_numeric(value):
        yield value, turn(value)


def _unit(tag: str, value: Value) -> Iterator[Cell]:
    if is_numeric(value) and value[0] == PLAIN_NUMBER:
        yield value, number(value[1], tag)


def _quantifier(holds: Callable[[_Set, _Set], bool]) -> Builtin:
    """Eq. 30-33, over a restrictor and a nuclear scope."""
    return Builtin(
        "quantifier", (0, 1), lambda a, b: iter([(a, b)] if _are_sets(a, b) and holds(a, b) else [])
    )


def _union(first: _Set, second: _Set) -> Iterator[Cell]:
    if _are_sets(first, second):
        yield first, second, first | second


def _contains(members: _Set) -> Iterator[Cell]:
    return ((members, cell[0]) for cell in (members if _are_sets(members) else ()))
