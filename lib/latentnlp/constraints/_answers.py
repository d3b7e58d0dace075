"""Ranking the sentences that may answer a question (Yih, Chang, Meek and Pastusiak 2013)."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Any, NamedTuple, Self

import numpy as np

from latentnlp.constraints._answer_features import GROUPS, NAMES, Cells, as_passage, cells
from latentnlp.core import InputError
from latentnlp.core._progress import progress
from latentnlp.core._ragged import offsets_of
from latentnlp.core._saving import open_model, save_model
from latentnlp.data import CandidateSet, Passage, WordKnowledge
from latentnlp.data._knowledge import check_same_knowledge
from latentnlp.kernels._arrays import Bools, Floats, Ints
from latentnlp.kernels._checks import checked_weights
from latentnlp.kernels._jit import compiled
from latentnlp.learn import PartsProblem, run_lclr

_KIND = "AnswerRanker"
_SETTINGS = ("learner", "features", "C", "trees", "literal_mean", "rounds", "seed")
_LEARNERS = ("lclr", "logistic", "trees", "count", "weighted count")
_TYPICAL_LENGTH = 5
_MATCHES = ("same word", "same lemma", "synonym", "vectors", "answer type")


class WordLink(NamedTuple):
    """A word of the question, the candidate's word that it picks, and its share of the score."""

    asked: str
    found: str
    score: float


