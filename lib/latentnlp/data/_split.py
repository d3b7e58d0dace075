"""A labelled corpus in three parts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from latentnlp.data._catalogue import DataUse

_Item = TypeVar("_Item", covariant=True)


@dataclass(frozen=True)
class Split(Generic[_Item]):
    """Settings are chosen on `dev`, and never on `test`."""

    source: DataUse
    train: Sequence[_Item] = field(repr=False)
    dev: Sequence[_Item] = field(repr=False)
    test: Sequence[_Item] = field(repr=False)


def dealt(source: DataUse, documents: Sequence[Sequence[_Item]], turns: str) -> Split[_Item]:
    """Deal whole documents out in turn: "ttdx" is two to train, one to dev and one to test."""
    parts: dict[str, list[_Item]] = {"t": [], "d": [], "x": []}
    for number, document in enumerate(documents):
        parts[turns[number % len(turns)]] += document
    return Split(source, *parts.values())


def with_last_tenth(source: DataUse, train: Sequence[_Item], test: Sequence[_Item]) -> Split[_Item]:
    cut = len(train) - len(train) // 10
    return Split(source, train[:cut], train[cut:], test)
