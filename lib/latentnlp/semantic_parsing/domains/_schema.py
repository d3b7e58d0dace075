"""What a database's tables mean: their keys, their names, and what refers to what."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from latentnlp.core._stems import stem
from latentnlp.data._database import Datum, Table

_ID_WORDS = ("id", "key", "code", "no", "number")
_NAME_WORDS = ("name", "title", "label")
_SHARED = 0.6  # this share of a column's values in another's makes it a reference


def name_words(identifier: str) -> list[str]:
    """`HireDate`, `hire_date` and `Hire date` all give `["hire", "date"]`."""
    spaced = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", " ", identifier)
    return re.findall(r"[^\W_]+", spaced.lower())


def text(datum: Datum) -> str:
    return f"{datum:.15g}" if isinstance(datum, float) else " ".join((datum or "").split())


def lookup_key(datum: Datum) -> str:
    return text(datum).casefold()


@dataclass(eq=False)
class Kind:
    """One table, understood. `references` maps a column to the column that it points at."""

    table: Table
    key: str | None = None
    name_columns: tuple[str, ...] = ()
    references: dict[str, tuple["Kind", str]] = field(default_factory=dict)

    def is_about(self, column: str) -> bool:
        """Whether a column such as `city_name` or `CityID` is named for this table."""
        return _stems(name_words(column)[:-1]) == _stems(name_words(self.table.name))

    def values(self, column: str) -> set[str]:
        return {lookup_key(datum) for datum in self.table.columns[column] if datum is not None}

    def is_unique(self, column: str) -> bool:
        return len(self.values(column)) == len(self.table)

    def is_numeric(self, column: str) -> bool:
        return any(isinstance(datum, float) for datum in self.table.columns[column])


def understand(tables: Sequence[Table]) -> list[Kind]:
    """Declared keys are believed. Missing ones are inferred from names and from shared values."""
    kinds = [Kind(table) for table in tables]
    for kind in kinds:
        kind.key, kind.name_columns = _key(kind), _evident_names(kind)
    for kind in kinds:
        for column in kind.table.columns:
            if kind.values(column) and (
                target := _declared(kind, column, kinds) or _inferred(kind, column, kinds)
            ):
                kind.references[column] = target
    for kind in kinds:
        kind.name_columns = kind.name_columns or _likely_name(kind)
    for kind in kinds:  # a name found just now may be what other tables refer to
        for column in kind.table.columns.keys() - kind.references.keys():
            if kind.values(column) and (target := _inferred(kind, column, kinds)):
                kind.references[column] = target
    return kinds


def _stems(words: Sequence[str]) -> list[str]:
    return [stem(word) for word in words]


def _own_column(kind: Kind, endings: Sequence[str]) -> list[str]:
    """Columns such as `id` or `<table>_id`, the earlier endings first."""
    columns = [(name_words(column), column) for column in kind.table.columns]
    return [
        column
        for ending in endings
        for words, column in columns
        if words[-1:] == [ending]
        and (words in ([ending], ["full", ending]) or kind.is_about(column))
    ]


def _key(kind: Kind) -> str | None:
    return kind.table.key or next(
        (c for c in _own_column(kind, _ID_WORDS) if kind.is_unique(c)), None
    )


def _evident_names(kind: Kind) -> tuple[str, ...]:
    columns = {"".join(name_words(column)): column for column in kind.table.columns}
    if "firstname" in columns and "lastname" in columns:
        return columns["firstname"], columns["lastname"]
    table = _stems(name_words(kind.table.name))
    named_as_table = [
        column for column in kind.table.columns if _stems(name_words(column)) == table
    ]
    found = [
        *_own_column(kind, _NAME_WORDS[:1]),
        *named_as_table,
        *_own_column(kind, _NAME_WORDS[1:]),
    ]
    return tuple(column for column in found if kind.values(column) and not kind.is_numeric(column))[
        :1
    ]


def _likely_name(kind: Kind) -> tuple[str, ...]:
    """The first column of nearly unique text, unless a reference comes before it."""
    for column in kind.table.columns:
        if column in kind.references:
            return ()
        if not kind.is_numeric(column) and len(kind.values(column)) >= 0.9 * len(kind.table):
            return (column,)
    return ()


def _declared(kind: Kind, column: str, kinds: Sequence[Kind]) -> tuple[Kind, str] | None:
    table, target = kind.table.references.get(column, ("", None))
    for other in kinds:
        columns = {name.lower(): name for name in other.table.columns}
        if other.table.name.lower() == table.lower() and (
            found := columns.get((target or other.key or "").lower())
        ):
            return other, found
    return None


def _inferred(kind: Kind, column: str, kinds: Sequence[Kind]) -> tuple[Kind, str] | None:
    if column in kind.name_columns or column in _own_column(kind, _ID_WORDS):
        return None
    words, values = _stems(name_words(column)), kind.values(column)
    is_id = name_words(column)[-1:] == ["id"]
    ranked: dict[tuple[bool, float, bool], list[tuple[Kind, str]]] = defaultdict(list)
    for other in kinds:
        table = _stems(name_words(other.table.name))
        named = table in (words[-len(table) :], words[:-1][-len(table) :])
        for target in filter(
            None, [other.key, *other.name_columns[: len(other.name_columns) == 1]]
        ):
            shared = len(values & other.values(target)) / len(values)
            # Numbers overlap by accident, so they must also be named as a reference is.
            plausible = named or is_id or not kind.is_numeric(column)
            if (
                plausible
                and (other, target) != (kind, column)
                and shared >= (0.3 if named else _SHARED)
            ):
                ranked[named, shared, other is kind].append((other, target))
    return ranked[max(ranked)][0] if ranked else None
