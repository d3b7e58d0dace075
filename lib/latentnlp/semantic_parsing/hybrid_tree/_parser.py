"""The whole system: the generative model, the reranker and the reject threshold."""

from collections.abc import Callable, Iterable
from os import PathLike
from typing import NamedTuple, Self

import numpy as np

from latentnlp.core import InputError, Meaning, canonical_form
from latentnlp.core._progress import progress
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._tokens import Sentence
from latentnlp.semantic_parsing.hybrid_tree import _storage
from latentnlp.semantic_parsing.hybrid_tree._examples import (
    Pair,
    Tokens,
    checked_tokens,
    prepare,
    several,
)
from latentnlp.semantic_parsing.hybrid_tree._model import HybridTreeModel
from latentnlp.semantic_parsing.hybrid_tree._reranker import Reranker, train_reranker
from latentnlp.semantic_parsing.hybrid_tree._tree import HybridTree

_KIND = "hybrid-tree parser"


class Candidate(NamedTuple):
    score: float
    log_probability: float
    tree: HybridTree


def _same_form(predicted: Meaning, reference: Meaning) -> bool:
    return canonical_form(predicted) == canonical_form(reference)


class HybridTreeParser:
    """Learns to turn sentences into formal meanings from pairs of the two (Lu et al. 2008).

    model: the generative model; by default Model III with the paper's settings.
    k: how many hybrid trees are reranked. passes: of the perceptron.
    reject: whether to give no answer when the best score is below the learned threshold.
    seed: orders the perceptron's examples. Nothing else is random.
    """

    def __init__(
        self,
        model: HybridTreeModel | None = None,
        *,
        k: int = 50,
        passes: int = 10,
        reject: bool = True,
        seed: int = 0,
    ) -> None:
        if k < 1 or passes < 1:
            raise InputError("k and passes must be at least 1")
        self.model = model or HybridTreeModel()
        self.k = k
        self.passes = passes
        self.reject = reject
        self.seed = seed
        self._ready: Reranker | None = None

    def fit(self, examples: Iterable[Pair], names: Iterable[Pair] = ()) -> Self:
        """Train the model, then the reranker. The arguments are those of `HybridTreeModel.fit`."""
        examples = list(examples)
        self.model.fit(examples, names)
        return self.fit_reranker(examples)

    def fit_reranker(
        self,
        examples: Iterable[Pair],
        is_correct: Callable[[Meaning, Meaning], bool] = _same_form,
    ) -> Self:
        """Train the reranker alone, on the examples that the model was trained on.

        `is_correct(predicted, reference)` judges a parse; by default the two must be the same.
        """
        pairs, _ = prepare(examples)
        inference = self.model._inference
        self._ready = train_reranker(inference, pairs, is_correct, self.k, self.passes, self.seed)
        return self

    def predict(self, sentences: Iterable[Sentence]) -> list[Meaning | None]:
        """A meaning for each sentence, or None if it has no tree or the best one is rejected."""
        threshold = self.threshold if self.reject else -np.inf
        best = (self._ranked(tokens, 1) for tokens in progress(several(sentences), "Parsing"))
        return [b[0].tree.meaning if b and b[0].score >= threshold else None for b in best]

    def candidates(self, sentence: Sentence) -> list[Candidate]:
        """The model's top k trees in the reranker's order."""
        return self._ranked(checked_tokens(sentence), self.k)

    @property
    def threshold(self) -> float:
        """The score below which a parse is rejected: the paper's b."""
        return self._reranker.threshold

    def save(self, path: str | PathLike[str]) -> None:
        """Write one `.npz` file, whole or not at all."""
        metadata, arrays = _storage.pack(self.model._inference.fitted, self._reranker)
        settings = {"k": self.k, "passes": self.passes, "reject": self.reject, "seed": self.seed}
        metadata |= {"parser": settings, "model": self.model._settings()}
        save_model(path, _KIND, metadata, arrays)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        with open_model(path, _KIND) as (metadata, arrays):
            fitted, reranker = _storage.unpack(metadata, arrays)
            parser = cls(HybridTreeModel(**metadata["model"])._adopt(fitted), **metadata["parser"])
        parser._ready = reranker
        return parser

    @property
    def _reranker(self) -> Reranker:
        if self._ready is None:
            raise InputError("the parser has not been trained: call fit first")
        return self._ready

    def _ranked(self, tokens: Tokens, count: int) -> list[Candidate]:
        inference = self.model._inference
        forest = inference.forest(tokens, self.k)
        scores = self._reranker.scores(inference, tokens, forest)
        return [
            Candidate(
                float(scores[number]),
                float(forest.log_probabilities[number]),
                inference.tree(tokens, forest, number),
            )
            for number in np.argsort(-scores, kind="stable")[:count]
        ]
