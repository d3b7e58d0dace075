"""A log-linear model of choices, each among its own list of candidates."""

import math

import numpy as np
from scipy.sparse import csr_array

from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._checks import checked_offsets, checked_weights
from latentnlp.kernels._jit import compiled
from latentnlp.learn._lbfgs import Objective, descend
from latentnlp.learn._sparse import checked_matrix

_TOLERANCE = 1e-7


def fit_choices(
    features: csr_array, bounds: Ints, counts: Floats, l2: float, iterations: int = 100
) -> Floats:
    """Maximise the choices' log-likelihood, minus l2 / 2 times the squared weights, by L-BFGS.

    `features` has a row for each candidate, and list n is the rows `bounds[n]` to `bounds[n + 1]`.
    `counts` says how often each was chosen, so a list that comes up again need not be repeated.
    """
    if not l2 > 0:
        raise ValueError("l2 must be above 0")
    matrix = checked_matrix(features)
    objective = choice_objective(matrix, bounds, counts, l2)
    uses = np.repeat(np.asarray(counts), np.diff(matrix.indptr)) * matrix.data**2
    scales = 1 / (l2 + np.bincount(matrix.indices, uses, matrix.shape[1]) / 4)
    for weights, _ in descend(objective, np.zeros(len(scales)), scales, iterations, _TOLERANCE):
        found = weights
    return found


def choice_objective(features: csr_array, bounds: Ints, counts: Floats, l2: float) -> Objective:
    rows = features.shape[0]
    lists = checked_offsets(bounds, rows), checked_weights("counts", counts, (rows,))
    matrix = features.indptr.astype(np.int64), features.indices.astype(np.int32), features.data
    return lambda weights: _loss(*matrix, *lists, float(l2), weights)


@compiled
def _loss(
    offsets: Ints,
    columns: Ints,
    values: Floats,
    bounds: Ints,
    counts: Floats,
    l2: float,
    weights: Floats,
) -> tuple[float, Floats]:
    loss, gradient = l2 / 2 * np.sum(weights**2), l2 * weights
    for number in range(len(bounds) - 1):
        first, chosen = bounds[number], counts[bounds[number] : bounds[number + 1]]
        if not chosen.any():
            continue
        scores = np.zeros(len(chosen))
        for row in range(len(chosen)):
            total = 0.0
            for cell in range(np.uint64(offsets[first + row]), np.uint64(offsets[first + row + 1])):
                total += weights[np.uint32(columns[cell])] * values[cell]
            scores[row] = total
        scores -= scores.max()
        shares, times = np.exp(scores), chosen.sum()
        mass = shares.sum()
        loss += times * math.log(mass) - (chosen * scores).sum()
        for row in range(len(chosen)):
            slope = times * shares[row] / mass - chosen[row]
            for cell in range(np.uint64(offsets[first + row]), np.uint64(offsets[first + row + 1])):
                gradient[np.uint32(columns[cell])] += slope * values[cell]
    return loss, gradient
