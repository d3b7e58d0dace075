"""Learning which words speak of which record and field, with no labels."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import pairwise, product
from os import PathLike
from typing import Any, Self

import numpy as np

from latentnlp.core import FieldSpan, InputError, Mention, Record
from latentnlp.core._progress import progress
from latentnlp.core._records import Schema, schema_of
from latentnlp.core._saving import open_model, save_model
from latentnlp.data import Scenario
from latentnlp.grounding.alignment import _loops
from latentnlp.grounding.alignment._encoding import Encoded
from latentnlp.grounding.alignment._groups import Grouped
from latentnlp.grounding.alignment._layout import NULL_FIELD, Layout
from latentnlp.grounding.alignment._matching import plain_words
from latentnlp.grounding.alignment._stages import Stage, schedule
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._checks import checked_weights
from latentnlp.learn import Batch, run_em

_KIND = "record aligner"
_MOST_GROUPS = 6
_WAYS = "exact", "up to 5", "down to 5", "nearest 5", "more", "less"


class RecordAligner:
    """A text is a chain of records, each a chain of fields, each some words. Case is ignored.

    `model` is one of the paper's, as `schedule` names them, or a list of stages. `groups` lists
    groups of types whose records may share the same words; the other types form one more. With
    `prune`, a sentence may speak only of records with which it shares a number or a name.
    """

    def __init__(
        self,
        model: str | Sequence[Stage] = "3",
        *,
        one_record: bool = False,
        groups: Sequence[Sequence[str]] = (),
        prune: bool = False,
        smoothing: float = 0.1,
        threads: int = 1,
    ) -> None:
        self.stages = schedule(model, one_record) if isinstance(model, str) else list(model)
        if not self.stages or not smoothing > 0 or len(groups) > _MOST_GROUPS:
            raise InputError(
                f"there must be a stage, some smoothing, and {_MOST_GROUPS} groups at most"
            )
        if any(isinstance(group, str) or not group for group in groups):
            raise InputError('each group is a list of types, as in [["play"], ["score"]]')
        if groups and any(stage.record_chain for stage in self.stages):
            raise InputError("groups need a model with no chain of records, such as 2 or 2'")
        self.groups, self.prune = [list(group) for group in groups], prune
        self.smoothing, self.threads = smoothing, threads
        self.log_likelihoods: list[float] = []  # before each iteration
        self._layout: Layout | None = None
        self._theta, self._plain = np.empty(0), set[str]()

    @property
    def schema(self) -> Schema:
        """For each type of record, each field's kind: "integer", "category" or "string"."""
        return self._fitted().schema

    def fit(self, scenarios: Iterable[Scenario], schema: Schema | None = None) -> Self:
        """The `schema` is needed only for types or fields that these scenarios lack."""
        listed = checked_scenarios(scenarios)
        schema = schema_of((x.records for x in listed), schema)
        words = sorted({word.lower() for scenario in listed for word in scenario.words})
        if not words or not schema:
            raise InputError("there are no texts with records to learn from")
        values = {(r.type, *pair) for x in listed for r in x.records for pair in r.fields.items()}
        categories = sorted((name, field, x) for name, field, x in values if isinstance(x, str))
        layout = Layout(schema, words, categories, self.groups)
        self._plain = plain_words(listed) if self.prune else set()
        problem = _Problem(layout, self._encoded(layout, listed), self.stages[0])
        stages = [stage for stage in self.stages for _ in range(stage.iterations)]
        prior, self.log_likelihoods = np.full(layout.size, float(self.smoothing)), []
        steps = run_em(problem, prior, [Batch()] * len(stages), 0, self.threads, prior)
        for problem.stage, problem.following in progress(
            pairwise([*stages, stages[-1]]), "EM", len(stages)
        ):
            self._theta, log_likelihood = next(steps)
            self.log_likelihoods.append(log_likelihood)
        self._layout = layout
        return self

    def predict(self, scenarios: Iterable[Scenario]) -> list[list[Mention]]:
        """The likeliest mentions of each text, in order. Only with groups can two overlap."""
        layout, stage, listed = self._fitted(), self.stages[-1], checked_scenarios(scenarios)
        schema_of((x.records for x in listed), layout.schema)
        encoded, weights = self._encoded(layout, listed), layout.weights(self._theta, stage)
        breaks = encoded.breaks(stage)
        if layout.groups > 1:
            paths = Grouped(encoded, breaks, np.arange(len(listed)), layout.patterns).best(weights)
        else:
            paths = [
                [(x[0], _loops.viterbi(encoded.world, breaks, x, weights)[0])]
                for x in encoded.pieces
            ]
        return [
            [m for start, path in own for m in self._mentions(encoded, path, int(start - first))]
            for own, first in zip(paths, encoded.pieces[:, 0], strict=True)
        ]

    def log_likelihood(self, scenarios: Iterable[Scenario]) -> float:
        """The log of the texts' total weight. Lengths are free, so it is not a probability."""
        layout, stage, listed = self._fitted(), self.stages[-1], checked_scenarios(scenarios)
        schema_of((x.records for x in listed), layout.schema)
        problem = _Problem(layout, self._encoded(layout, listed), stage)
        return problem.inferred(self._theta, np.arange(len(listed)), np.empty(0))

    def chain(self, record_type: str | None = None) -> dict[tuple[str | None, str | None], float]:
        """The weight of each step from type to type, or within one type from field to field.

        None is the null record or field, and the ends are "START" and "STOP".
        """
        layout = self._fitted()
        weights = layout.weights(self._theta, self.stages[-1])
        if record_type is None:
            table = np.roll(layout.type_chain(weights), 1, (0, 1))
            names = [*layout.schema, None]
        elif record_type in layout.schema:
            table = layout.field_chains(weights)[layout.types.numbers[record_type]]
            names = [None, *layout.schema[record_type]]
        else:
            raise InputError.unknown("type of record", record_type, layout.schema)
        steps = product(enumerate(["START", *names]), enumerate(["STOP", *names]))
        return {(before, after): float(table[i, j]) for (i, before), (j, after) in steps}

    def word_chance(self, record: Record | None, field: str | None, word: str) -> float:
        """That this field says this word. None is the null record, or a record's null field."""
        layout, records = self._fitted(), [] if record is None else [record]
        schema_of([records], layout.schema)
        fields = [None, *(x for r in records for x in layout.schema[r.type] if x in r.fields)]
        if field not in fields:
            raise InputError.unknown("field", str(field), map(str, fields))
        encoded = Encoded(layout, [Scenario(records, [word])], None)
        first = encoded.origins.index(0 if records else None)
        piece, weights = (
            np.array([0, 1, first, first + 1]),
            layout.weights(self._theta, self.stages[-1]),
        )
        both = _loops.emissions_of(
            encoded.world, piece, _loops.states_of(encoded.world, piece), weights
        )
        return sum(float(part[0, fields.index(field)]) for part in both)

    def words(
        self, record_type: str, field: str | None = None, value: str | None = None, count: int = 5
    ) -> list[str]:
        """The likeliest words for a category's value, or with no field for a type in general."""
        layout = self._fitted()
        if field is None and record_type in layout.types:
            at = layout.general[layout.types.numbers[record_type]]
        elif (key := (record_type, str(field), str(value))) in layout.values:
            at = layout.values[key]
        else:
            raise InputError.unknown("category", " ".join(key), map(" ".join, layout.values))
        order = np.argsort(-self._theta[at : at + len(layout.words)].round(12), kind="stable")
        return [layout.words.words[word] for word in order[:count]]

    def numbers(self, record_type: str, field: str, value: int, numbers: Iterable[int]) -> Floats:
        """The chance that an integer field with this value is written as each of these."""
        wanted = np.fromiter(numbers, np.int64)
        return _loops.integer_chances(np.array(self._integer(record_type, field)), 0, value, wanted)

    def ways(self, record_type: str, field: str) -> dict[str, float]:
        """The learned chance of each way to write an integer field."""
        return dict(zip(_WAYS, self._integer(record_type, field), strict=False))

    def save(self, path: str | PathLike[str]) -> None:
        save_model(path, _KIND, self._metadata(), {"theta": self._theta})

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        with open_model(path, _KIND) as (metadata, arrays):
            model = cls([Stage(**stage) for stage in metadata["stages"]], **metadata["settings"])
            schema, words, categories = metadata["layout"]
            model._layout = Layout(schema, words, categories, model.groups)
            model._theta = checked_weights("theta", arrays["theta"], (model._layout.size,))
            model._plain = set(metadata["plain"])
        return model

    def _metadata(self) -> dict[str, Any]:
        layout = self._fitted()
        return {
            "stages": list(map(asdict, self.stages)),
            "settings": {"groups": self.groups, "prune": self.prune, "smoothing": self.smoothing},
            "layout": [layout.schema, layout.words.words, layout.categories],
            "plain": sorted(self._plain),
        }

    def _mentions(self, encoded: Encoded, path: Ints, start: int) -> Iterable[Mention]:
        rows, schema = path.tolist(), list(self.schema.values())
        cuts = [t for t, row in enumerate(rows) if row[2] == _loops.NEW_RECORD]
        for first, end in pairwise([*cuts, len(rows)]):
            record, spans = encoded.origins[rows[first][0]], list[FieldSpan]()
            names = [] if record is None else schema[encoded.world.records[rows[first][0], 0]]
            for t, (_, place, _) in enumerate(rows[first:end], start + first):
                field = [None, *names][place - NULL_FIELD]
                began = spans.pop().start if spans and spans[-1].field == field else t
                spans.append(FieldSpan(field, began, t + 1))
            yield Mention(record, start + first, start + end, tuple(spans))

    def _encoded(self, layout: Layout, scenarios: list[Scenario]) -> Encoded:
        return Encoded(layout, scenarios, self._plain if self.prune else None)

    def _integer(self, record_type: str, field: str) -> list[float]:
        if (key := (record_type, field)) not in (known := self._fitted().integers):
            raise InputError.unknown("integer field", " ".join(key), map(" ".join, known))
        return self._integers()[record_type][field]

    def _integers(self) -> dict[str, dict[str, list[float]]]:
        """The parameters of each type's integer fields."""
        layout, found = self._fitted(), dict[str, dict[str, list[float]]]()
        weights = layout.weights(self._theta, self.stages[-1])
        for (name, field), at in layout.integers.items():
            found.setdefault(name, {})[field] = weights[at : at + _loops.INTEGER_SIZE].tolist()
        return found

    def _fitted(self) -> Layout:
        if self._layout is None:
            raise InputError(f"the {_KIND} is not trained: call fit first")
        return self._layout


