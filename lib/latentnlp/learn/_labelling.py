"""Giving each row of a feature matrix a class, alone or as a link in a chain."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from latentnlp.core import InputError
from latentnlp.kernels import Chains
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._checks import checked_offsets, checked_weights
from latentnlp.kernels._jit import compiled
from latentnlp.learn._products import times
from latentnlp.learn._sparse import checked_matrix

_TOKENS_AT_ONCE = 20_000


class LabelWeights(NamedTuple):
    """A path scores `features @ emissions + bias` at each row, plus the transitions between."""

    emissions: Floats  # (features, classes)
    transitions: Floats  # (classes, classes), from the row's class to the column's
    bias: Floats  # (classes,)

    def predict(self, features: Any, offsets: ArrayLike | None = None) -> Ints:
        """The best class of each row. Sequence n is the rows `offsets[n]:offsets[n + 1]`."""
        scores = times(checked_matrix(features, len(self.emissions)), self.emissions) + self.bias
        if offsets is None or not self.transitions.any():
            return scores.argmax(1)
        moves, paths = np.pad(self.transitions, (0, 1)), [np.empty(0, np.int64)]
        for bounds in _batches(checked_offsets(offsets, len(scores))):
            chains = Chains.unrestricted(bounds - bounds[0], len(self.bias))
            paths += chains.argmax(moves, scores[bounds[0] : bounds[-1]].ravel(), log=True).paths
        return np.concatenate(paths)


class LabellingProblem:
    """Sequences of rows to label, under Hamming loss: a `StructuredProblem`, and a CRF's data.

    With no `offsets`, each row is an example. With `chain=False`, the rows of a sequence are
    labelled independently, and only share an update.
    """

    def __init__(
        self,
        features: Any,
        labels: ArrayLike,
        offsets: ArrayLike | None = None,
        classes: int | None = None,
        chain: bool = True,
    ) -> None:
        self.matrix, self.labels = checked_matrix(features), np.array(labels, np.int64)
        rows, self._columns = self.matrix.shape
        if self.labels.shape != (rows,) or not rows:
            raise InputError("there must be some rows of features, and a label for each")
        self.classes = int(self.labels.max()) + 1 if classes is None else classes
        if self.labels.min() < 0 or self.labels.max() >= self.classes:
            raise InputError(f"labels must be from 0 to {self.classes - 1}")
        self.chain = chain and offsets is not None
        self.offsets = checked_offsets(np.arange(rows + 1) if offsets is None else offsets, rows)
        self.dimensions = int((self._columns + self.classes) * self.classes)
        self._bounds = self.offsets.tolist()
        self._rows = self.matrix.indptr, self.matrix.indices, self.matrix.data

    def __len__(self) -> int:
        return len(self._bounds) - 1

    def gold(self, example: int) -> Ints:
        example = range(len(self))[example]
        return self.labels[self._bounds[example] : self._bounds[example + 1]]

    def features(self, example: int, structure: Ints) -> tuple[Ints, Floats]:
        path, start = np.asarray(structure, np.int64), self._bounds[example]
        if example < 0 or len(path) != self._bounds[example + 1] - start:
            raise InputError(f"example {example} needs a label for each of its rows")
        return _features(self._rows, start, path, self._columns, self.classes, self.chain)

    def loss(self, example: int, structure: Ints) -> float:
        return float(np.count_nonzero(self.gold(example) != structure))

    def argmax(self, example: int, weights: Floats) -> Ints:
        return self._decode(example, weights, 0.0)

    def augmented_argmax(self, example: int, weights: Floats) -> Ints:
        return self._decode(example, weights, 1.0)

    def unpack(self, weights: Floats) -> LabelWeights:
        """A solver's flat weights, as views."""
        table = weights.reshape(-1, self.classes)
        return LabelWeights(table[: self._columns], table[self._columns :], np.zeros(self.classes))

    def _decode(self, example: int, weights: Floats, handicap: float) -> Ints:
        flat, gold = checked_weights("weights", weights, (self.dimensions,)), self.gold(example)
        start = self._bounds[example % len(self)]
        scores, moves = _scores(self._rows, start, gold, flat, self.classes, handicap)
        if not self.chain:
            return scores.reshape(-1, self.classes).argmax(1)
        return _one_chain(len(gold), self.classes).argmax(moves, scores, log=True).paths[0]


@lru_cache(512)
def _one_chain(length: int, classes: int) -> Chains:
    return Chains.unrestricted([0, length], classes)


def _batches(offsets: Ints) -> Iterator[Ints]:
    first = 0
    while first < len(offsets) - 1:
        last = max(int(np.searchsorted(offsets, offsets[first] + _TOKENS_AT_ONCE)), first + 1)
        yield offsets[first : last + 1]
        first = last


@compiled
def _scores(
    rows: tuple[Ints, Ints, Floats],
    start: int,
    gold: Ints,
    weights: Floats,
    classes: int,
    handicap: float,
) -> tuple[Floats, Floats]:
    """Taking 1 from the gold class ranks the paths as adding the loss does."""
    offsets, columns, values = rows
    scores, size = np.zeros(len(gold) * classes), np.uint64(classes)
    for t in range(len(gold)):
        here = np.uint64(t) * size
        for cell in range(offsets[start + t], offsets[start + t + 1]):
            at, value = np.uint64(columns[cell]) * size, values[cell]
            for label in range(size):
                scores[here + label] += value * weights[at + label]
        scores[t * classes + gold[t]] -= handicap
    moves, first = np.zeros((classes + 1, classes + 1)), len(weights) - classes * classes
    for source in range(classes):
        for target in range(classes):
            moves[source, target] = weights[first + source * classes + target]
    return scores, moves


@compiled
def _features(
    rows: tuple[Ints, Ints, Floats], start: int, path: Ints, width: int, classes: int, chain: bool
) -> tuple[Ints, Floats]:
    offsets, columns, values = rows
    first, count = offsets[start], offsets[start + len(path)] - offsets[start]
    steps = max(len(path) - 1, 0) if chain else 0
    indices, amounts = np.empty(count + steps, np.int64), np.ones(count + steps)
    for t in range(len(path)):
        for cell in range(offsets[start + t], offsets[start + t + 1]):
            at = np.uint64(cell - first)
            indices[at] = columns[np.uint64(cell)] * classes + path[t]
            amounts[at] = values[np.uint64(cell)]
    for t in range(steps):
        indices[count + t] = (width + path[t]) * classes + path[t + 1]
    return indices, amounts
