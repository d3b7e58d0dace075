"""Max-rule parsing with any refinement of a treebank's grammar (Petrov and Klein 2007)."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Any, ClassVar, Self

import numpy as np

from latentnlp.core import InputError, Tree
from latentnlp.core._progress import progress
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import as_tokens
from latentnlp.induction.grammar._treebank import Treebank
from latentnlp.kernels._arrays import Ints
from latentnlp.kernels._forests import SAME
from latentnlp.kernels._subsymbols import Refinement, inside_outside

_MOST_WORDS = 400  # the chart grows with the square of the length
_DECODERS = ("refined", "plain", "viterbi")


class ChartParser(ABC):
    _KIND: ClassVar[str]

    def __init__(self) -> None:
        self._treebank: Treebank | None = None
        self._refinement: Refinement | None = None

    def predict(
        self, sentences: Iterable[Sentence], decoder: str = "refined", pruning: float = 1e-5
    ) -> list[Tree]:
        """A sentence is a list of tokens, or a string with spaces between them.

        "refined" gives the tree with the most rules right, in expectation, among those whose
        posterior under the treebank's own PCFG is above `pruning`. "plain" does so with that PCFG
        alone, and "viterbi" gives its likeliest tree. A sentence with no parse gets a flat X.
        """
        if decoder not in _DECODERS:
            raise InputError.unknown("decoder", decoder, _DECODERS)
        treebank, listed = self._fitted(), as_tokens(sentences)
        for number, words in enumerate(listed, 1):
            if not 0 < len(words) <= _MOST_WORDS:
                raise InputError(
                    f"sentence {number} has {len(words)} words, not 1 to {_MOST_WORDS}"
                )
        if decoder == "viterbi":
            return [treebank.viterbi(words)[0] for words in progress(listed, "parsing")]
        found = (self._best(x, decoder == "refined", pruning) for x in progress(listed, "parsing"))
        return list(map(treebank.tree, found, listed))

    def save(self, path: str | PathLike[str]) -> None:
        metadata, arrays = self._fitted().contents()
        metadata["settings"] = self._settings()
        save_model(path, self._KIND, metadata, arrays | self._refined()._asdict())

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        with open_model(path, cls._KIND) as (metadata, arrays):
            model = cls._with_settings(metadata.pop("settings"))
            model._refinement = Refinement(*(arrays.pop(name) for name in Refinement._fields))
            metadata.update(arrays)
            model._treebank = Treebank(**metadata)
            _check(model._treebank, model._refinement)
        return model

    def _best(self, words: Sequence[str], refined: bool, pruning: float) -> list[Ints]:
        forest, chances = self._fitted().forest(words, pruning)
        if refined and len(chances):
            whole = np.array([0, len(forest.nodes)])
            totals, better = inside_outside(forest, whole, self._refined(), np.empty(0))
            chances = better if totals[0] > -np.inf else chances
        # Every tree has as many binary rules, but a unary one must be likelier than not.
        unary = (forest.left >= 0) & (forest.right < 0)
        return forest.top_k(
            np.where(forest.rules == SAME, 0, chances - unary / 2).round(9), 1
        ).paths

    def _fitted(self) -> Treebank:
        if self._treebank is None:
            raise InputError("the grammar has not been trained: call fit or load")
        return self._treebank

    @abstractmethod
    def _refined(self) -> Refinement: ...

    @abstractmethod
    def _settings(self) -> dict[str, Any]: ...

    @classmethod
    def _with_settings(cls, settings: dict[str, Any]) -> Self:
        return cls(**settings)


def _check(treebank: Treebank, grammar: Refinement) -> None:
    """Compiled code checks no bounds, so a damaged file must not reach it."""
    shapes, lengths = np.append(grammar.sizes, 1)[treebank.rules], np.diff(grammar.starts)
    whole = len(grammar.sizes) == len(treebank.symbols) and grammar.sizes.min() > 0
    whole = whole and grammar.starts[0] == 0 and grammar.starts[-1] == len(grammar.weights)
    if len(grammar.cells):
        whole = whole and ((grammar.cells >= 0) & (grammar.cells < shapes.repeat(lengths, 0))).all()
    if not whole or not (len(grammar.cells) or np.array_equal(shapes.prod(1), lengths)):
        raise ValueError("the weights do not fit the rules")
