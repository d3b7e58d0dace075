"""Ranking candidates by a log-linear model in which several may be right, trained by AdaGrad."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from latentnlp.core import InputError
from latentnlp.kernels._arrays import Bools, Floats, Ints
from latentnlp.kernels._jit import compiled

_WEIGHT, _SQUARES, _CLOCK = range(3)
# A gradient that is zero but for rounding would otherwise get a full first step.
_NEGLIGIBLE = 1e-9


class AdaGradRanker:
    """Weights that start at zero, each with a step size of its own (Duchi et al. 2011).

    `l1` and `l2` are the penalties of one update: those of the objective, over the number of
    examples. A weight pays them when it is next read, so an update costs only its own features.
    Columns must not repeat within a call. The weights grow to hold any column.
    """

    def __init__(self, rate: float = 0.1, l1: float = 0.0, l2: float = 0.0) -> None:
        if not (0 < rate < math.inf and 0 <= l1 < math.inf and 0 <= l2 < math.inf):
            raise InputError("the rate must be a positive number, and the penalties 0 or more")
        self._settings, self._updates = (float(rate), float(l1), float(l2)), 0
        self._state = np.zeros((0, 3))

    @property
    def weights(self) -> Floats:
        """Of every column so far, and perhaps some zeros beyond."""
        return self.read(np.arange(len(self._state)))

    def read(self, columns: Ints) -> Floats:
        if columns.min(initial=0) < 0:
            raise ValueError("a column cannot be negative")
        if (missing := columns.max(initial=-1) + 1 - len(self._state)) > 0:
            self._state = np.pad(self._state, ((0, missing + len(self._state)), (0, 0)))
        return _caught_up(self._state, columns, self._updates, *self._settings)

    def climb(self, columns: Ints, gradient: Floats) -> None:
        if gradient.shape != self.read(columns).shape:
            raise ValueError("give one gradient for each column")
        _climb(self._state, columns, gradient, self._settings[0])
        self._updates += 1

    def update(
        self, columns: Ints, features: csr_array, rewards: ArrayLike, offsets: ArrayLike = 0.0
    ) -> None:
        """One example's step. `features` is (candidates, columns), and `offsets` add to scores."""
        scores = features @ self.read(columns) + offsets
        self.climb(columns, latent_shares(scores, rewards) @ features)


def latent_shares(scores: Floats, rewards: ArrayLike) -> Floats:
    """The gradient, by each score, of the log of the expected reward. With no reward it is zero.

    For rewards of 0 and 1, that is a candidate's share among the right ones less its share of all.
    """
    gains = np.asarray(rewards, np.float64)
    if gains.shape != scores.shape:
        raise ValueError("give one reward for each score")
    if not gains.any():
        return np.zeros(len(scores))
    return _softmax(scores, gains) - _softmax(scores, np.ones(len(scores)))


def softmax(scores: Floats, allowed: Bools | None = None) -> Floats:
    return _softmax(scores, np.ones(len(scores)) if allowed is None else allowed / 1)


@compiled
def _softmax(scores: Floats, gains: Floats) -> Floats:
    top, shares, total = -np.inf, np.zeros(len(scores)), 0.0
    for n in np.flatnonzero(gains):
        top = max(top, scores[n])
    for n in np.flatnonzero(gains):
        shares[n] = gains[n] * math.exp(scores[n] - top)
        total += shares[n]
    return shares / total if total else shares


@compiled
def _caught_up(state: Floats, columns: Ints, now: int, rate: float, l1: float, l2: float) -> Floats:
    """Each update that a weight has missed takes it to max(|w| - step l1, 0) / (1 + step l2)."""
    weights = np.empty(len(columns))
    for n, column in enumerate(columns):
        weight, missed = state[column, _WEIGHT], now - state[column, _CLOCK]
        if weight and missed and l1 + l2:
            step = rate / math.sqrt(state[column, _SQUARES])
            kept = math.exp(-missed * math.log1p(step * l2))
            paid = l1 * (1 - kept) / l2 if l2 else missed * step * l1
            weight = math.copysign(max(abs(weight) * kept - paid, 0.0), weight)
        weights[n] = state[column, _WEIGHT] = weight
        state[column, _CLOCK] = now
    return weights


@compiled
def _climb(state: Floats, columns: Ints, gradient: Floats, rate: float) -> None:
    for n, column in enumerate(columns):
        if abs(gradient[n]) > _NEGLIGIBLE:
            state[column, _SQUARES] += gradient[n] ** 2
            state[column, _WEIGHT] += rate * gradient[n] / math.sqrt(state[column, _SQUARES])
