"""A linear classifier for documents, or anything else that has features."""

from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Any, Self

import numpy as np
from scipy.sparse import csr_array, issparse, vstack
from scipy.special import softmax

from latentnlp.core import InputError
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._templates import FeatureIndex
from latentnlp.core._vocabulary import Vocabulary, as_tokens, numbered
from latentnlp.kernels._arrays import Floats, Ints, Keys
from latentnlp.kernels._hashing import hashed
from latentnlp.learn import Dropout, LabelWeights, Likelihood
from latentnlp.learn._sparse import checked_matrix
from latentnlp.structured._linear import Learner, Rows, Training, stored_weights

_DEFAULT = Likelihood(l2=3.0, noise=Dropout(0.8))


class Classifier:
    """By default, logistic regression with the dropout penalty of Wang et al. (2013).

    Examples are the rows of a table of numbers, or else each is a list of features, such as
    words, of which only the presence counts. A string is split at its spaces. `adaptation` says
    how to use a `source` domain: "S+T" pools it, "FE" and "FE+" augment the features, and "TGT"
    ignores it. `passes` is for a structured solver.
    """

    def __init__(
        self,
        learner: Learner = _DEFAULT,
        *,
        adaptation: str = "FE+",
        passes: int = 10,
        seed: int = 0,
    ) -> None:
        self._training = Training(learner, adaptation, passes, seed)
        self._index: FeatureIndex | None = None
        self._weights: LabelWeights | None = None
        self.classes: list[Any] = []

    def fit(
        self,
        examples: Any,
        labels: Iterable[Any],
        unlabelled: Any = None,
        source: tuple[Any, Iterable[Any]] | None = None,
    ) -> Self:
        """`source` is more examples and their labels. Labels are strings or numbers."""
        labelled = [(examples, labels)]
        if source is not None and self._training.adaptation != "TGT":
            labelled.append(source)
        groups = [group for group, _ in labelled] + [unlabelled] * (unlabelled is not None)
        if all(map(_is_matrix, groups)):
            index, width = None, checked_matrix(examples).shape[1]
            matrices = [checked_matrix(group, width) for group in groups]
        else:
            bags = list(map(_bags, groups))
            index = FeatureIndex(np.concatenate([keys for keys, _ in bags]))
            matrices = [_present(index, *bag) for bag in bags]
        answers = [[getattr(y, "item", lambda y=y: y)() for y in given] for _, given in labelled]
        for matrix, given in zip(matrices, answers, strict=False):
            if matrix.shape[0] != len(given):
                raise InputError(f"there are {matrix.shape[0]} examples and {len(given)} labels")
        flat = [label for given in answers for label in given]
        classes, more = Vocabulary(flat), None if unlabelled is None else Rows(matrices.pop())
        rows, from_source = Rows(vstack(matrices, format="csr")), len(flat) - len(answers[0])
        for weights, _ in self._training.steps(
            rows, classes.encode(flat), False, from_source, more
        ):
            self._index, self._weights, self.classes = index, weights, classes.words
        return self

    def predict(self, examples: Any) -> list[Any]:
        return [self.classes[n] for n in self._scores(examples).argmax(1)]

    def probabilities(self, examples: Any) -> Floats:
        """(examples, classes): the softmax of the scores. Only `Likelihood` calibrates it."""
        return softmax(self._scores(examples), axis=1)

    def save(self, path: str | PathLike[str]) -> None:
        arrays = self._fitted()._asdict()
        keys = {} if self._index is None else {"keys": self._index.keys}
        save_model(path, "Classifier", {"classes": self.classes}, arrays | keys)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """A classifier that predicts as the saved one did. Its settings are the defaults."""
        model = cls()
        with open_model(path, "Classifier") as (metadata, arrays):
            model.classes = list(metadata["classes"])
            model._index = FeatureIndex(arrays["keys"]) if "keys" in arrays else None
            rows = len(arrays["emissions"] if model._index is None else model._index)
            model._weights = stored_weights(arrays, rows, len(model.classes))
        return model

    def _scores(self, examples: Any) -> Floats:
        weights = self._fitted()
        if self._index is not None:
            matrix = _present(self._index, *_bags(examples))
        elif _is_matrix(examples):
            matrix = checked_matrix(examples, len(weights.emissions))
        else:
            raise InputError("this classifier was trained on a matrix, and needs one")
        return matrix @ weights.emissions + weights.bias

    def _fitted(self) -> LabelWeights:
        if self._weights is None:
            raise InputError("the classifier is not trained: call fit first")
        return self._weights


def _is_matrix(examples: Any) -> bool:
    is_table = getattr(examples, "ndim", 0) == 2
    return issparse(examples) or (is_table and np.asarray(examples).dtype.kind not in "SU")


def _bags(examples: Iterable[str | Sequence[str]]) -> tuple[Keys, Ints]:
    names, features, offsets = numbered([] if _is_matrix(examples) else as_tokens(examples))
    if _is_matrix(examples) or not all(isinstance(name, str) for name in names):
        raise InputError("give lists of strings throughout, or NumPy or SciPy matrices throughout")
    return hashed(names)[features], offsets


def _present(index: FeatureIndex, keys: Keys, offsets: Ints) -> csr_array:
    matrix = index.matrix(keys, offsets)
    matrix.sum_duplicates()
    matrix.data[:] = 1
    return matrix
