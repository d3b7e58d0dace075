"""The candidates of each decision, with their features (Figure 4).

Nearly every feature joins a context, such as the last record's type, to a label of the candidate,
such as its own type. A context's features over a list of candidates are numbered once, and kept.
"""

from bisect import bisect_right
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from statistics import fmean, pstdev
from typing import NamedTuple, TypeAlias

import numpy as np

from latentnlp.core import Record
from latentnlp.core._records import Value
from latentnlp.grounding.generation._templates import Piece, Template, shown
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.learn import NgramModel

GROUPS = "R1", "R2", "R3", "R4", "R5", "F1", "F2", "W1", "W2", "W3"
NONE, STOP, START = "(none)", "(stop)", "(start)"
_LEVELS = "very low", "low", "medium", "high", "very high"

Context: TypeAlias = tuple[str, float]  # a name that starts with its group, and a value
Knots: TypeAlias = dict[str, dict[str, list[float]]]  # by type and field
Inventory: TypeAlias = dict[str, dict[tuple[str, ...], list[Template]]]  # by type and field set


class Candidates(NamedTuple):
    """Both are (features, candidates). Feature 0 is for padding, and for those never seen."""

    numbers: Ints
    values: Floats


def knots_of(records: Iterable[Record]) -> Knots:
    """For each integer field: its least value, mean less deviation, mean, mean plus, and most."""
    seen: dict[tuple[str, str], list[int]] = {}
    for record in records:
        for field, value in record.fields.items():
            if isinstance(value, int):
                seen.setdefault((record.type, field), []).append(value)
    knots: Knots = {}
    for (name, field), values in seen.items():
        low, high, mean, spread = min(values), max(values), fmean(values), pstdev(values)
        middle = max(mean - spread, low), mean, min(mean + spread, high)
        knots.setdefault(name, {})[field] = [low, *middle, high]
    return knots


def levels(value: int, knots: Sequence[float]) -> list[Context]:
    """The one or two levels that a number lies between, with shares that sum to 1."""
    above = bisect_right(knots, value)
    if not 0 < above < len(knots):
        return [(_LEVELS[max(above - 1, 0)], 1.0)]
    share = (value - knots[above - 1]) / (knots[above] - knots[above - 1])
    return [(_LEVELS[above - 1], 1 - share), *[(_LEVELS[above], share)] * (share > 0)]


