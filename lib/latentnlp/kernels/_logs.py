"""Logarithms that are the same on every CPU. NumPy's depend on the vector instructions at hand."""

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
