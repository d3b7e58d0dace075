import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp

from latentnlp.kernels import Chains
from latentnlp.learn import HMMProblem, TemperedHMM, expected_counts

ALLOWED = np.array([[1, 1, 0], [1, 1, 1], [0, 0, 1], [1, 0, 1]])


@given(st.integers(0, 10**6), st.sampled_from([0, 0.05, 0.1, 0.5, 1, 2]))
def test_counts_equal_those_of_the_listed_paths(seed, gamma):
    random = np.random.default_rng(seed)
    chains = Chains([0, 1, 3, 2, 1, *random.permutation(4)], [0, 2, 5, 9], ALLOWED)
    theta = random.random(16 + ALLOWED.sum()) ** 2 + 0.01
    expected, total = np.zeros(len(theta)), 0.0
    for number in (2, 0):
        one = HMMProblem(chains.part([number]))
        paths = itertools.product(*(np.flatnonzero(ALLOWED[s]) for s in one.chains.symbols))
        counts = np.array([one.path_counts([np.array(path)]) for path in paths])
        scores = counts @ np.log(theta)
        value = gamma * logsumexp(scores / gamma) if gamma else scores.max()
        expected += (np.exp((scores - value) / gamma) if gamma else scores == value) @ counts
        total += value
    found, value = expected_counts(TemperedHMM(chains, gamma), theta, np.array([2, 0]))
    np.testing.assert_allclose(found, expected, atol=1e-9)
    assert value == pytest.approx(total)


def test_gamma_one_is_forward_backward():
    chains = Chains([0, 1, 3, 2, 1], [0, 2, 2, 5], ALLOWED)
    theta = np.random.default_rng(0).random(16 + ALLOWED.sum())
    ours, plain = (expected_counts(p, theta) for p in (TemperedHMM(chains, 1), HMMProblem(chains)))
    np.testing.assert_allclose(ours[0], plain[0])
    assert ours[1] == pytest.approx(plain[1])
