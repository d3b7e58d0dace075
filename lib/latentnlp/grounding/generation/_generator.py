"""Learning to choose records, fields and templates, and writing texts with those choices."""

import math
import re
from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Any, NamedTuple, Self

import numpy as np

from latentnlp.core import InputError, Mention, Record
from latentnlp.core._progress import progress
from latentnlp.core._records import Schema, Value, schema_of
from latentnlp.core._saving import open_model, save_model
from latentnlp.data import Scenario
from latentnlp.grounding.alignment._aligner import RecordAligner, checked_scenarios
from latentnlp.grounding.alignment._loops import likeliest_number
from latentnlp.grounding.generation._decisions import (
    GROUPS,
    NONE,
    STOP,
    Featuriser,
    Inventory,
    Knots,
    knots_of,
)
from latentnlp.grounding.generation._process import Process
from latentnlp.grounding.generation._search import log_chances, search
from latentnlp.grounding.generation._templates import Template, commonest_fills, extracted
from latentnlp.grounding.generation._training import merged, suits, taught
from latentnlp.kernels._checks import checked_weights
from latentnlp.learn import NgramModel, fit_choices

_KIND = "record generator"
_SETTINGS = "select features field_hints template_hints trigger sigma iterations".split()
_SELECTIONS = "some", "one", "all"


class Generated(NamedTuple):
    """`choices` numbers the option taken at each decision, for `explain`."""

    words: tuple[str, ...]
    mentions: tuple[Mention, ...]
    log_probability: float
    choices: tuple[int, ...]

    def __str__(self) -> str:
        return re.sub(r" (?=[,.;:!?%)](?: |$))|(?<=\() ", "", " ".join(self.words))


class Decision(NamedTuple):
    """What was chosen, from how many options, and each of its features' (value, weight)."""

    kind: str
    choice: str
    options: int
    chance: float
    features: dict[str, tuple[float, float]]


