"""Entity types and relations, learned by Unified EM from few labels (Samdani et al. 2012)."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, permutations
from os import PathLike
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import block_diag, csr_array, vstack

from latentnlp.constraints._linear import Linear, best_assignment, sums
from latentnlp.constraints._projection import Expectation, project
from latentnlp.constraints._relation_features import Rows, described
from latentnlp.constraints._rules import Count, Rule, Signature, restored, stored
from latentnlp.core import InputError
from latentnlp.core._progress import progress
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.data import RelationSentence
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._checks import checked_weights
from latentnlp.learn._products import times
from latentnlp.learn._soft_labels import chances, fit_soft_labels
from latentnlp.learn._sparse import indicator_matrix
from latentnlp.learn._tempered import checked_gamma

_KIND = "RelationExtractor"
_SETTINGS = ("gamma", "l2", "raw_weight", "slack", "iterations")
_NONE = "no relation"
_FIRST_FIT, _REFIT, _DUAL_STEPS = 60, 12, 40


class _Batch(NamedTuple):
    """The feature names of mentions and of pairs, and each pair's two mentions."""

    rows: tuple[Rows, Rows]
    arguments: Ints


class RelationExtractor:
    """Two log-linear models: the type of each given mention, and the relation of each pair.

    - `rules`: `Signature`s, and `Count`s of a relation over all the unlabelled sentences.
    - `gamma`: the E-step's dial, from 1 for posterior regularisation to 0 for the best labels.
    - `l2`, `raw_weight`: the weights of |w|^2 and of an unlabelled example; a labelled one has 1.
    - `slack`: each relation's expected count stays within this share of what its rate among the
      labelled pairs predicts. None sets no such limit.
    """

    def __init__(
        self,
        rules: Iterable[Rule] = (),
        *,
        gamma: float = 0.5,
        l2: float = 0.03,
        raw_weight: float = 0.1,
        slack: float | None = 0.2,
        iterations: int = 4,
    ) -> None:
        self.rules, self.gamma = list(rules), checked_gamma(gamma)
        if not all(isinstance(rule, Signature | Count) for rule in self.rules):
            raise InputError("the rules about relations are Signature and Count")
        if not l2 > 0 or min(raw_weight, slack or 0, iterations) < 0:
            raise InputError("l2 must be above 0, and no other setting can be negative")
        self.l2, self.raw_weight, self.slack, self.iterations = l2, raw_weight, slack, iterations
        self._classes: list[Vocabulary] = []
        self._features: list[Vocabulary] = []
        self._weights: list[Floats] = []

    def fit(
        self, labelled: Iterable[RelationSentence], unlabelled: Iterable[RelationSentence] = ()
    ) -> Self:
        """Any labels that the `unlabelled` sentences have are ignored."""
        examples = list(labelled)
        known, raw = _batch(examples), _batch(list(unlabelled) if self.iterations else [])
        answers = _answers(examples)
        signatures = [rule for rule in self.rules if isinstance(rule, Signature)]
        self._classes = [
            Vocabulary(
                sorted({*answers[0], *(t for s in signatures for t in (s.first, s.second))})
            ),
            Vocabulary([_NONE, *sorted({*answers[1], *(s.relation for s in signatures)})]),
        ]
        self._features = [_kept(*rows) for rows in zip(known.rows, raw.rows, strict=True)]
        gold = [np.eye(len(c))[c.encode(a)] for c, a in zip(self._classes, answers, strict=True)]
        seen, unseen = self._matrices(known), self._matrices(raw)
        self._weights = [
            fit_soft_labels(x, y, self.l2, np.zeros((x.shape[1], y.shape[1])), _FIRST_FIT)
            for x, y in zip(seen, gold, strict=True)
        ]
        if not len(raw.arguments):
            return self
        expected = gold[1].sum(0) / max(len(gold[1]), 1) * len(raw.arguments)
        counts = [
            Count([name], max(1 - self.slack, 0) * count, (1 + self.slack) * count)
            for name, count in zip(self._classes[1].words[1:], expected[1:].tolist(), strict=True)
            if self.slack is not None
        ]
        limits = self._linear(raw, self.rules + counts)
        both = [vstack(pair, "csr") for pair in zip(seen, unseen, strict=True)]
        for _ in progress(range(self.iterations), "Unified EM"):
            found = project(
                self._expect(raw), self._scores(unseen), limits, self.gamma, _DUAL_STEPS
            )
            self._weights = [
                fit_soft_labels(x, np.vstack([y, self.raw_weight * q]), self.l2, w, _REFIT)
                for x, y, q, w in zip(
                    both, gold, self._tables(raw, found.parts), self._weights, strict=True
                )
            ]
        return self

    def predict(
        self, sentences: Iterable[RelationSentence], joint: bool = True
    ) -> list[RelationSentence]:
        """The sentences, labelled: under the signatures if `joint`, or else by each model alone."""
        rules = [rule for rule in self.rules if joint and isinstance(rule, Signature)]
        return [self._labelled(sentence, rules) for sentence in sentences]

    def save(self, path: str | PathLike[str]) -> None:
        metadata = {
            "settings": {name: getattr(self, name) for name in _SETTINGS},
            "rules": list(map(stored, self.rules)),
            "classes": [each.words for each in self._classes],
            "features": [each.words for each in self._features],
        }
        save_model(
            path, _KIND, metadata, dict(zip(("types", "relations"), self._fitted(), strict=True))
        )

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        with open_model(path, _KIND) as (metadata, arrays):
            model = cls(map(restored, metadata["rules"]), **metadata["settings"])
            model._classes = list(map(Vocabulary, metadata["classes"]))
            model._features = list(map(Vocabulary, metadata["features"]))
            model._weights = [
                checked_weights(
                    name, arrays[name], (len(model._features[n]), len(model._classes[n]))
                )
                for n, name in enumerate(("types", "relations"))
            ]
        return model

    def _labelled(self, sentence: RelationSentence, rules: Sequence[Rule]) -> RelationSentence:
        batch = _batch([sentence])
        scores = self._scores(self._matrices(batch))
        parts, limits = self._expect(batch)(scores, 0), self._linear(batch, rules)
        if any(limit.violations(parts) for limit in limits):
            owners = [np.eye(len(t)).repeat(t.shape[1], 1) for t in self._tables(batch, parts)]
            one_each = Linear(block_diag(owners), at_least=1, at_most=1)
            parts = best_assignment(scores, [one_each, *limits]).astype(float)
        types, names = (
            [classes.words[best] for best in table.argmax(1)]
            for classes, table in zip(self._classes, self._tables(batch, parts), strict=True)
        )
        pairs = zip(permutations(range(len(types)), 2), names, strict=True)
        relations = {pair: name for pair, name in pairs if name != _NONE}
        return RelationSentence(sentence[0], sentence[1], tuple(types), relations)

    def _linear(self, batch: _Batch, rules: Sequence[Rule]) -> list[Linear]:
        """The parts are each mention's types, and then each pair's relations."""
        types, relations = self._classes
        first = len(batch.rows[0]) * len(types)
        pairs = first + np.arange(len(batch.arguments)) * len(relations)
        parts, found = first + len(pairs) * len(relations), []
        for rule in rules:
            if isinstance(rule, Signature):
                needed = batch.arguments * len(types) + types.encode([rule.first, rule.second])
                places = np.repeat(pairs + relations.numbers[rule.relation], 2), needed.ravel()
                rows, low, high = sums(np.stack(places, 1), parts, (1, -1)), -math.inf, 0.0
            elif isinstance(rule, Count):
                if unknown := [name for name in rule.labels if name not in relations]:
                    raise InputError.unknown("relation", unknown[0], relations.words[1:])
                counted = (pairs[:, None] + relations.encode(rule.labels)).reshape(1, -1)
                rows, low, high = sums(counted, parts), rule.at_least, rule.at_most
            found.append(
                Linear(rows, at_least=low, at_most=high, penalty=rule.penalty, graded=rule.graded)
            )
        return found

    def _expect(self, batch: _Batch) -> Expectation:
        return lambda scores, gamma: np.concatenate(
            [chances(t, float(gamma)) for t in self._tables(batch, scores)], None
        )

    def _tables(self, batch: _Batch, parts: Floats) -> list[Floats]:
        halves = np.split(parts, [len(batch.rows[0]) * len(self._classes[0])])
        return [half.reshape(-1, len(c)) for half, c in zip(halves, self._classes, strict=True)]

    def _scores(self, matrices: list[csr_array]) -> Floats:
        return np.concatenate(list(map(times, matrices, self._fitted())), None)

    def _matrices(self, batch: _Batch) -> list[csr_array]:
        return list(map(indicator_matrix, batch.rows, self._features))

    def _fitted(self) -> list[Floats]:
        if not self._weights:
            raise InputError("the extractor has not been trained: call fit or load")
        return self._weights


