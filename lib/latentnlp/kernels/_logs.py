"""Logs and powers that are the same on every CPU. NumPy's depend on its vector instructions."""

import math

import numpy as np

from latentnlp.kernels._arrays import Floats
from latentnlp.kernels._jit import compiled


@compiled
def logs(weights: Floats) -> Floats:
    """The natural log of each weight, and minus infinity for zero."""
    flat = weights.ravel()
    result = np.empty(len(flat))
    for position, weight in enumerate(flat):
        result[position] = math.log(weight) if weight > 0 else -np.inf
    return result.reshape(weights.shape)


@compiled
def exponentials(scores: Floats) -> Floats:
    flat = scores.ravel()
    result = np.empty(len(flat))
    for position, score in enumerate(flat):
        result[position] = math.exp(score)
    return result.reshape(scores.shape)
