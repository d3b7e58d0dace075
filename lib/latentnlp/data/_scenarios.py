"""Texts with the records that they may be about, and their files in JSON Lines."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, NamedTuple

from latentnlp.core import InputError, Record, tokenize
from latentnlp.core._records import STRING, Schema, misfit
from latentnlp.data._catalogue import DataUse
from latentnlp.data._tables import json_line
from latentnlp.data._text import read_lines


class GoldLine(NamedTuple):
    """A clause or sentence, and the records that it is about. They need not be the scenario's."""

    start: int
    end: int
    records: tuple[Record, ...]


class Scenario(NamedTuple):
    """`lines` are for scoring only, and are empty if they are not known."""

    records: Sequence[Record]
    words: Sequence[str] = ()
    lines: Sequence[GoldLine] = ()

    @property
    def mentioned(self) -> list[Record]:
        """The distinct records of the lines."""
        return list({str(r): r for line in self.lines for r in line.records}.values())


@dataclass(frozen=True)
class ScenarioCorpus:
    """The `parts` are the corpus's own: its games, its folds, or its training and test sets."""

    source: DataUse
    parts: Sequence[Sequence[Scenario]] = field(repr=False)

    @property
    def scenarios(self) -> list[Scenario]:
        return [scenario for part in self.parts for scenario in part]


def read_scenarios(
    path: str | PathLike[str],
    encoding: str | None = None,
    schema: Schema | None = None,
    strings: Collection[str] = (),
) -> list[Scenario]:
    """On each line, {"records": [{"type": "wind", "speed": 12}], "text": "A breeze."}.

    A whole number is an integer, text is a category, and a list of words is a string, as is any
    field named in `strings`. With a model's `schema`, the records must fit it, and the text may be
    absent. Otherwise each field's first value sets its kind.
    """
    known, found = {name: dict(kinds) for name, kinds in (schema or {}).items()}, []
    for number, line in enumerate(read_lines(path, encoding), 1):
        if not line.strip():
            continue
        given = json_line(path, number, line)
        if not isinstance(given, dict) or not isinstance(given.get("records"), list):
            raise InputError.at(path, number, 'needs an object with a list under "records"')
        text, records = given.get("text") or (), []
        if not isinstance(text, str | list | tuple) or not all(isinstance(x, str) for x in text):
            raise InputError.at(path, number, 'the field "text" must be text, or a list of words')
        if not (words := tokenize(text)) and schema is None:
            raise InputError.at(path, number, 'the field "text" is missing or empty')
        for place, item in enumerate(given["records"], 1):
            if not isinstance(item, dict) or not isinstance(item.get("type"), str):
                raise InputError.at(path, number, f'record {place} needs text in the field "type"')
            records.append(
                _record(item, strings, known.get(item["type"].strip(), {}) if schema else {})
            )
            if flaw := misfit(records[-1], known, grow=schema is None):
                raise InputError.at(path, number, f"in record {place}, {flaw}")
        found.append(Scenario(tuple(records), words))
    if not found:
        raise InputError.at(path, None, "has no scenarios")
    return found


def _record(item: dict[str, Any], strings: Collection[str], kinds: dict[str, str]) -> Record:
    fields = {}
    for name, value in item.items():
        if isinstance(value, str):
            value = value.strip()
        elif isinstance(value, bool):
            value = str(value).lower()
        elif isinstance(value, float) and value.is_integer():
            value = int(value)
        if isinstance(value, str | int) and (name in strings or kinds.get(name) == STRING):
            value = tokenize(str(value))
        if name != "type" and value not in (None, "", [], ()):
            fields[name] = tuple(value) if isinstance(value, list) else value
    return Record(item["type"].strip(), fields)
