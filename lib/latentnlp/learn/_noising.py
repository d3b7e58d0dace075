"""Feature noise, and the penalties that stand in for sampling it (Wang et al. 2013)."""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from latentnlp.core import InputError
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled


@dataclass(frozen=True)
class Dropout:
    """Each feature vanishes with probability `rate`, and is scaled up otherwise."""

    rate: float = 0.5

    def __post_init__(self) -> None:
        if not 0 <= self.rate < 1:
            raise InputError(f"a dropout rate is at least 0 and below 1, not {self.rate}")

    @property
    def variance(self) -> float:
        return self.rate / (1 - self.rate)


@dataclass(frozen=True)
class GaussianNoise:
    """Each feature is multiplied by N(1, sigma^2), or with `additive` has N(0, sigma^2) added."""

    sigma: float = 1.0
    additive: bool = False

    @property
    def variance(self) -> float:
        return self.sigma**2


Noise: TypeAlias = Dropout | GaussianNoise


class Slopes(NamedTuple):
    """Derivatives by the scores of nodes and of transitions, and by their variances."""

    nodes: Floats
    edges: Floats
    node_variances: Floats
    edge_variances: Floats


@compiled
def quadratic_penalty(
    offsets: Ints,
    shares: Floats,
    filtered: Floats,
    moves: Floats,
    node_variances: Floats,
    edge_variances: Floats,
    exact: bool,
    slopes: Slopes,
) -> float:
    """Equation 14, each sequence times its share. Its derivatives are added to `slopes`.

    The first token's clique is its node, so a sequence of one token gives Equation 8. With
    c = (1/2 - mu) V on each edge, and C(y) the sum of c along a path, the slope of an edge's score
    is mu (E[C | edge] - E[C]). Unless `exact`, C has only that position's edge (Equation 21).
    """
    size, longest = filtered.shape[1], np.diff(offsets).max()
    back, costs = np.empty((longest, size, size)), np.empty((longest, size, size))
    marginals, means = np.empty((longest, size)), np.empty(longest)
    later = np.empty((longest, size))  # the marginal, times the expected c of the edges to come
    earlier, ahead, inverse = np.empty(size), np.empty(size), np.empty(size)
    penalty = 0.0
    for sequence in range(len(shares)):
        start, share = offsets[sequence], shares[sequence]
        length, total = offsets[sequence + 1] - start, 0.0
        for b in range(size if length else 0):
            marginals[length - 1, b], later[length - 1, b] = filtered[start + length - 1, b], 0.0
        for t in range(length - 1, 0, -1):
            for b in range(size):
                mass = 0.0
                for a in range(size):
                    mass += filtered[start + t - 1, a] * moves[a, b]
                inverse[b] = 1 / mass if mass > 1e-300 else 0.0
            mean = 0.0
            for a in range(size):
                marginal = coming = 0.0
                for b in range(size):
                    back[t, a, b] = filtered[start + t - 1, a] * moves[a, b] * inverse[b]
                    mu = back[t, a, b] * marginals[t, b]
                    variance = node_variances[start + t, b] + edge_variances[a, b]
                    doubt, cost = share * mu * (1 - mu) / 2, share * (0.5 - mu) * variance
                    slopes.node_variances[start + t, b] += doubt
                    slopes.edge_variances[a, b] += doubt
                    costs[t, a, b], marginal = cost, marginal + mu
                    total, mean = total + doubt * variance, mean + mu * cost
                    coming += mu * cost + back[t, a, b] * later[t, b]
                marginals[t - 1, a], later[t - 1, a] = marginal, coming if exact else 0.0
            means[t] = mean
        mean = 0.0
        for b in range(size if length else 0):
            mu, variance = marginals[0, b], node_variances[start, b]
            slopes.node_variances[start, b] += share * mu * (1 - mu) / 2
            total += share * mu * (1 - mu) / 2 * variance
            earlier[b] = share * (0.5 - mu) * variance
            mean += mu * earlier[b] + later[0, b]
        for b in range(size if length else 0):
            slopes.nodes[start, b] += marginals[0, b] * (earlier[b] - mean) + later[0, b]
        for t in range(1, length):
            ahead[:] = 0.0
            for a in range(size):
                before, centre = (earlier[a], mean) if exact else (0.0, means[t])
                for b in range(size):
                    so_far = before + costs[t, a, b]
                    slope = back[t, a, b] * (marginals[t, b] * (so_far - centre) + later[t, b])
                    slopes.nodes[start + t, b] += slope
                    slopes.edges[a, b] += slope
                    ahead[b] += back[t, a, b] * so_far
            earlier, ahead = ahead, earlier
        penalty += total
    return penalty


@compiled
def gaussian_loss(
    labels: Ints, scores: Floats, variances: Floats, rule: tuple[Floats, Floats], slopes: Slopes
) -> float:
    """For two classes, the expected loss if each score is normal (Wang and Manning 2013).

    `rule` has the points and weights of a quadrature for the standard normal.
    """
    total = 0.0
    for row in range(len(labels)):
        right, wrong = labels[row], 1 - labels[row]
        spread = math.sqrt(variances[row, 0] + variances[row, 1] + 1e-12)
        for n in range(len(rule[0])):
            point, weight = rule[0][n], rule[1][n]
            lag = scores[row, wrong] - scores[row, right] + spread * point
            total += weight * (max(lag, 0.0) + math.log1p(math.exp(-abs(lag))))
            slope = weight * (1 + math.tanh(lag / 2)) / 2
            slopes.nodes[row, wrong] += slope
            slopes.nodes[row, right] -= slope
            for label in range(2):
                slopes.node_variances[row, label] += slope * point / (2 * spread)
    return total
