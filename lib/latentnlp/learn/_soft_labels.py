"""Multinomial logistic regression towards weighted, uncertain labels."""

import math

import numpy as np
from scipy.sparse import csr_array

from latentnlp.kernels._arrays import Floats
from latentnlp.kernels._jit import compiled
from latentnlp.learn._lbfgs import descend
from latentnlp.learn._products import times, transposed_times
from latentnlp.learn._sparse import squared_norm


def fit_soft_labels(
    features: csr_array, targets: Floats, l2: float, start: Floats, iterations: int
) -> Floats:
    """(features, classes) weights that lower l2 |w|^2 - sum of targets * log p.

    A row of `targets` sums to its example's weight. The features come from `checked_matrix`.
    """

    def objective(flat: Floats) -> tuple[float, Floats]:
        loss, errors = _cross_entropy(times(features, flat.reshape(start.shape)), targets)
        gradient = transposed_times(features, errors).ravel() + 2 * l2 * flat
        return loss + l2 * squared_norm(flat), gradient

    curvature = 2 * l2 + features.T @ targets.sum(1) / 16
    scales = np.repeat(1 / curvature, start.shape[1])
    for point, _ in descend(objective, start.ravel(), scales, iterations, 1e-7):
        weights = point
    return weights.reshape(start.shape)


@compiled
def chances(scores: Floats, gamma: float) -> Floats:
    """Each row's softmax of scores / gamma. At gamma 0, its first best class takes all."""
    found = np.zeros_like(scores)
    for row in range(len(scores)):
        best, mass = 0, 0.0
        for label in range(scores.shape[1]):
            best = label if scores[row, label] > scores[row, best] else best
        for label in range(scores.shape[1]):
            gap = scores[row, label] - scores[row, best]
            found[row, label] = 1.0 if label == best else math.exp(gap / gamma) if gamma else 0.0
            mass += found[row, label]
        for label in range(scores.shape[1]):
            found[row, label] /= mass
    return found


@compiled
def _cross_entropy(scores: Floats, targets: Floats) -> tuple[float, Floats]:
    errors, loss = chances(scores, 1.0), 0.0
    for row in range(len(scores)):
        best, weight = errors[row].argmax(), targets[row].sum()
        log_total = scores[row, best] - math.log(errors[row, best])
        for label in range(scores.shape[1]):
            loss += targets[row, label] * (log_total - scores[row, label])
            errors[row, label] = weight * errors[row, label] - targets[row, label]
    return loss, errors
