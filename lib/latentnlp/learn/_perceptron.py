"""The averaged perceptron over fixed lists of candidates (Collins 2002)."""

import numpy as np
from scipy.sparse import csr_array

from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled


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
    matrix = (features.indptr, features.indices, features.data.astype(np.float64, copy=False))
    weights, lag = np.zeros(dimensions), np.zeros(dimensions)
    random = np.random.default_rng(seed)
    for done in range(passes):
        order = random.permutation(len(lists))
        _one_pass(matrix, lists[order], references[order], done * len(lists), weights, lag)
    return weights - lag / max(passes * len(lists), 1)


@compiled
def _one_pass(
    matrix: tuple[Ints, Ints, Floats],
    lists: Ints,
    references: Ints,
    visits: int,
    weights: Floats,
    lag: Floats,
) -> None:
    """`lag` sums each update times the visits that came before it, which gives the average."""
    offsets, columns, values = matrix
    for example in range(len(lists)):
        chosen, top = lists[example, 0], -np.inf
        for row in range(lists[example, 0], lists[example, 1]):
            score = 0.0
            for cell in range(offsets[row], offsets[row + 1]):
                score += weights[columns[cell]] * values[cell]
            if score > top:
                chosen, top = row, score
        if _same_row(matrix, chosen, references[example]):
            continue
        for row, sign in ((references[example], 1.0), (chosen, -1.0)):
            for cell in range(offsets[row], offsets[row + 1]):
                weights[columns[cell]] += sign * values[cell]
                lag[columns[cell]] += sign * values[cell] * (visits + example)


@compiled
def _same_row(matrix: tuple[Ints, Ints, Floats], first: int, second: int) -> bool:
    """Adding and then subtracting a row would leave rounding errors in the weights."""
    offsets, columns, values = matrix
    one, other = (
        slice(offsets[first], offsets[first + 1]),
        slice(offsets[second], offsets[second + 1]),
    )
    return np.array_equal(columns[one], columns[other]) and np.array_equal(
        values[one], values[other]
    )
