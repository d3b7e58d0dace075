"""The linear-chain CRF, and logistic regression as its case of one token."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, vstack

from latentnlp.core import InputError
from latentnlp.core._progress import progress
from latentnlp.core._ragged import neighbours
from latentnlp.kernels import Chains
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._checks import checked_offsets
from latentnlp.kernels._jit import compiled
from latentnlp.learn._labelling import LabellingProblem, LabelWeights
from latentnlp.learn._lbfgs import descend
from latentnlp.learn._noising import (
    GaussianNoise,
    Noise,
    Slopes,
    gaussian_loss,
    quadratic_penalty,
)
from latentnlp.learn._products import times, transposed_times
from latentnlp.learn._sparse import checked_matrix

_APPROXIMATIONS = ("quadratic", "local", "gaussian")
_QUADRATURE_POINTS = 24
_CURVATURE = 0.01  # a guess at a token's mu (1 - mu); it sets the speed and not the optimum


@dataclass(frozen=True)
class Likelihood:
    """Minimise -log p(labels) + l2 / 2 |weights|^2 + a penalty for `noise`, by L-BFGS from zero.

    `approximation` is "quadratic" (Wang et al. 2013, Equations 8 and 14); "local", its inexact
    gradient of Equation 21; or "gaussian", for two classes and no chain. `alpha` weighs an
    unlabelled example's penalty against a labelled one's (Equation 11). The `bias` is neither
    penalised nor noised. Training ends when ten steps gain less than `tolerance` of the value.
    """

    l2: float = 1.0
    noise: Noise | None = None
    approximation: str = "quadratic"
    alpha: float = 0.1
    bias: bool = True
    iterations: int = 100
    tolerance: float = 1e-5

    def __post_init__(self) -> None:
        if self.approximation not in _APPROXIMATIONS:
            raise InputError.unknown("approximation", self.approximation, _APPROXIMATIONS)
        if not (0 <= self.l2 < math.inf and 0 <= self.alpha < math.inf and self.iterations >= 0):
            raise InputError("l2, alpha and iterations must be numbers, 0 or more")
        if not isinstance(self.noise, Noise | None):
            raise InputError(
                f"noise must be Dropout(), GaussianNoise() or None, not {self.noise!r}"
            )


class CRFObjective:
    """Called on flat weights, gives the value and its gradient. `fit` minimises it.

    `unlabelled` has more rows of features, which for a chain need `unlabelled_offsets`.
    """

    def __init__(
        self,
        problem: LabellingProblem,
        settings: Likelihood,
        unlabelled: Any = None,
        unlabelled_offsets: ArrayLike | None = None,
    ) -> None:
        self._settings, self._labels, self._classes = settings, problem.labels, problem.classes
        matrix, rows = problem.matrix, len(problem.labels)
        offsets = problem.offsets if problem.chain else np.arange(rows + 1)
        self._labelled, self._shares = np.arange(len(offsets) - 1), np.ones(len(offsets) - 1)
        gaussian = settings.approximation == "gaussian"
        if gaussian and (problem.chain or problem.classes != 2 or unlabelled is not None):
            raise InputError("the gaussian approximation is for two classes, labelled one by one")
        if unlabelled is not None:
            if settings.noise is None:
                raise InputError("unlabelled examples act through noise, such as Dropout()")
            more = checked_matrix(unlabelled, matrix.shape[1])
            bounds = unlabelled_offsets if problem.chain else np.arange(more.shape[0] + 1)
            if bounds is None:
                raise InputError("unlabelled sequences need their offsets")
            later = checked_offsets(bounds, more.shape[0])[1:] + rows
            matrix, offsets = vstack([matrix, more], format="csr"), np.append(offsets, later)
            shares = np.append(self._shares, np.full(len(later), settings.alpha))
            self._shares = shares * len(self._labelled) / shares.sum()
        self._matrix = checked_matrix(matrix, merged=settings.noise is not None)
        self._squares = csr_array(
            (self._matrix.data**2, self._matrix.indices, self._matrix.indptr), matrix.shape
        )
        self._chains = Chains.unrestricted(offsets, self._classes)
        inner = np.flatnonzero(neighbours(offsets, -1)[:rows] >= 0)
        self._gold_moves = np.zeros((self._classes, self._classes))
        np.add.at(self._gold_moves, (self._labels[inner - 1], self._labels[inner]), 1)
        self.dimensions = problem.dimensions + self._classes

    def unpack(self, flat: Floats) -> LabelWeights:
        """Views of the flat weights, or of a gradient."""
        table = flat.reshape(-1, self._classes)
        return LabelWeights(table[: -self._classes - 1], table[-self._classes - 1 : -1], table[-1])

    def steps(self) -> Iterator[tuple[LabelWeights, float]]:
        """The weights and the value at the start, and after each step of L-BFGS."""
        settings, size = self._settings, self._classes
        rows = len(self._labels)
        uses = np.concatenate([self._squares[:rows].sum(0), self._gold_moves.sum(1), [rows]])
        # The root is a compromise: common features overlap, and their differences curve little.
        scales = np.repeat(1 / np.sqrt(max(settings.l2, 1.0) + _CURVATURE * uses), size)
        start = np.zeros(self.dimensions)
        points = descend(self, start, scales, settings.iterations, settings.tolerance)
        for point, value in progress(points, "L-BFGS", settings.iterations + 1):
            yield self.unpack(point), value

    def fit(self) -> LabelWeights:
        for step in self.steps():
            weights = step[0]
        return weights

    def __call__(self, flat: Floats) -> tuple[float, Floats]:
        settings, weights = self._settings, self.unpack(flat)
        scores = times(self._matrix, weights.emissions)
        scores += weights.bias
        noise = settings.noise
        slopes = Slopes(
            np.zeros(scores.shape),
            np.zeros_like(weights.transitions),
            np.zeros(scores.shape if noise else (0, 0)),
            np.zeros_like(weights.transitions),
        )
        variances = self._variances(weights, noise) if noise else np.zeros((0, 0))
        if noise and settings.approximation == "gaussian":
            points, masses = hermegauss(_QUADRATURE_POINTS)
            rule = points.round(10), (masses / masses.sum()).round(10)  # LAPACK's digits vary
            value = gaussian_loss(self._labels, scores, variances, rule, slopes)
        else:
            value = self._chain_loss(scores, weights.transitions, variances, slopes)

        gradient = np.empty_like(flat)
        by = self.unpack(gradient)
        by_emissions = transposed_times(self._matrix, slopes.nodes)
        for part, weight, slope, by_variance in [
            (by.emissions, weights.emissions, by_emissions, self._pull(slopes)),
            (by.transitions, weights.transitions, slopes.edges, slopes.edge_variances),
        ]:
            value += _decay(weight, slope, settings.l2, part)
            if noise:
                part += 2 * noise.variance * by_variance * weight
        by.bias[:] = slopes.nodes.sum(0) if settings.bias else 0.0
        return value, gradient

    def _chain_loss(
        self, scores: Floats, transitions: Floats, variances: Floats, slopes: Slopes
    ) -> float:
        chains, noise = self._chains, self._settings.noise
        moves, emissions, gold = _potentials(scores, transitions, self._labels, slopes.nodes)
        counts = np.zeros_like(moves), slopes.nodes.reshape(-1)
        totals = chains.expected_counts(moves, emissions, self._labelled, counts).log_partitions
        slopes.edges[:] = counts[0][:-1, :-1] - self._gold_moves
        value = float(totals.sum() - gold - (self._gold_moves * transitions).sum())
        if noise:
            marginals = chains.filtered(moves, emissions)
            spreads = variances, noise.variance * transitions**2
            exact = self._settings.approximation == "quadratic"
            value += quadratic_penalty(
                chains.offsets, self._shares, marginals, moves, *spreads, exact, slopes
            )
        return value if math.isfinite(value) else math.inf  # a step so long that sums underflow

    def _variances(self, weights: LabelWeights, noise: Noise) -> Floats:
        squares = noise.variance * weights.emissions**2
        if self._additive:
            return np.tile(squares.sum(0), (self._matrix.shape[0], 1))
        return times(self._squares, squares)

    def _pull(self, slopes: Slopes) -> Floats:
        """The derivative by each emission weight's square, for noise of variance 1."""
        if self._additive or self._settings.noise is None:
            return slopes.node_variances.sum(0)
        return transposed_times(self._squares, slopes.node_variances)

    @property
    def _additive(self) -> bool:
        return isinstance(self._settings.noise, GaussianNoise) and self._settings.noise.additive


@compiled
def _potentials(
    scores: Floats, transitions: Floats, labels: Ints, slopes: Floats
) -> tuple[Floats, Floats, float]:
    """Weights for `Chains`, and the gold labels' score. Each row's best score is taken as 0."""
    size = len(transitions)
    moves, emissions, gold = np.ones((size + 1, size + 1)), np.empty(scores.size), 0.0
    for a in range(size):
        for b in range(size):
            moves[a, b] = math.exp(transitions[a, b])
    for row in range(len(scores)):
        top = -np.inf
        for b in range(size):
            top = max(top, scores[row, b])
        for b in range(size):
            emissions[row * size + b] = math.exp(scores[row, b] - top)
        if row < len(labels):
            gold += scores[row, labels[row]] - top
            slopes[row, labels[row]] -= 1
    return moves, emissions, gold


@compiled
def _decay(weights: Floats, slopes: Floats, l2: float, gradient: Floats) -> float:
    total = 0.0
    for row in range(len(weights)):
        squares = 0.0
        for column in range(weights.shape[1]):
            squares += weights[row, column] ** 2
            gradient[row, column] = slopes[row, column] + l2 * weights[row, column]
        total += squares
    return l2 * total / 2
