"""Scenarios as the arrays that the compiled loops read."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import count

import numpy as np

from latentnlp.core import Record
from latentnlp.core._tokens import is_mark
from latentnlp.data import Scenario
from latentnlp.grounding.alignment import _loops
from latentnlp.grounding.alignment._layout import NULL_FIELD, Layout
from latentnlp.grounding.alignment._matching import INTEGER, sentence_numbers, shared
from latentnlp.grounding.alignment._stages import Stage


class Encoded:
    """Each scenario's records are sorted by group, with each group's null record after its own.

    If the `plain` words are given, a record is kept from sentences that share nothing else with it.
    """

    def __init__(
        self, layout: Layout, scenarios: Sequence[Scenario], plain: Collection[str] | None
    ) -> None:
        self._layout, self._slots, self._strings = layout, list[tuple[int, ...]](), list[int]()
        self._numbers = defaultdict(count(len(layout.words)).__next__, layout.words.numbers)
        self._known: dict[object, tuple[int, int, int]] = {}
        nulls = [self._general(len(layout.types) + group) for group in range(layout.groups)]
        words, sentences = list[str](), list[int]()
        records, allowed, pieces, bounds = list[tuple[int, ...]](), list[bool](), [], []
        self.origins: list[int | None] = []  # each record's number in its scenario
        for scenario in scenarios:
            described = list(map(self._described, scenario.records))
            sizes, first = Counter(kind for kind, _, _ in described), len(records)
            overlaps = shared(scenario, plain) if plain is not None else None
            for group, null in enumerate(nulls):
                low = len(records)
                for number, row in enumerate(described):
                    if len(nulls) == 1 or layout.group_of[row[0]] == group:
                        records.append((*row, sizes[row[0]], len(allowed) if overlaps else -1))
                        allowed += map(bool, overlaps[number]) if overlaps else ()
                        self.origins.append(number)
                bounds.append((low, len(records)))
                records.append((*null, 1, -1))
                self.origins.append(None)
            pieces.append((len(words), len(words) + len(scenario.words), first, len(records)))
            words += map(str.lower, scenario.words)
            sentences += sentence_numbers(scenario.words)

        self.pieces = np.array(pieces, np.int64).reshape(-1, 4)
        self.groups = np.array(bounds, np.int64).reshape(-1, layout.groups, 2)
        numbers = (int(word) if INTEGER.fullmatch(word) else _loops.NO_NUMBER for word in words)
        self.world = _loops.World(
            np.fromiter(map(self._numbers.__getitem__, words), np.int64),
            np.fromiter(numbers, np.int64),
            np.array(sentences, np.int64),
            np.array(records, np.int64).reshape(-1, 5),
            np.array(self._slots, np.int64),
            np.array(self._strings, np.int64),
            np.array(allowed, bool),
            layout.chains,
            layout.backoff,
            len(layout.words),
        )
        self._marks = np.array([all(map(is_mark, word)) for word in words], bool)
        self._ands = np.array([word == "and" for word in words], bool)

    def breaks(self, stage: Stage) -> _loops.Breaks:
        after_mark, always = np.roll(self._marks, 1), np.ones_like(self._marks)
        opening = self.world.sentences != np.roll(self.world.sentences, 1)
        stay, end = {
            "word": (~always, always),
            "free": (always, always),
            "clause": (~after_mark, always),
            "phrase": (~opening, after_mark | self._ands),
            "sentence": (~opening, opening),
            "text": (always, ~always),
        }[stage.spans]
        return _loops.Breaks(stay, end, stage.long_fields)

    def _general(self, kind: int) -> tuple[int, int, int]:
        self._slots.append((_loops.GENERAL, NULL_FIELD, 0, self._layout.general[kind], 0, 0))
        return kind, len(self._slots) - 1, len(self._slots)

    def _described(self, record: Record) -> tuple[int, int, int]:
        """Its type, and the bounds of its slots."""
        if (key := (record.type, *record.fields.items())) in self._known:
            return self._known[key]
        layout = self._layout
        kind, first, _ = self._general(layout.types.numbers[record.type])
        for place, field in enumerate(layout.schema[record.type], NULL_FIELD + 1):
            value, head = record.fields.get(field), (place, layout.mixtures[record.type, field])
            if isinstance(value, str):
                at = layout.values.get((record.type, field, value), -1)
                self._slots.append((_loops.CATEGORY, *head, at, 0, 0))
            elif isinstance(value, int):
                at = layout.integers[record.type, field]
                self._slots.append((_loops.INTEGER, *head, at, value, 0))
            elif value:
                start = len(self._strings)
                self._strings += (self._numbers[word.lower()] for word in value)
                self._slots.append((_loops.STRING, *head, 0, start, len(self._strings)))
        self._known[key] = kind, first, len(self._slots)
        return self._known[key]
