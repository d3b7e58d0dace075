"""Ways to use labels from a source domain for a target (Chang, Connor and Roth 2010)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from latentnlp.core import InputError
from latentnlp.learn._sparse import checked_matrix

# How much the shared copy of a feature counts, where there is one.
METHODS = {"TGT": None, "S+T": None, "FE": 1.0, "FE+": 10.0}


def augment(features: Any, domains: ArrayLike, shared: float = 1.0, count: int = 2) -> csr_array:
    """Each row as a shared copy, times `shared`, and a copy in its domain's block (Daumé 2007).

    `domains` numbers each row's, from 0, out of `count`. Domain d's block is number d + 1.
    """
    matrix, blocks = checked_matrix(features).tocoo(), np.asarray(domains, np.int64)
    if blocks.shape != matrix.shape[:1] or ((blocks < 0) | (blocks >= count)).any():
        raise InputError(f"each row needs a domain, from 0 to {count - 1}")
    rows, width = matrix.shape
    own = matrix.col + (width * (blocks + 1)).astype(matrix.col.dtype)[matrix.row]
    places = np.tile(matrix.row, 2), np.append(matrix.col, own)
    values = np.append(matrix.data * shared, matrix.data)
    return csr_array((values, places), (rows, width * (count + 1)))


def mistake_bound(weights: ArrayLike, radius: float, margin: float) -> float:
    """The most mistakes that a perceptron can make on augmented features (Equation 3).

    Row t of `weights` separates domain t by `margin`, and no example is longer than `radius`.
    """
    tasks = np.atleast_2d(np.asarray(weights, np.float64))
    least_norm = (tasks**2).sum() - (tasks.sum(0) ** 2).sum() / (len(tasks) + 1)
    return float(2 * radius**2 * least_norm / margin**2)
