"""The binary linear SVM with squared hinge, by dual coordinate descent (Hsieh et al. 2008)."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from latentnlp.core import InputError
from latentnlp.core._progress import progress
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled
from latentnlp.kernels._lehmer import MODULUS, following
from latentnlp.learn._sparse import checked_matrix

_STEP_ENTRIES = 100_000_000  # between chances for Ctrl-C


def linear_svm(
    features: Any,
    positive: ArrayLike,
    C: float = 1.0,
    tolerance: float = 0.1,
    passes: int = 1000,
    seed: int = 0,
) -> Floats:
    """Weights that minimise |w|^2 / 2 + C sum of max(0, 1 - y w.x)^2, with no intercept.

    `positive` says which rows are: (examples,), or (examples, tasks) for a column of weights for
    each task. Numbers above zero are positive. It stops when the dual's slopes lie within
    `tolerance` of each other, as liblinear does.
    """
    matrix, signs = checked_matrix(features, merged=True), np.where(np.greater(positive, 0), 1, -1)
    if signs.ndim not in (1, 2) or len(signs) != matrix.shape[0]:
        raise InputError("there must be a label for each row of features")
    if not 0 < C < math.inf:
        raise InputError(f"C must be a positive number, not {C}")
    tasks = np.ascontiguousarray(np.atleast_2d(signs.T), np.float64)
    rows = matrix.indptr, matrix.indices, matrix.data
    norms, weights = _norms(rows), np.zeros((len(tasks), matrix.shape[1]))
    stride, start = _STEP_ENTRIES // (matrix.nnz + 1) + 1, seed % (MODULUS - 1) + 1
    for task in progress(range(len(tasks)), "SVMs"):
        alphas, order = np.zeros(len(signs)), np.arange(len(signs))
        state = np.array([len(signs), np.inf, start])
        for done in range(0, passes, stride):
            arrays = tasks[task], weights[task], alphas, order, state
            if _descend(rows, norms, *arrays, 0.5 / C, tolerance, min(stride, passes - done)):
                break
    return weights[0] if signs.ndim == 1 else np.ascontiguousarray(weights.T)


@compiled
def _norms(rows: tuple[Ints, Ints, Floats]) -> Floats:
    offsets, _, values = rows
    norms = np.zeros(len(offsets) - 1)
    for row in range(len(norms)):
        for cell in range(offsets[row], offsets[row + 1]):
            norms[row] += values[cell] ** 2
    return norms


@compiled
def _descend(
    rows: tuple[Ints, Ints, Floats],
    norms: Floats,
    signs: Floats,
    weights: Floats,
    alphas: Floats,
    order: Ints,
    state: Floats,
    softness: float,
    tolerance: float,
    passes: int,
) -> bool:
    """Examples far beyond the margin are set aside, until the rest have converged.

    `state` is how many are still active, the slope that sets one aside, and a random number.
    """
    offsets, columns, values = rows
    active, limit, random = int(state[0]), state[1], int(state[2])
    for _ in range(passes):
        for n in range(active - 1, 0, -1):
            random = following(random)
            other = random * (n + 1) >> 31
            order[n], order[other] = order[other], order[n]
        highest, lowest, n = 0.0, 0.0, 0
        while n < active:
            row, score = order[n], 0.0
            start, end = np.uint64(offsets[row]), np.uint64(offsets[row + 1])
            for cell in range(start, end):
                score += weights[np.uint64(columns[cell])] * values[cell]
            slope = signs[row] * score - 1 + alphas[row] * softness
            if alphas[row] == 0 and slope > limit:
                active -= 1
                order[n], order[active] = order[active], row
                continue
            n += 1
            if alphas[row] > 0 or slope < 0:
                highest, lowest = max(highest, slope), min(lowest, slope)
                step = max(-slope / (norms[row] + softness), -alphas[row])
                alphas[row] += step
                step *= signs[row]
                for cell in range(start, end):
                    weights[np.uint64(columns[cell])] += step * values[cell]
        limit = highest if highest > 0 else np.inf
        if highest - lowest <= tolerance:
            if active == len(order):
                return True
            active, limit = len(order), np.inf
    state[0], state[1], state[2] = active, limit, random
    return False
