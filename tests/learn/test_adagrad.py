import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.sparse import csr_array
from scipy.special import softmax

from latentnlp.learn import AdaGradRanker, latent_shares


@pytest.mark.parametrize("rewards", [[1, 0, 1, 0], [0.2, 0, 1, 0.5]])
def test_the_shares_are_the_gradient_of_the_log_expected_reward(rewards):
    scores = np.array([0.3, -1, 2, 0.5])
    slopes = approx_fprime(scores, lambda x: np.log(softmax(x) @ rewards))
    np.testing.assert_allclose(latent_shares(scores, rewards), slopes, atol=1e-6)
    assert not latent_shares(scores, [0] * 4).any()
    assert np.isfinite(latent_shares(scores * 1e4, rewards)).all()


@pytest.mark.parametrize(("l1", "l2"), [(0, 0), (0.05, 0), (0, 0.3), (0.05, 0.3)])
def test_lazy_penalties_equal_eager_ones(l1, l2):
    random, ranker = np.random.default_rng(0), AdaGradRanker(0.5, l1, l2)
    weights, squares = np.zeros(30), np.zeros(30)
    for _ in range(80):
        columns, features = random.permutation(30)[:4], random.normal(size=(3, 4))
        ranker.update(columns, csr_array(features), [1, 0, 0], [0, 1, 0])
        gradient = np.zeros(30)
        gradient[columns] = (
            [1, 0, 0] - softmax(features @ weights[columns] + [0, 1, 0])
        ) @ features
        squares += gradient**2
        steps = 0.5 / np.sqrt(np.where(squares, squares, np.inf))
        weights += steps * gradient
        weights = np.sign(weights) * np.maximum(abs(weights) - steps * l1, 0) / (1 + steps * l2)
    np.testing.assert_allclose(ranker.weights[:30], weights, atol=1e-9)
