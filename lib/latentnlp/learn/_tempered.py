"""Unified EM's dial (Samdani et al. 2012): posteriors in proportion to p ** (1 / gamma)."""

import math

import numpy as np

from latentnlp.core import InputError
from latentnlp.kernels import Chains
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled
from latentnlp.kernels._logs import logs
from latentnlp.learn._hmm import HMMProblem

FLOOR = 1e-100  # of a tempered weight, beside the largest of its kind
_LEAST_GAMMA = 0.05  # below it, weights that matter would reach the floor


def checked_gamma(gamma: float) -> float:
    if not (gamma == 0 or _LEAST_GAMMA <= gamma < math.inf):
        raise InputError(f"gamma must be 0, or a number from {_LEAST_GAMMA} up, not {gamma}")
    return float(gamma)


class TemperedHMM(HMMProblem):
    """An HMM whose E-step is ordinary at `gamma` 1, and counts the best path alone at 0.

    In place of the log-likelihood it gives gamma times the log of the tempered paths' total.
    """

    def __init__(self, chains: Chains, gamma: float) -> None:
        super().__init__(chains)
        self.gamma = checked_gamma(gamma)

    def add_counts(self, theta: Floats, examples: Ints, counts: Floats) -> float:
        found = tempered_counts(self.chains.part(examples), *self.unpack(logs(theta)), self.gamma)
        counts += np.append(found[0], found[1])
        return found[2]


def tempered_counts(
    chains: Chains, transitions: Floats, emissions: Floats, gamma: float
) -> tuple[Floats, Floats, float]:
    """From log weights: the two kinds of count, and gamma times the summed log partitions."""
    if gamma == 0:
        best, problem = chains.argmax(transitions, emissions, log=True), HMMProblem(chains)
        return *problem.unpack(problem.path_counts(best.paths)), sum(best.log_weights.tolist())
    moves, top_move = tempered(transitions.ravel(), np.array([0, transitions.size]), gamma)
    emits, tops = tempered(emissions, chains.rows, gamma)
    found = chains.expected_counts(moves.reshape(transitions.shape), emits)
    scale = math.fsum(tops[chains.symbols].tolist())
    scale += (len(chains.symbols) + len(chains)) * top_move[0]
    return *found[:2], scale + gamma * sum(found.log_partitions.tolist())


@compiled
def tempered(scores: Floats, offsets: Ints, gamma: float) -> tuple[Floats, Floats]:
    """exp((score - the largest in its group) / gamma), and each group's largest."""
    weights, tops = np.zeros(len(scores)), np.full(len(offsets) - 1, -np.inf)
    for group in range(len(tops)):
        for place in range(offsets[group], offsets[group + 1]):
            tops[group] = max(tops[group], scores[place])
        for place in range(offsets[group], offsets[group + 1]):
            if scores[place] > -np.inf:
                weights[place] = max(math.exp((scores[place] - tops[group]) / gamma), FLOOR)
    return weights, tops
