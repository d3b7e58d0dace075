"""Database records, and the stretches of a text that speak of them."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

from latentnlp.core._errors import InputError

Value: TypeAlias = int | str | tuple[str, ...]
Schema: TypeAlias = dict[str, dict[str, str]]  # for each type of record, each field's kind

INTEGER, CATEGORY, STRING = "integer", "category", "string"
_LARGEST = 2**53


class Record(NamedTuple):
    """A field holds an integer; a category, whose wording is learned; or words, to be copied.

    A field with no value is left out.
    """

    type: str
    fields: Mapping[str, Value]

    def __str__(self) -> str:
        values = (
            f"{k}={' '.join(v) if isinstance(v, tuple) else v}" for k, v in self.fields.items()
        )
        return f"{self.type}({', '.join(values)})"


class FieldSpan(NamedTuple):
    """The words from `start` up to `end`. With no field, they are about the record in general."""

    field: str | None
    start: int
    end: int


class Mention(NamedTuple):
    """The words about the record with this number, or about none, and their parts."""

    record: int | None
    start: int
    end: int
    fields: tuple[FieldSpan, ...]


def misfit(record: Record, schema: Schema, grow: bool = False) -> str | None:
    """Why a record does not fit. With `grow`, a new type or field joins the schema."""
    if record.type not in schema and not grow:
        return str(InputError.unknown("type of record", record.type, schema))
    kinds = schema.setdefault(record.type, {})
    for name, value in record.fields.items():
        if (kind := _kind(value)) is None:
            wanted = "a whole number, text, or a tuple of words"
            return f"the field {name!r} of {record.type} is {value!r}, and must be {wanted}"
        if name not in kinds and not grow:
            return f"{record.type} has an {InputError.unknown('field', name, kinds)}"
        if kinds.setdefault(name, kind) != kind:
            return (
                f"the field {name!r} of {record.type} is of the kind {kinds[name]}, not {value!r}"
            )
    return None


def schema_of(worlds: Iterable[Iterable[Record]], known: Schema | None = None) -> Schema:
    """The schema of these lists of records. If one is `known`, they must fit that."""
    schema = {name: dict(kinds) for name, kinds in (known or {}).items()}
    for number, records in enumerate(worlds, 1):
        for record in records:
            if not isinstance(record, Record):
                raise InputError(f"scenario {number}: expected a Record, not {record!r:.60}")
            if cause := misfit(record, schema, grow=known is None):
                raise InputError(f"scenario {number}: {cause}")
    return schema


def _kind(value: object) -> str | None:
    if isinstance(value, str):
        return CATEGORY
    if isinstance(value, int):
        return INTEGER if abs(value) < _LARGEST and not isinstance(value, bool) else None
    words = isinstance(value, tuple) and value and all(isinstance(word, str) for word in value)
    return STRING if words else None
