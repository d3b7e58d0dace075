import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.sparse import csr_array
from scipy.special import logsumexp

from latentnlp.learn import CandidateList, fit_latent_log_linear, latent_sgd_step
from latentnlp.learn._latent_log_linear import Objective

RANDOM = np.random.default_rng(0)
DENSE = [RANDOM.integers(0, 3, (size, 6)) * [1.0, 1, 1, 1, 1, 0] for size in (2, 5, 7, 4)]
LISTS = [CandidateList(csr_array(rows), np.arange(len(rows)) % 3 == 0) for rows in DENSE]


def loss(weights, l2, lists=LISTS):
    scores = [(features @ weights, correct) for features, correct in lists]
    return (
        sum(logsumexp(s) - logsumexp(s[correct]) for s, correct in scores)
        + l2 / 2 * weights @ weights
    )


def test_the_objective_and_its_gradient():
    weights = np.append(RANDOM.normal(size=5), 0)
    value, gradient = Objective(LISTS, 0.3)(weights[:5])
    assert value == pytest.approx(loss(weights, 0.3))
    np.testing.assert_allclose(gradient, approx_fprime(weights, loss, 1e-7, 0.3)[:5], atol=1e-5)


def test_fitting_reaches_a_flat_point_and_drops_unused_features():
    weights = fit_latent_log_linear(LISTS, np.ones(6), l2=0.5)
    np.testing.assert_allclose(approx_fprime(weights, loss, 1e-7, 0.5), 0, atol=5e-3)
    assert weights[5] == 0
    assert loss(weights, 0.5) < loss(np.zeros(6), 0.5)


def test_an_sgd_step_follows_one_examples_gradient():
    weights = np.zeros(6)
    latent_sgd_step(weights, LISTS[2], rate=0.5)
    np.testing.assert_allclose(
        weights, -0.5 * approx_fprime(np.zeros(6), loss, 1e-7, 0, LISTS[2:3]), atol=1e-3
    )


def test_a_list_with_no_correct_candidate_is_refused():
    with pytest.raises(ValueError, match="a correct candidate"):
        fit_latent_log_linear([LISTS[0]._replace(correct=np.zeros(2, bool))], np.zeros(6), 0)
