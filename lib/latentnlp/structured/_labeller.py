"""A label for each token, such as a part of speech or a kind of name."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from scipy.sparse import csr_array, hstack

from latentnlp.core import InputError
from latentnlp.core._ragged import neighbours
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._templates import FeatureIndex
from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import Vocabulary, as_tokens
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._checks import split
from latentnlp.kernels._jit import compiled
from latentnlp.learn import LabelWeights, Likelihood, SolverStep
from latentnlp.structured._linear import SVM, Learner, Rows, Training, stored_weights
from latentnlp.structured._tokens import STANDARD_TEMPLATES, Lexicons, TokenFeatures

Tagged: TypeAlias = Iterable[Sequence[Sequence[str]]]

_CONTEXTS = ("chain", "greedy", "none")
_DEFAULT = Likelihood(l2=0.3)


class _Fitted(NamedTuple):
    columns: FeatureIndex
    labels: list[str]
    weights: LabelWeights  # under "greedy", the rows for the labels before come last


class SequenceLabeller:
    """By default a linear-chain CRF. With a solver such as `DCD()` it is a structural SVM.

    `context` is how labels affect each other: a "chain" decoded by Viterbi; "greedy", from left to
    right with the last two labels as features; or "none". `lexicons` map words to strings, for the
    templates to name. `adaptation` and `passes` are as for `Classifier`.
    """

    def __init__(
        self,
        learner: Learner = _DEFAULT,
        *,
        templates: Iterable[str] = STANDARD_TEMPLATES,
        lexicons: Lexicons | None = None,
        context: str = "chain",
        adaptation: str = "FE+",
        passes: int = 10,
        seed: int = 0,
    ) -> None:
        if context not in _CONTEXTS:
            raise InputError.unknown("context", context, _CONTEXTS)
        if context == "chain" and isinstance(learner, SVM):
            raise InputError('SVM() labels one token at a time: set context="greedy", or use DCD()')
        self._training, self._context = Training(learner, adaptation, passes, seed), context
        self._features = TokenFeatures(templates, lexicons or {})
        self._model: _Fitted | None = None

    def fit(
        self, tagged: Tagged, unlabelled: Iterable[Sentence] | None = None, source: Tagged = ()
    ) -> Self:
        """`tagged` and `source` have (words, labels) pairs."""
        deque(self._steps(tagged, unlabelled, source), 0)
        return self

    def steps(self, tagged: Tagged) -> Iterator[SolverStep]:
        """Train by a solver, and yield after each pass. `predict` then uses that pass's weights."""
        return (step for step in self._steps(tagged, None, ()) if step)

    def predict(self, sentences: Iterable[Sentence]) -> list[list[str]]:
        """A sentence is a list of tokens, or a string with spaces between them."""
        index, labels, weights = self._fitted()
        keys, offsets = self._features.keys(as_tokens(sentences))
        if self._context == "greedy":
            scores = index.matrix(keys) @ weights.emissions[: len(index)] + weights.bias
            found = _greedy(scores, offsets, np.ascontiguousarray(weights.emissions[len(index) :]))
        else:
            found = weights.predict(index.matrix(keys), offsets)
        return [path.tolist() for path in split(np.array(labels, object)[found], offsets)]

    @property
    def labels(self) -> list[str]:
        return list(self._fitted().labels)

    def save(self, path: str | PathLike[str]) -> None:
        index, labels, weights = self._fitted()
        metadata = {
            "labels": labels,
            "context": self._context,
            "templates": self._features.templates.texts,
            "lexicons": {name: dict(words) for name, words in self._features.lexicons.items()},
        }
        save_model(path, "SequenceLabeller", metadata, weights._asdict() | {"keys": index.keys})

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """A labeller that predicts as the saved one did. Its learner is the default."""
        with open_model(path, "SequenceLabeller") as (metadata, arrays):
            model = cls(**{name: metadata[name] for name in ("templates", "lexicons", "context")})
            index, labels = FeatureIndex(arrays["keys"]), list(metadata["labels"])
            history = (len(labels) + 1) * (len(labels) + 2) * (model._context == "greedy")
            weights = stored_weights(arrays, len(index) + history, len(labels))
            model._model = _Fitted(index, labels, weights)
        return model

    def _steps(
        self, tagged: Tagged, unlabelled: Iterable[Sentence] | None, source: Tagged
    ) -> Iterator[SolverStep | None]:
        borrowed = [] if self._training.adaptation == "TGT" else list(source)
        pairs = [*tagged, *borrowed]
        words, tags = (as_tokens(pair[side] for pair in pairs) for side in (0, 1))
        for number, (sentence, given) in enumerate(zip(words, tags, strict=True), 1):
            if len(sentence) != len(given):
                cause = f"{len(sentence)} words and {len(given)} labels"
                raise InputError(f"sentence {number} has {cause}")
        if not any(map(len, words)):
            raise InputError("there are no labelled words to learn from")
        names = Vocabulary(sorted({tag for given in tags for tag in given}))
        (keys, offsets), labels = self._features.keys(words), names.encode_all(tags)[0]
        if unlabelled is None:
            index, more = FeatureIndex(keys), None
        elif self._context == "greedy":
            raise InputError('unlabelled text has no labels before: context cannot be "greedy"')
        else:
            more_keys, bounds = self._features.keys(as_tokens(unlabelled))
            index = FeatureIndex(np.concatenate([keys, more_keys]))
            more = Rows(index.matrix(more_keys), bounds)
        matrix = index.matrix(keys)
        del keys
        if self._context == "greedy":
            matrix = hstack([matrix, _history(labels, offsets, len(names))], format="csr")
        rows, from_source = Rows(matrix, offsets), len(labels) - offsets[len(pairs) - len(borrowed)]
        chain = self._context == "chain"
        for weights, step in self._training.steps(rows, labels, chain, int(from_source), more):
            self._model = _Fitted(index, names.words, weights)
            yield step

    def _fitted(self) -> _Fitted:
        if self._model is None:
            raise InputError("the labeller is not trained: call fit first")
        return self._model


def _history(labels: Ints, offsets: Ints, size: int) -> csr_array:
    """A column for each label before, and then one for each pair. `size` is the boundary."""
    last, second = (np.append(labels, size)[neighbours(offsets, by)] for by in (-1, -2))
    columns = np.column_stack([last, (second + 1) * (size + 1) + last]).ravel().astype(np.int32)
    entries = np.ones(len(columns)), columns, np.arange(0, len(columns) + 1, 2, dtype=np.int32)
    return csr_array(entries, (len(labels), (size + 1) * (size + 2)))


@compiled
def _greedy(scores: Floats, offsets: Ints, history: Floats) -> Ints:
    size, found = scores.shape[1], np.empty(len(scores), np.int64)
    for sequence in range(len(offsets) - 1):
        last = second = size
        for t in range(offsets[sequence], offsets[sequence + 1]):
            pair = (second + 1) * (size + 1) + last
            found[t] = np.argmax(scores[t] + history[last] + history[pair])
            last, second = found[t], last
    return found
