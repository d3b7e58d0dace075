"""Paraphrase and entailment, decided by a learned alignment (Chang et al. 2010)."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from os import PathLike
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from latentnlp.constraints._matching import Pairs, best_matchings
from latentnlp.constraints._pair_graphs import SIMILARITY, Graph, graph
from latentnlp.core import UNTAGGED, InputError, tokenize
from latentnlp.core._limits import check_length
from latentnlp.core._progress import progress
from latentnlp.core._ragged import offsets_of
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._stop_words import is_stop_word
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.data import ParsedSentence, WordKnowledge
from latentnlp.data._knowledge import check_same_knowledge
from latentnlp.kernels._arrays import Bools, Floats, Ints
from latentnlp.kernels._checks import checked_weights
from latentnlp.learn import PartsProblem, run_lclr
from latentnlp.learn._sparse import valued_matrix

_Pair: TypeAlias = Sequence[Any]  # two sentences, and for training a label

_KIND = "PairClassifier"
_SETTINGS = ("task", "C", "rounds", "seed")
_TASKS = ("paraphrase", "entailment")
_LONGEST_SENTENCE = 500


class PairAlignment(NamedTuple):
    """The score says yes from 0 up. A link is a position in the first and one in the second."""

    score: float
    links: list[tuple[int, int]]
    first: Sequence[str]
    second: Sequence[str]


class PairClassifier:
    """Says yes or no of two sentences by the score of their best alignment.

    A sentence is a `ParsedSentence`. A plain string also works, with no tags and no edges.

    - `task`: "paraphrase", or "entailment" of the second sentence by the first.
    - `knowledge`: a thesaurus. Without one, words are alike only by stem and spelling.
    - `C`, `rounds`: of LCLR. With no rounds, this is the two-stage system, which aligns by
      similarity alone and then learns.
    """

    def __init__(
        self,
        task: str = "paraphrase",
        knowledge: WordKnowledge | None = None,
        *,
        C: float = 0.03,
        rounds: int = 10,
        seed: int = 0,
    ) -> None:
        if task not in _TASKS:
            raise InputError.unknown("task", task, _TASKS)
        self.task, self.knowledge = task, knowledge or WordKnowledge()
        self.C, self.rounds, self.seed = C, rounds, seed
        self.objectives: list[float] = []
        self._features, self._weights = Vocabulary(()), np.empty(0)

    def fit(self, pairs: Iterable[_Pair]) -> Self:
        """From (first, second, label) triples. `objectives` then has LCLR's, from the start."""
        listed = list(pairs)
        for number, pair in enumerate(listed, 1):
            if len(pair) != 3 or pair[2] not in (False, True):
                raise InputError(f"pair {number} needs two sentences and a label, True or False")
        graphs = self._graphs(listed)
        self._features = Vocabulary(chain([SIMILARITY], *_rows(graphs)))
        labels, self.objectives = [pair[2] for pair in listed], []
        problem = _Problem(graphs, self._features)
        for step in run_lclr(
            problem, labels, self._heuristic(), self.C, self.rounds, seed=self.seed
        ):
            self._weights = step.weights
            self.objectives.append(step.objective)
        return self

    def predict(self, pairs: Iterable[_Pair]) -> list[bool]:
        return [each.score >= 0 for each in self.align(pairs)]

    def align(self, pairs: Iterable[_Pair]) -> list[PairAlignment]:
        weights, listed = self._fitted(), list(pairs)
        graphs = self._graphs(listed)
        problem, aligning = (
            _Problem(graphs, self._features),
            weights if self.rounds else self._heuristic(),
        )
        scores = problem.best(aligning, np.arange(len(graphs))) @ weights
        matched = iter(problem.matched.tolist())
        return [
            PairAlignment(
                score,
                sorted(x for x in each.links if next(matched)),
                *(_tree(s).words for s in pair[:2]),
            )
            for score, each, pair in zip(scores.tolist(), graphs, listed, strict=True)
        ]

    def weights(self) -> dict[str, float]:
        return dict(zip([*self._features.words, "bias"], self._fitted().tolist(), strict=True))

    def save(self, path: str | PathLike[str]) -> None:
        metadata = {
            "settings": {name: getattr(self, name) for name in _SETTINGS},
            "knowledge": self.knowledge.name,
            "features": self._features.words,
        }
        save_model(path, _KIND, metadata, {"weights": self._fitted()})

    @classmethod
    def load(cls, path: str | PathLike[str], knowledge: WordKnowledge | None = None) -> Self:
        """The file does not hold the `knowledge`: give what training had."""
        with open_model(path, _KIND) as (metadata, arrays):
            model = cls(knowledge=knowledge, **metadata["settings"])
            check_same_knowledge(path, metadata["knowledge"], model.knowledge)
            model._features = Vocabulary(metadata["features"])
            model._weights = checked_weights(
                "weights", arrays["weights"], (len(model._features) + 1,)
            )
        return model

    def _graphs(self, pairs: list[_Pair]) -> list[Graph]:
        if any(isinstance(pair, str | ParsedSentence) or len(pair) < 2 for pair in pairs):
            raise InputError("expected a list of pairs of sentences")
        settings = self.task == "entailment", self.knowledge
        return [graph(_tree(p[0]), _tree(p[1]), *settings) for p in progress(pairs, "pairs")]

    def _heuristic(self) -> Floats:
        """The most similarity. Matched edges break ties."""
        weights = dict.fromkeys([*self._features.words, "bias"], 0.0) | {SIMILARITY: 1.0}
        return np.array(
            [0.01 if name == f"edge, {SIMILARITY}" else w for name, w in weights.items()]
        )

    def _fitted(self) -> Floats:
        if not len(self._weights):
            raise InputError("the classifier has not been trained: call fit or load")
        return self._weights


