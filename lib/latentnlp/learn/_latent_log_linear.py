"""A log-linear model over candidate lists in which several candidates may be right."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from latentnlp.core._ragged import offsets_of
from latentnlp.kernels._arrays import Bools, Floats, Ints
from latentnlp.kernels._jit import compiled

# Weights are kept on this grid. That sheds the rounding differences between CPUs and BLAS
# builds, which a beam search would otherwise magnify from one round to the next.
_GRID = 2.0**10


class CandidateList(NamedTuple):
    features: csr_array  # (candidates, dimensions)
    correct: Bools  # (candidates,) with at least one true


def probabilities(features: csr_array, weights: Floats) -> Floats:
    """The softmax of the candidates' scores."""
    scores = features @ weights
    shares = np.exp(scores - scores.max(initial=-np.inf))
    return shares / shares.sum()


def fit_latent_log_linear(
    lists: Sequence[CandidateList], start: Floats, l2: float, iterations: int = 50
) -> Floats:
    """Maximise the sum of log P(any correct candidate), minus l2 / 2 times the squared weights.

    The objective is not concave: L-BFGS climbs from `start`, for at most `iterations` steps. A
    feature that no candidate has gets weight zero.
    """
    from scipy.optimize import minimize  # a third of a second, which commands need not pay

    weights = np.zeros(len(start))
    if not lists:
        return weights
    objective = Objective(lists, l2)
    if len(objective.active):
        options = {"maxiter": iterations}
        found = minimize(
            objective, start[objective.active], jac=True, method="L-BFGS-B", options=options
        )
        weights[objective.active] = np.rint(found.x * _GRID) / _GRID
    return weights


def latent_sgd_step(weights: Floats, example: CandidateList, rate: float) -> None:
    """Move `weights`, in place, up the gradient of one example's log probability."""
    objective = Objective([example], l2=0)
    _, gradient = objective(weights[objective.active])
    weights[objective.active] -= np.rint(rate * gradient * _GRID) / _GRID


class Objective:
    """The negative of the objective and its gradient, over the `active` features alone."""

    def __init__(self, lists: Sequence[CandidateList], l2: float) -> None:
        if any(
            len(correct) != features.shape[0] or not correct.any() for features, correct in lists
        ):
            raise ValueError("each list needs a flag for each candidate, and a correct candidate")
        found = np.concatenate([features.indices for features, _ in lists])
        self.active, columns = np.unique(found, return_inverse=True)
        sizes = np.concatenate([np.diff(features.indptr) for features, _ in lists])
        values = np.concatenate([features.data for features, _ in lists]).astype(np.float64)
        self._matrix = (np.append(0, np.cumsum(sizes)), columns.astype(np.uint32), values)
        self._correct = np.concatenate([correct for _, correct in lists]).astype(np.bool_)
        self._bounds = offsets_of(len(correct) for _, correct in lists)
        self._l2 = l2

    def __call__(self, weights: Floats) -> tuple[float, Floats]:
        return _loss(self._matrix, self._correct, self._bounds, self._l2, weights)


@compiled
def _loss(
    matrix: tuple[Ints, NDArray[np.uint32], Floats],
    correct: Bools,
    bounds: Ints,
    l2: float,
    weights: Floats,
) -> tuple[float, Floats]:
    offsets, columns, values = matrix
    loss, gradient = l2 / 2 * np.sum(weights**2), l2 * weights
    for example in range(len(bounds) - 1):
        first, flags = bounds[example], correct[bounds[example] : bounds[example + 1]]
        scores = np.zeros(len(flags))
        for row in range(len(flags)):
            total = 0.0
            for cell in range(offsets[first + row], offsets[first + row + 1]):
                total += weights[columns[cell]] * values[cell]
            scores[row] = total
        log_all, log_correct = _log_sum_exp(scores), _log_sum_exp(scores[flags])
        loss += log_all - log_correct
        for row, score in enumerate(scores):
            share = np.exp(score - log_all) - (np.exp(score - log_correct) if flags[row] else 0.0)
            for cell in range(offsets[first + row], offsets[first + row + 1]):
                gradient[columns[cell]] += share * values[cell]
    return loss, gradient


@compiled
def _log_sum_exp(scores: Floats) -> float:
    return scores.max() + np.log(np.exp(scores - scores.max()).sum())
