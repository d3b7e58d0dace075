import itertools
from collections import Counter

import numpy as np
import pytest
from scipy.special import gammaln

from latentnlp.kernels import Chains
from latentnlp.learn import HMMProblem, gibbs_hmm
from latentnlp.learn._gibbs import draw_multinomials


def test_the_chain_visits_taggings_as_the_exact_posterior_does():
    sentences, allowed = [[0, 1], [1, 2, 1]], np.array([[1, 0], [1, 1], [1, 1]], bool)
    problem = HMMProblem(Chains(np.concatenate(sentences), [0, 2, 5], allowed))
    prior = np.random.default_rng(1).uniform(0.3, 2, len(problem.blocks))
    exact = Counter()
    for tags in itertools.product([0], *[range(2)] * 4):
        moves, emits = np.zeros((3, 3)), np.zeros((3, 2))
        for words, path in zip(sentences, (tags[:2], tags[2:]), strict=True):
            np.add.at(moves, ([2, *path], [*path, 2]), 1)
            np.add.at(emits, (words, path), 1)
        counts = np.append(moves, emits[allowed])
        totals = np.bincount(problem.blocks, prior + counts)
        exact[tuple(counts)] += np.exp(gammaln(prior + counts).sum() - gammaln(totals).sum())
    visits = Counter(map(tuple, itertools.islice(gibbs_hmm(problem, prior), 15_000)))
    assert visits.keys() <= exact.keys()
    assert sum(abs(visits[key] / 15_000 - p / exact.total()) for key, p in exact.items()) < 0.05


@pytest.mark.parametrize("scale", [1e-6, 1.0, 50.0])
def test_dirichlet_draws_have_the_right_moments_even_for_tiny_shapes(scale):
    mean, blocks = np.array([0.1, 0.3, 0.6]), np.repeat(np.arange(20_000, dtype=np.int32), 3)
    draws = draw_multinomials(np.tile(scale * mean, 20_000), blocks, np.random.default_rng(0))
    draws = draws.reshape(-1, 3)
    assert draws.sum(1) == pytest.approx(1)
    assert draws.mean(0) == pytest.approx(mean, abs=0.01)
    assert draws.var(0) == pytest.approx(mean * (1 - mean) / (scale + 1), rel=0.06)


def test_a_path_outside_the_dictionary_is_refused():
    problem = HMMProblem(Chains([0], [0, 1], [[True, False]]))
    with pytest.raises(ValueError, match="does not allow"):
        problem.path_counts([np.array([1])])