class _Problem(PartsProblem):
    """An example's parts are its deletions, and then a match and an edge for each word pair."""

    def __init__(self, graphs: list[Graph], features: Vocabulary) -> None:
        offsets = offsets_of(len(each.links) for each in graphs)
        owners = np.repeat(np.arange(len(graphs)), np.diff(offsets))
        rows = [
            (rank, link[0], p)
            for g in graphs
            for rank, link, p in zip(g.ranks, g.links, g.parents, strict=True)
        ]
        self._pairs = Pairs(offsets, *np.array(rows, np.int64).reshape(-1, 3).T.copy())
        self._parents = self._pairs.parent + offsets[owners]
        self._places = 2 * np.arange(len(owners)) + owners + 1
        self.matched = np.zeros(len(owners), bool)
        bounds = 2 * offsets + np.arange(len(offsets))
        super().__init__(valued_matrix(list(_rows(graphs)), features), bounds, self._best_parts)

    def _best_parts(self, scores: Floats, examples: Ints) -> Bools:
        places, chosen = self._places, np.ones(len(scores), bool)
        self.matched = best_matchings(self._pairs, scores[places], scores[places + 1], examples)
        chosen[places] = self.matched
        chosen[places + 1] = self.matched & (self._pairs.parent >= 0) & self.matched[self._parents]
        return chosen


def _rows(graphs: list[Graph]) -> Iterator[dict[str, float]]:
    for each in graphs:
        yield each.deletions
        yield from chain.from_iterable(zip(each.matches, each.edges, strict=True))


def _tree(sentence: str | ParsedSentence) -> ParsedSentence:
    words = sentence.words if isinstance(sentence, ParsedSentence) else tokenize(sentence)
    check_length("a sentence", len(words), _LONGEST_SENTENCE)
    if isinstance(sentence, ParsedSentence):
        return sentence
    return ParsedSentence(words, tuple(UNTAGGED if is_stop_word(w) else "NOUN" for w in words))
