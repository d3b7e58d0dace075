"""Three M-steps for many multinomials at once, and the top-level weights of the HDP."""

import math
from typing import NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Floats, Indices, Ints
from latentnlp.kernels._jit import compiled, inlined

FLOOR = 1e-60
_NO_COUNT = 1e-9  # of its prior
_HALVINGS, _BETA_STEPS = 20, 2


class Estimate(NamedTuple):
    """With mean field: each prior's sum of E[log p] over its uses, and the KL from the prior."""

    weights: Floats
    log_sums: Floats
    divergence: float


@compiled
def ratios(counts: Floats, groups: Indices, added: float) -> Floats:
    """Maximum likelihood, or with `added` the mode under a Dirichlet of 1 + that."""
    totals, weights = np.zeros(groups.max() + 1), np.empty(len(counts))
    for n, group in enumerate(groups):
        totals[group] += counts[n] + added
    for n, group in enumerate(groups):
        weights[n] = (counts[n] + added) / totals[group] if totals[group] else 0.0
    return weights


@compiled
def mean_field(counts: Floats, groups: Indices, kinds: Indices, priors: Floats) -> Estimate:
    """Equation 9: exp(digamma(count + prior) - digamma(total)). Outcome n's prior is `kinds[n]`."""
    seen, mass = np.zeros((2, groups.max() + 1))
    for n, group in enumerate(groups):
        seen[group] += counts[n]
        mass[group] += priors[kinds[n]]
    alone, log_gammas, powers, log_sums = np.zeros((4, len(priors)))
    for kind, prior in enumerate(priors):
        alone[kind], log_gammas[kind] = digamma(prior), math.lgamma(prior)
        powers[kind] = math.exp(alone[kind])
    totals, scales, divergence = np.zeros(len(seen)), np.zeros(len(seen)), 0.0
    for group in np.flatnonzero(mass):
        totals[group] = digamma(seen[group] + mass[group])
        scales[group] = math.exp(min(-totals[group], 500.0))
        divergence += math.lgamma(seen[group] + mass[group]) - math.lgamma(mass[group])
    weights = np.empty(len(counts))
    for n, group in enumerate(groups):
        kind = kinds[n]
        if counts[n] < _NO_COUNT * priors[kind] and totals[group] > -500:
            log_weight, weights[n] = alone[kind] - totals[group], powers[kind] * scales[group]
            divergence -= counts[n] * totals[group]
        else:
            log_weight = digamma(counts[n] + priors[kind]) - totals[group]
            weights[n] = math.exp(log_weight)
            divergence += (
                counts[n] * log_weight + log_gammas[kind] - math.lgamma(counts[n] + priors[kind])
            )
        log_sums[kind] += log_weight
    return Estimate(weights, log_sums, divergence)


@inlined
def digamma(x: float) -> float:
    shifted = 0.0
    while x < 8:
        shifted, x = shifted + 1 / x, x + 1
    y = 1 / (x * x)
    series = y * (1 / 12 - y * (1 / 120 - y * (1 / 252 - y * (1 / 240 - y / 132))))
    return math.log(x) - 0.5 / x - series - shifted


class TopLevel(NamedTuple):
    """Prior n is `alpha * beta[first[n]] * beta[second[n]]`, and `uses[n]` Dirichlets have it.

    Symbol s owns `beta[offsets[s]:offsets[s + 1]]`. The last symbol is no child, with a beta of 1.
    """

    first: Ints
    second: Ints
    uses: Floats
    offsets: Ints
    alpha: float


@compiled
def log_sticks(beta: Floats, offsets: Ints) -> tuple[float, Floats]:
    """The log density of GEM(1), truncated, and its gradient."""
    value, slopes = 0.0, np.zeros(len(beta))
    for symbol in range(len(offsets) - 1):
        for k in range(offsets[symbol], offsets[symbol + 1] - 1):
            tail = beta[k : offsets[symbol + 1]].sum()
            value -= math.log(tail)
            slopes[k : offsets[symbol + 1]] -= 1 / tail
    return value, slopes


@compiled
def beta_objective(level: TopLevel, log_sums: Floats, beta: Floats) -> tuple[float, Floats, Floats]:
    """Equation 10 up to a constant, its gradient, and about its curvature along each weight."""
    (value, slopes), curvatures = log_sticks(beta, level.offsets), 1 / beta**2
    for n in range(len(log_sums)):
        prior = level.alpha * beta[level.first[n]] * beta[level.second[n]]
        value += prior * log_sums[n] - level.uses[n] * math.lgamma(prior)
        slope = log_sums[n] - level.uses[n] * digamma(prior)
        for k in (level.first[n], level.second[n]):
            slopes[k] += slope * prior / beta[k]
            curvatures[k] += level.uses[n] * (1 + prior) / beta[k] ** 2
    return value, slopes, curvatures


def better_beta(level: TopLevel, log_sums: Floats, beta: Floats) -> tuple[Floats, float]:
    """Scaled gradient projection onto each symbol's simplex. Returns the weights and the gain."""
    owners = np.repeat(np.arange(len(level.offsets) - 1), np.diff(level.offsets))
    value, slopes, curvatures = beta_objective(level, log_sums, beta)
    start = value
    for _ in range(_BETA_STEPS):
        levels = np.bincount(owners, slopes / curvatures) / np.bincount(owners, 1 / curvatures)
        step = (slopes - levels[owners]) / curvatures
        step /= np.maximum(np.maximum.reduceat(-2 * step / beta, level.offsets[:-1]), 1)[owners]
        for halvings in range(_HALVINGS):
            found = beta_objective(level, log_sums, trial := beta + step / 2**halvings)
            if found[0] >= value:
                beta, (value, slopes, curvatures) = trial, found
                break
    return beta, value - start