def checked_scenarios(scenarios: Iterable[Scenario]) -> list[Scenario]:
    listed = list(scenarios)
    for number, scenario in enumerate(listed, 1):
        if not isinstance(scenario, Scenario) or isinstance(scenario.words, str):
            raise InputError(f"scenario {number} must be a Scenario of records and a list of words")
        if not scenario.words:
            raise InputError(f"scenario {number} has no words")
    return listed


class _Problem:
    """It infers under one stage, and counts for the next one's parameters."""

    def __init__(self, layout: Layout, encoded: Encoded, stage: Stage) -> None:
        self._layout, self._encoded, self.blocks = layout, encoded, layout.blocks
        self.stage = self.following = stage

    def __len__(self) -> int:
        return len(self._encoded.pieces)

    def add_counts(self, theta: Floats, examples: Ints, counts: Floats) -> float:
        own = np.zeros_like(counts)
        total = self.inferred(theta, examples, own)
        self._layout.tie(own, self.stage, self.following)
        counts += own
        return total

    def inferred(self, theta: Floats, examples: Ints, counts: Floats) -> float:
        """With empty `counts`, only the log-likelihood is found."""
        encoded, layout = self._encoded, self._layout
        weights, breaks = layout.weights(theta, self.stage), encoded.breaks(self.stage)
        if layout.groups > 1:
            return Grouped(encoded, breaks, examples, layout.patterns).add_counts(weights, counts)
        pieces, ones = encoded.pieces[examples], np.ones(len(examples))
        return sum(
            _loops.forward_backward(encoded.world, breaks, pieces, weights, ones, counts).tolist()
        )

    def parameters_of(self, examples: Ints) -> Ints:
        return np.arange(self._layout.size)
