"""Blocked Gibbs sampling for an HMM with Dirichlet priors."""

import math
from collections.abc import Iterator

import numpy as np

from latentnlp.kernels._arrays import Floats, Indices
from latentnlp.kernels._checks import checked_weights
from latentnlp.kernels._jit import compiled
from latentnlp.learn._em import normalised
from latentnlp.learn._hmm import HMMProblem
from latentnlp.learn._statistics import FLOOR


def gibbs_hmm(problem: HMMProblem, prior: Floats, seed: int = 0) -> Iterator[Floats]:
    """Sweep without end, and yield the counts of each sweep's paths, laid out like the parameters.

    `prior` holds the Dirichlet's pseudo-counts. From its mean, a sweep draws every sequence's
    path given the parameters, and then the parameters given the paths.
    """
    prior = checked_weights("prior", prior, problem.blocks.shape)
    theta, random = normalised(prior, problem.blocks), np.random.default_rng(seed)
    while True:
        counts = problem.path_counts(problem.chains.sample(*problem.unpack(theta), random))
        yield counts
        theta = draw_multinomials(prior + counts, problem.blocks, random)


@compiled
def draw_multinomials(shapes: Floats, blocks: Indices, random: np.random.Generator) -> Floats:
    """A draw from each block's Dirichlet. No parameter falls below the floor of EM.

    A gamma draw of tiny shape a underflows, so it is taken in logs, as G(a + 1) U^(1 / a). The
    power nearly always settles that the draw is under the floor, and G is then not drawn at all.
    """
    if len(shapes) != len(blocks) or (len(blocks) and blocks.min() < 0):
        raise ValueError("there must be one block, from 0 up, for each shape")
    draws, size = np.empty(len(shapes)), blocks.max() + 1 if len(blocks) else 0
    tops, totals = np.full(size, -np.inf), np.zeros(size)
    for position, shape in enumerate(shapes):
        draws[position] = -random.standard_exponential() / shape if shape > 0 else -np.inf
        tops[blocks[position]] = max(tops[blocks[position]], draws[position])
    for position, shape in enumerate(shapes):
        power, draws[position] = draws[position] - tops[blocks[position]], 0.0
        if power > -300:
            draws[position] = random.standard_gamma(shape + 1) * math.exp(power)
            totals[blocks[position]] += draws[position]
    for position, block in enumerate(blocks):
        draws[position] = max(draws[position] / totals[block], FLOOR) if totals[block] else FLOOR
    return draws
