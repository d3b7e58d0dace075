"""Ranking fixed lists of candidates, as a structured problem for the perceptron (Collins 2002)."""

import numpy as np
from scipy.sparse import csr_array

from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled
from latentnlp.learn._online import Perceptron
from latentnlp.learn._structured import fit_structured


def averaged_perceptron(
    features: csr_array,
    lists: Ints,
    references: Ints,
    passes: int = 10,
    seed: int = 0,
) -> Floats:
    """Learn weights that rank each reference above its candidates, starting from zero.

    features: (rows, dimensions), a row for each candidate and each reference.
    lists: (examples, 2), the first row of each example's candidates and the row after the last.
    references: (examples,), the row that each update moves towards, from the best candidate.

    Examples are visited in a new seeded order on each pass, and a tie goes to the earlier row.
    Returns the mean of the weights after every visit.
    """
    rows, dimensions = features.shape
    lists, references = np.asarray(lists, np.int64).reshape(-1, 2), np.asarray(references, np.int64)
    if len(references) != len(lists):
        raise ValueError("give one reference for each list")
    in_range = (lists[:, 0] >= 0) & (lists[:, 1] <= rows) & (references >= 0) & (references < rows)
    if not (in_range & (lists[:, 0] < lists[:, 1])).all():
        raise ValueError("each list needs at least one row, and all rows must be in `features`")
    if passes < 1 or not len(lists):
        return np.zeros(dimensions)
    return fit_structured(_Ranking(features, lists, references), Perceptron(), passes, seed)


class _Ranking:
    """A structure is a row's number. Any row but the reference has a loss of 1."""

    def __init__(self, features: csr_array, lists: Ints, references: Ints) -> None:
        self._matrix = features.indptr, features.indices, features.data.astype(float, copy=False)
        self._lists, self._references = lists.tolist(), references.tolist()
        self.dimensions = features.shape[1]

    def __len__(self) -> int:
        return len(self._lists)

    def gold(self, example: int) -> int:
        return self._references[example]

    def features(self, example: int, structure: int) -> tuple[Ints, Floats]:
        offsets, columns, values = self._matrix
        cells = slice(offsets[structure], offsets[structure + 1])
        return columns[cells], values[cells]

    def loss(self, example: int, structure: int) -> float:
        return float(structure != self.gold(example))

    def argmax(self, example: int, weights: Floats) -> int:
        first, last = self._lists[example]
        return _best_row(self._matrix, first, last, weights, -1)

    def augmented_argmax(self, example: int, weights: Floats) -> int:
        first, last = self._lists[example]
        return _best_row(self._matrix, first, last, weights, self.gold(example))


@compiled
def _best_row(
    matrix: tuple[Ints, Ints, Floats], first: int, last: int, weights: Floats, handicapped: int
) -> int:
    offsets, columns, values = matrix
    chosen, top = first, -np.inf
    for row in range(first, last):
        score = -1.0 if row == handicapped else 0.0
        for cell in range(offsets[row], offsets[row + 1]):
            score += weights[columns[cell]] * values[cell]
        if score > top:
            chosen, top = row, score
    return chosen