def _batch(sentences: Sequence[RelationSentence]) -> _Batch:
    rows: tuple[Rows, Rows] = [], []
    arguments: list[tuple[int, int]] = []
    for words, mentions, *_ in sentences:
        spans = tuple((start, end) for start, end in mentions)
        if isinstance(words, str) or not all(0 <= a < b <= len(words) for a, b in spans):
            raise InputError(f"the mentions {spans} must be spans of a list of words")
        arguments += permutations(range(len(rows[0]), len(rows[0]) + len(spans)), 2)
        for listed, new in zip(rows, described(tuple(words), spans), strict=True):
            listed += new
    return _Batch(rows, np.array(arguments, np.int64).reshape(-1, 2))


def _answers(examples: Sequence[RelationSentence]) -> tuple[list[str], list[str]]:
    types, names = list[str](), []
    for number, example in enumerate(examples, 1):
        pairs = list(permutations(range(len(example.mentions)), 2))
        if len(example.types) != len(example.mentions) or not set(example.relations) <= set(pairs):
            raise InputError(
                f"example {number} needs a type for each mention, and two for a relation"
            )
        types += example.types
        names += [example.relations.get(pair, _NONE) for pair in pairs]
    if not names:
        raise InputError("training needs a labelled sentence with two mentions")
    return types, names


def _kept(labelled: Rows, raw: Rows) -> Vocabulary:
    """A feature of just one unlabelled example could only learn that example's guess."""
    repeated = (name for name, count in Counter(chain(*raw)).items() if count > 1)
    return Vocabulary(chain(*labelled, repeated))
