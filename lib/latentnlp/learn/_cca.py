"""Canonical correlation analysis with a ridge, for more features than examples."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from latentnlp.core import InputError
from latentnlp.kernels._arrays import Floats
from latentnlp.learn._sparse import checked_matrix

_NEGLIGIBLE = 1e-10


class Canonical(NamedTuple):
    """For each of the two sides, its mean and its (features, dimensions) directions."""

    means: tuple[Floats, Floats]
    directions: tuple[Floats, Floats]
    correlations: Floats

    def concepts(self, side: int, features: Any) -> Floats:
        """The hidden vector's mean given one side (0 or 1), as in Bach and Jordan (2005)."""
        directions = self.directions[side]
        return (features @ directions - self.means[side] @ directions) * np.sqrt(self.correlations)


def fit_cca(first: Any, second: Any, ridge: float, dimensions: int | None = None) -> Canonical:
    """The best correlated directions of two matrices whose rows are paired, best first.

    `ridge` is added to the diagonal of each side's covariance. It works from the rows' inner
    products, so time is cubic in the rows and hardly depends on the columns.
    """
    sides = checked_matrix(first), checked_matrix(second)
    size = sides[0].shape[0]
    if size != sides[1].shape[0] or size < 2 or not ridge >= 0:
        raise InputError("CCA needs two pairs or more, and a ridge that is not negative")
    (white, dual), (other_white, other_dual) = (_whitened(side, size * ridge) for side in sides)
    left, correlations, right = np.linalg.svd(white.T @ other_white, full_matrices=False)
    kept = np.flatnonzero(correlations > _NEGLIGIBLE)[:dimensions]
    # The weights of the rows sum to 0, so the rows need no centring here.
    directions = sides[0].T @ (dual @ left[:, kept]), sides[1].T @ (other_dual @ right[kept].T)
    means = sides[0].sum(0) / size, sides[1].sum(0) / size
    return Canonical(means, directions, correlations[kept])


def _whitened(rows: csr_array, ridge: float) -> tuple[Floats, Floats]:
    """The centred rows in whitened coordinates, and each direction as a mix of the rows."""
    gram = (rows @ rows.T).toarray()
    gram += gram.mean() - gram.mean(0) - gram.mean(1, keepdims=True)
    values, vectors = np.linalg.eigh(gram)
    kept = values > _NEGLIGIBLE * max(values[-1], 1.0)
    values, vectors = values[kept], vectors[:, kept]
    scales = np.sqrt(values / (values + ridge))
    return vectors * scales, vectors * (scales * np.sqrt(len(gram)) / values)