class Featuriser:
    """Until it is `frozen`, a new feature gets a new number."""

    def __init__(
        self,
        groups: Collection[str],
        hints: Mapping[str, Sequence[str]],
        inventory: Inventory,
        knots: Knots,
        language: NgramModel,
    ) -> None:
        self._groups, self._hints, self._knots, self._language = groups, hints, knots, language
        self.inventory, self.numbers, self.frozen = inventory, {"": 0}, False
        self._rows: dict[Hashable, Ints] = {}
        self._fluency: dict[Hashable, Floats] = {}

    def values_of(self, records: Sequence[Record], extra: int) -> Candidates:
        """R4, which no history changes, with room for so many candidates that are not records."""
        own = [
            [(f"{name} | {r.type}", x) for name, x in self._values("R4", r, r.fields)]
            for r in records
        ]
        shape = max(map(len, own), default=0), len(records) + extra
        numbers, values = np.zeros(shape, np.int64), np.zeros(shape)
        for column, features in enumerate(own):
            for row, (name, value) in enumerate(features):
                numbers[row, column], values[row, column] = self._number(name), value
        return Candidates(numbers, values)

    def records(
        self,
        types: tuple[str, ...],
        fixed: Candidates,
        history: Sequence[str],
        words: Sequence[str],
    ) -> Candidates:
        last = [START, START, *history][-2:]
        names = (
            f"R1 after {last[1]}",
            f"R1 after {' '.join(last)}",
            f"R2 said {' '.join(sorted(set(history)))}",
        )
        rows = [self._row(name, types, types) for name in names if name[:2] in self._groups]
        if "R3" in self._groups:
            again, new = (self._row(f"R3 {x}", types, types) for x in ("again", "new"))
            rows.append(np.where([name in history for name in types], again, new))
        values = np.ones((len(rows) + 1, len(types)))
        values[-1] = 0
        if types[-1] == STOP and "R5" in self._groups:
            values[-1, -1] = self._language.log_probability("", words)
        rows.append(np.full(len(types), self._number("R5 language model | (stop)")))
        return Candidates(np.vstack([*rows, fixed.numbers]), np.vstack([values, fixed.values]))

    def field_sets(self, record: Record, sets: tuple[tuple[str, ...], ...]) -> Candidates:
        labels, key = [f"{record.type} {{{', '.join(own)}}}" for own in sets], (record.type, sets)
        hints = self._values("F'", record, self._hints["fields"])
        contexts = [("F1", 1.0)] * ("F1" in self._groups) + hints
        rows = [(self._row(name, key, labels), np.full(len(sets), x)) for name, x in contexts]
        for field in record.fields:
            member = np.array([field in own for own in sets])
            found = self._values("F2", record, [field] * bool(member.any()))
            rows += [(self._row(name, key, labels), x * member) for name, x in found]
        return _stacked(rows, len(sets))

    def templates(
        self,
        record: Record,
        fields: tuple[str, ...],
        words: Sequence[str],
        fills: Mapping[str, str],
    ) -> Candidates:
        """`fills` has the first word of each field's value."""
        templates, rows = self.inventory[record.type][fields], []
        contexts = [("W1", 1.0)] * ("W1" in self._groups) + self._values("W2", record, fields)
        for name, x in contexts + self._values("W'", record, self._hints["templates"]):
            for side, kind in enumerate(Template._fields):
                labels = (f"{kind} {shown(template[side])}" for template in templates)
                rows.append(
                    (
                        self._row(name, (record.type, fields, kind), labels),
                        np.full(len(templates), x),
                    )
                )
        if "W3" in self._groups:
            key = record.type, fields, *words[-2:]
            if key not in self._fluency:
                self._fluency[key] = np.array([self._opening(x.base[0], words) for x in templates])
            fluency = self._fluency[key].copy()
            for n in np.flatnonzero(np.isnan(fluency)):
                fluency[n] = self._opening(fills[templates[n].base[0][0]], words)
            rows.append((np.full(len(templates), self._number("W3 language model")), fluency))
        return _stacked(rows, len(templates))

    def _opening(self, piece: Piece, words: Sequence[str]) -> float:
        """A slot's depends on the record, and is NaN until that is known."""
        return self._language.log_probability(piece, words) if isinstance(piece, str) else np.nan

    def _values(self, group: str, record: Record, fields: Iterable[str]) -> list[Context]:
        found = list[Context]()
        for field in fields if group in self._groups or group.endswith("'") else ():
            value: Value = record.fields.get(field, "(absent)")
            if isinstance(value, str):
                found.append((f"{group} {field}={value}", 1.0))
            elif isinstance(value, int) and (knots := self._knots.get(record.type, {}).get(field)):
                found += ((f"{group} {field}={name}", x) for name, x in levels(value, knots))
        return found

    def _row(self, context: str, key: Hashable, labels: Iterable[str]) -> Ints:
        if (row := self._rows.get((context, key))) is None:
            row = np.array([self._number(f"{context} | {label}") for label in labels], np.int64)
            self._rows[context, key] = row
        return row

    def _number(self, name: str) -> int:
        return (
            self.numbers.get(name, 0)
            if self.frozen
            else self.numbers.setdefault(name, len(self.numbers))
        )


def _stacked(rows: list[tuple[Ints, Floats]], size: int) -> Candidates:
    numbers = np.array([row[0] for row in rows], np.int64).reshape(-1, size)
    return Candidates(numbers, np.array([row[1] for row in rows], np.float64).reshape(-1, size))