class RecordGenerator:
    """It will `select` "some" of a scenario's records, just "one", or "all" in their order.

    `features` names the paper's groups. The values of the fields in `field_hints` also guide every
    choice of fields, and those in `template_hints` every choice of a template. Numbers and copied
    words become slots; `trigger` is a regular expression for other words that stand for a category.
    """

    BASELINE = "R1", "R5", "F1", "W1", "W3"

    def __init__(
        self,
        select: str = "some",
        *,
        features: Sequence[str] = GROUPS,
        field_hints: Sequence[str] = (),
        template_hints: Sequence[str] = (),
        trigger: str | None = None,
        sigma: float = 1.5,
        iterations: int = 100,
    ) -> None:
        if select not in _SELECTIONS:
            raise InputError.unknown("selection", select, _SELECTIONS)
        for name in (name for name in features if name not in GROUPS):
            raise InputError.unknown("group of features", name, GROUPS)
        if not sigma > 0:
            raise InputError(f"sigma must be above 0, not {sigma}")
        try:
            re.compile(f"(?:{trigger})")
        except re.error as error:
            raise InputError(f"the trigger is not a regular expression ({error.msg})") from None
        self.select, self.features, self.trigger = select, list(features), trigger
        self.field_hints, self.template_hints = list(field_hints), list(template_hints)
        self.sigma, self.iterations = sigma, iterations
        self.schema: Schema = {}
        self._featuriser: Featuriser | None = None
        self._learned: dict[str, Any] = {}
        self._weights = np.zeros(1)

    @property
    def templates(self) -> dict[str, list[str]]:
        """For each type of record, all that can be said of it."""
        by_type = self._fitted().inventory.items()
        return {k: sorted({str(x) for own in sets.values() for x in own}) for k, sets in by_type}

    def fit(
        self,
        scenarios: Iterable[Scenario],
        aligner: RecordAligner | Iterable[Sequence[Mention]] | None = None,
        schema: Schema | None = None,
    ) -> Self:
        """Learn from a trained aligner's mentions, from given ones, or by training an aligner.

        A scenario whose mentions do not suit `select`, or that has none, teaches no decisions.
        """
        listed = checked_scenarios(scenarios)
        self.schema = schema_of((x.records for x in listed), schema)
        if aligner is None:
            aligner = RecordAligner(one_record=self.select == "one").fit(listed, self.schema)
        found = aligner.predict(listed) if isinstance(aligner, RecordAligner) else list(aligner)
        if len(found) != len(listed):
            raise InputError(f"there are {len(listed)} scenarios, but mentions for {len(found)}")
        plans, fills = [], list[tuple[Value, str]]()
        for (records, words, _), mentions in zip(listed, found, strict=True):
            if suits(self.select, len(records), [mention.record for mention in mentions]):
                own = (None if m.record is None else records[m.record] for m in mentions)
                both = [
                    extracted(r, words, m, self.trigger) for r, m in zip(own, mentions, strict=True)
                ]
                plans.append((records, words, mentions, [template for template, _ in both]))
                fills += (fill for _, made in both for fill in made)
        if not plans:
            raise InputError(f"no text is aligned to {self.select} of its records")
        templates = {
            (NONE if m.record is None else records[m.record].type, template): None
            for records, _, mentions, made in plans
            for m, template in zip(mentions, made, strict=True)
        }
        self._learned = {
            "templates": list(templates),
            "knots": knots_of(record for scenario in listed for record in scenario.records),
            "texts": [" ".join(scenario.words) for scenario in listed],
            "fills": commonest_fills(fills),
            "integers": aligner._integers() if isinstance(aligner, RecordAligner) else {},
            "longest": max(len(plan[2]) for plan in plans),
        }
        featuriser = self._featuriser = self._new_featuriser()
        decisions = (
            x
            for plan in progress(plans, "Decisions")
            for x in taught(self._process(plan[0]), *plan[1:])
        )
        matrix = merged(decisions, featuriser.numbers)
        self._weights = fit_choices(*matrix, self.sigma**-2, self.iterations)
        featuriser.frozen = True
        return self

    def predict(
        self,
        worlds: Iterable[Scenario | Sequence[Record]],
        beam: int = 1,
        seed: int | None = None,
        all_fields: bool = False,
    ) -> list[Generated]:
        """A text for each list of records: greedily, by a wider `beam`, or with a `seed` sampled.

        With `all_fields` it mentions as many of a record's fields as it has a template for.
        """
        if beam < 1 or (beam > 1 and seed is not None):
            raise InputError("the beam must be 1 or more, and just 1 for sampling")
        listed = [x.records if isinstance(x, Scenario) else x for x in worlds]
        self._fitted()
        schema_of(listed, self.schema)
        random, found = None if seed is None else np.random.default_rng(seed), []
        for records in progress(listed, "Writing"):
            best = search(self._weights, self._process(records, all_fields), beam, random)
            found.append(Generated(best.words, best.mentions, best.log_probability, best.choices))
        return found

    def explain(
        self, records: Sequence[Record], text: Generated, all_fields: bool = False
    ) -> list[Decision]:
        """The decisions behind a text that `predict` wrote for these records."""
        process, names, found = self._process(records, all_fields), list(self._fitted().numbers), []
        draft = process.start()
        for choice in text.choices:
            options, candidates = process.decision(draft)
            kind, option = ("record", "fields", "template")[len(draft.pending)], options[choice]
            label = ", ".join(option) if kind == "fields" else str(option)
            if kind == "record" and option != STOP:
                label = NONE if option is None else str(records[option])
            own = zip(*(part[:, choice].tolist() for part in candidates), strict=True)
            features = {names[n]: (x, float(self._weights[n])) for n, x in own if n and x}
            chance = math.exp(log_chances(self._weights, candidates)[choice])
            found.append(Decision(kind, label, len(options), chance, features))
            draft = process.taken(draft, option)
        return found

    def save(self, path: str | PathLike[str]) -> None:
        settings = {name: getattr(self, name) for name in _SETTINGS}
        metadata = {"settings": settings, "schema": self.schema, "learned": self._learned}
        save_model(
            path,
            _KIND,
            metadata | {"features": list(self._fitted().numbers)},
            {"weights": self._weights},
        )

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        with open_model(path, _KIND) as (metadata, arrays):
            model, names = cls(**metadata["settings"]), metadata["features"]
            model.schema, model._learned = metadata["schema"], metadata["learned"]
            model._featuriser = featuriser = model._new_featuriser()
            featuriser.numbers, featuriser.frozen = {x: n for n, x in enumerate(names)}, True
            model._weights = checked_weights("weights", arrays["weights"], (len(names),))
        return model

    def _fill(self, record: Record, field: str) -> Sequence[str]:
        value = record.fields[field]
        if isinstance(value, tuple):
            return value
        if isinstance(value, int) and field in (
            ways := self._learned["integers"].get(record.type, {})
        ):
            value = likeliest_number(np.array(ways[field]), value)
        return self._learned["fills"].get(repr(value), str(value)).split() or [str(value)]

    def _process(self, records: Sequence[Record], all_fields: bool = False) -> Process:
        longest = self._learned["longest"]
        return Process(self._fitted(), records, self.select, self._fill, longest, all_fields)

    def _new_featuriser(self) -> Featuriser:
        inventory: Inventory = {}
        for name, sides in self._learned["templates"]:
            template = Template(
                *(tuple(x if isinstance(x, str) else (x[0],) for x in side) for side in sides)
            )
            inventory.setdefault(name, {}).setdefault(template.fields, []).append(template)
        knots: Knots = self._learned["knots"]
        hints = {"fields": self.field_hints, "templates": self.template_hints}
        return Featuriser(
            self.features,
            hints,
            inventory,
            knots,
            NgramModel(map(str.split, self._learned["texts"])),
        )

    def _fitted(self) -> Featuriser:
        if self._featuriser is None:
            raise InputError(f"the {_KIND} is not trained: call fit first")
        return self._featuriser