class AnswerRanker:
    """Scores each candidate sentence by how its words relate to the question's.

    - `learner`: "lclr" lets each question word pick one word. "logistic" and "trees" see only each
      feature's mean and maximum over all word pairs. "count" and "weighted count" learn nothing,
      and count the question's words in the candidate.
    - `features`: any of I (same word), L (same lemma), WN (thesaurus links), LS (graded
      similarities), NE (same entity type) and Ans (an entity of the type asked for).
    - `C`: the weight of the loss, against that of the penalty. `trees`: how many are boosted.
    - `literal_mean`: divide sums by the candidate's length too, and not just the question's.
    """

    def __init__(
        self,
        knowledge: WordKnowledge | None = None,
        learner: str = "lclr",
        features: Sequence[str] = tuple(GROUPS),
        *,
        C: float = 0.1,
        trees: int = 50,
        literal_mean: bool = False,
        rounds: int = 10,
        seed: int = 0,
    ) -> None:
        self.features = (
            features.replace("+", " ").split() if isinstance(features, str) else list(features)
        )
        if learner not in _LEARNERS:
            raise InputError.unknown("learner", learner, _LEARNERS)
        for group in self.features or [""]:
            if group not in GROUPS:
                raise InputError.unknown("group of features", group, GROUPS)
        self.knowledge, self.learner = knowledge or WordKnowledge(), learner
        self.C, self.trees, self.literal_mean = C, trees, literal_mean
        self.rounds, self.seed = rounds, seed
        self.objectives: list[float] = []
        groups = ["I"] if "count" in learner else [g for g in GROUPS if g in self.features]
        self._names = [name for group in groups for name in GROUPS[group]]
        self._frequencies, self._sentences = Counter[str](), 0
        self._weights = np.empty(0)
        self._forest: Any = None

    def fit(self, sets: Iterable[CandidateSet]) -> Self:
        """A word's IDF comes from these candidates. `objectives` then has LCLR's."""
        listed = [CandidateSet(*each) for each in sets]
        labels = [bool(label) for each in listed for label in each.correct]
        if (
            any(len(each.correct) != len(each.candidates) for each in listed)
            or len(set(labels)) < 2
        ):
            raise InputError("each candidate needs a label, and both labels must occur")
        found = [self._cells(each) for each in progress(listed, "questions")]
        self._frequencies = Counter(
            w for c in found for words in c.candidates for w in dict.fromkeys(words)
        )
        self._sentences, self.objectives = len(labels), []
        tables = [table for each in found for table in self._tables(each)]
        if self.learner == "lclr":
            start = [*(1.0 if name in _MATCHES else 0.01 for name in self._names), 0.0]
            for step in run_lclr(
                _problem(tables), labels, start, self.C, self.rounds, seed=self.seed
            ):
                self._weights = step.weights
                self.objectives.append(step.objective)
        elif self.learner == "trees":
            self._forest = _boosted(self.trees, self.seed).fit(self._pooled(tables), labels)
        elif self.learner == "logistic":
            self._weights = _logistic(self._pooled(tables), labels, self.C)
        else:
            self._weights = np.array([1.0, 0.0])
        return self

    def scores(self, sets: Iterable[CandidateSet]) -> list[Floats]:
        """For each question, a score for each candidate. Higher is better."""
        self._check_fitted()
        return [self._scores(self._tables(self._cells(CandidateSet(*each)))) for each in sets]

    def rank(
        self, question: str | Passage, candidates: Sequence[str | Passage]
    ) -> list[tuple[str | Passage, float]]:
        """The candidates with their scores, best first. Ties are broken at random, by `seed`."""
        scores = self.scores([CandidateSet(question, candidates)])[0].tolist()
        shuffled = np.random.default_rng(self.seed).permutation(len(scores)).tolist()
        return [(candidates[n], scores[n]) for n in sorted(shuffled, key=lambda n: -scores[n])]

    def align(self, question: str | Passage, candidate: str | Passage) -> list[WordLink]:
        """The links behind an LCLR score, which is their sum plus the bias."""
        self._check_fitted()
        if self.learner != "lclr":
            raise InputError('only the learner "lclr" has an alignment')
        found = self._cells(CandidateSet(question, [candidate]))
        grid = (self._tables(found)[0] * self._weights[:-1]).sum(2)
        return [
            WordLink(word, found.candidates[0][row.argmax()], float(row.max()))
            for word, row in zip(found.question, grid, strict=True)
            if len(row)
        ]

    def weights(self) -> dict[str, float]:
        """By feature, for any learner but "trees"."""
        self._check_linear()
        pooled = [f"{how} {name}" for how in ("mean", "max") for name in self._names]
        names = pooled if self.learner == "logistic" else self._names
        return dict(zip([*names, "bias"], self._weights.tolist(), strict=True))

    def save(self, path: str | PathLike[str]) -> None:
        self._check_linear()
        metadata = {
            "settings": {name: getattr(self, name) for name in _SETTINGS},
            "knowledge": self.knowledge.name,
            "frequencies": self._frequencies,
            "sentences": self._sentences,
        }
        save_model(path, _KIND, metadata, {"weights": self._weights})

    @classmethod
    def load(cls, path: str | PathLike[str], knowledge: WordKnowledge | None = None) -> Self:
        """The file does not hold the `knowledge`: give what training had."""
        with open_model(path, _KIND) as (metadata, arrays):
            model = cls(knowledge, **metadata["settings"])
            check_same_knowledge(path, metadata["knowledge"], model.knowledge)
            model._frequencies, model._sentences = (
                Counter(metadata["frequencies"]),
                metadata["sentences"],
            )
            size = len(model._names) * (2 if model.learner == "logistic" else 1) + 1
            model._weights = checked_weights("weights", arrays["weights"], (size,))
        return model

    def _cells(self, each: CandidateSet) -> Cells:
        if isinstance(each.candidates, str | Passage):
            raise InputError("expected a list of candidates, not one")
        passages = as_passage(each.question), tuple(map(as_passage, each.candidates))
        return cells(*passages, self.knowledge, "vectors" in self._names)

    def _tables(self, found: Cells) -> list[Floats]:
        """The chosen features, times the question word's IDF, over the question's length."""
        counts = (self._frequencies[word] + 1 for word in found.question)
        rarities = np.array([math.log((self._sentences + 1) / count) for count in counts])
        plain = [name == "answer type" or self.learner == "count" for name in self._names]
        # An IDF of 1 is that of a word never seen.
        factors = np.where(plain, 1, rarities[:, None, None] / math.log(self._sentences + 1))
        factors *= _TYPICAL_LENGTH / max(len(rarities), 1)
        columns = [NAMES.index(name) for name in self._names]
        return [table[:, :, columns] * factors for table in found.tables]

    def _pooled(self, tables: list[Floats]) -> Floats:
        """Equations 1 and 2, side by side."""
        rows = np.zeros((len(tables), 2, len(self._names)))
        for row, table in zip(rows, tables, strict=True):
            if table.size:
                row[0] = table.sum((0, 1)) / (table.shape[1] if self.literal_mean else 1)
                row[1] = table.max((0, 1)) * len(table) / _TYPICAL_LENGTH
        return rows.reshape(len(tables), -1).round(6)

    def _scores(self, tables: list[Floats]) -> Floats:
        if not tables:
            return np.empty(0)
        if self._forest is not None:
            found = self._forest.decision_function(self._pooled(tables))
        elif self.learner == "logistic":
            found = (self._pooled(tables) * self._weights[:-1]).sum(1) + self._weights[-1]
        else:
            found = _problem(tables).best(self._weights, np.arange(len(tables))) @ self._weights
        return found.round(9)  # so that sums in another order still tie

    def _check_fitted(self) -> None:
        if not self._sentences:
            raise InputError("the ranker has not been trained: call fit or load")

    def _check_linear(self) -> None:
        self._check_fitted()
        if self.learner == "trees":
            raise InputError("boosted trees are a baseline, with no weights to show or save")


def _problem(tables: list[Floats]) -> PartsProblem:
    parts = np.concatenate([table.reshape(-1, table.shape[2]) for table in tables])
    offsets = offsets_of(table.shape[0] * table.shape[1] for table in tables)
    widths = np.array([table.shape[1] for table in tables])
    return PartsProblem(
        parts, offsets, lambda scores, which: _row_maxima(scores, offsets, widths, which)
    )


@compiled
def _row_maxima(scores: Floats, offsets: Ints, widths: Ints, examples: Ints) -> Bools:
    chosen = np.zeros(len(scores), np.bool_)
    for example in examples:
        for start in range(offsets[example], offsets[example + 1], max(widths[example], 1)):
            chosen[start + scores[start : start + widths[example]].argmax()] = True
    return chosen


def _logistic(rows: Floats, labels: list[bool], cost: float) -> Floats:
    from sklearn.linear_model import LogisticRegression

    model = LogisticRegression(C=cost, solver="newton-cholesky", tol=1e-9).fit(rows, labels)
    return np.append(model.coef_, model.intercept_).round(6)


def _boosted(trees: int, seed: int) -> Any:
    from sklearn.ensemble import GradientBoostingClassifier

    return GradientBoostingClassifier(n_estimators=trees, min_samples_leaf=10, random_state=seed)
