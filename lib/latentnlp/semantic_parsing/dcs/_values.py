"""The values of a world. Each has a tag, so Washington the city is not Washington the state.

They are plain strings, tuples and frozensets, because evaluation spends its time hashing them.
"""

from collections.abc import Iterable
from typing import Any, TypeAlias

Entity: TypeAlias = str  # "tag:name"
Number: TypeAlias = tuple[str, float]  # (tag, magnitude)
Value: TypeAlias = Any  # an Entity, a Number, or a frozenset of Cells
Cell: TypeAlias = tuple[Value, ...]
Answer: TypeAlias = frozenset[str | float | bool]

PLAIN_NUMBER = "number"


def entity(tag: str, name: str) -> Entity:
    return f"{tag}:{name}"


def number(magnitude: float, tag: str = PLAIN_NUMBER) -> Number:
    return tag, float(magnitude)


def negated(value: Number) -> Number:
    """The tag records the turn of the scale, so that "younger than 30" can turn the 30 too."""
    tag, magnitude = value
    return tag[1:] if is_negated(value) else f"-{tag}", -magnitude


def is_negated(value: Number) -> bool:
    return value[0].startswith("-")


def is_numeric(value: Value) -> bool:
    return type(value) is tuple


def tag_of(value: Entity | Number) -> str:
    return value.partition(":")[0] if isinstance(value, str) else value[0]


def rounded(magnitude: float) -> float:
    """Twelve digits, so that two ways of computing one answer agree."""
    return float(f"{magnitude:.12g}") + 0.0


def show(value: Value) -> str:
    """A value without its tag."""
    if isinstance(value, frozenset):
        return "{" + ", ".join(sorted(map(show_cell, value))) + "}"
    return f"{value[1]:.12g}" if is_numeric(value) else value.partition(":")[2]


def show_cell(cell: Iterable[Value]) -> str:
    parts = [show(value) for value in cell]
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"
