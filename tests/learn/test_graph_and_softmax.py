import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import LogisticRegression

from latentnlp.learn import fit_softmax, modified_adsorption
from reference import tagging as reference


@given(st.integers(0, 10**6), st.integers(1, 12), st.integers(1, 10))
def test_adsorption_reaches_the_solution_of_its_linear_system(seed, nodes, labels):
    random = np.random.default_rng(seed)
    edges = random.random((nodes, nodes)) * (random.random((nodes, nodes)) < 0.3)
    seeds = random.random((nodes, labels)) * (random.random((nodes, 1)) < 0.4)
    found = modified_adsorption(edges, seeds, sweeps=1000, tolerance=1e-13)
    assert found == pytest.approx(reference.adsorption(edges, seeds), abs=1e-10)


def test_a_sweep_of_a_bipartite_graph_is_two_synchronous_iterations():
    random = np.random.default_rng(0)
    across = random.random((4, 5))
    edges = np.block([[np.zeros((4, 4)), across], [across.T, np.zeros((5, 5))]])
    seeds = np.eye(9)[:, [0, 6]]
    matrix, constant = reference.adsorption_system(edges, seeds)
    scores = np.zeros_like(seeds)
    for _ in range(6):
        scores = matrix @ scores + constant
    assert modified_adsorption(edges, seeds, sweeps=3)[4:] == pytest.approx(scores[4:])


@pytest.mark.parametrize(
    ("edges", "seeds"),
    [(np.ones((2, 3)), np.ones((2, 1))), (-np.eye(2), np.ones((2, 1))), (np.eye(1), [[np.nan]])],
)
def test_adsorption_refuses_a_bad_graph(edges, seeds):
    with pytest.raises(ValueError, match="must be"):
        modified_adsorption(edges, seeds)


def softmax(scores):
    return np.exp(scores) / np.exp(scores).sum(-1, keepdims=True)


def test_a_small_step_follows_the_finite_difference_gradient():
    features, label, rate = [0, 2], 1, 0.3

    def loss(weights):
        return -np.log(softmax(weights[features].sum(0))[label])

    one, two = (
        fit_softmax([[*features, -1]], [label], (4, 3), l2=0, epochs=n, rate=rate) for n in (1, 2)
    )
    nudges = 1e-6 * np.eye(12).reshape(12, 4, 3)
    gradient = np.reshape([loss(one + d) - loss(one - d) for d in nudges], (4, 3))
    step = one - two
    assert step / np.linalg.norm(step) == pytest.approx(
        gradient / np.linalg.norm(gradient), abs=1e-6
    )


def test_softmax_converges_to_scikit_learns_solution():
    random = np.random.default_rng(0)
    features = np.c_[random.integers(5, size=300), 5 + random.integers(7, size=300)]
    dense = np.eye(12)[features].sum(1)
    labels = np.argmax(dense @ random.normal(size=(12, 9)) + random.gumbel(size=(300, 9)), 1)
    peer = LogisticRegression(C=1 / 2, fit_intercept=False, tol=1e-9).fit(dense, labels)
    weights = fit_softmax(features, labels, (12, 9), l2=2, epochs=3000)
    assert weights == pytest.approx(peer.coef_.T, abs=0.02)


@pytest.mark.parametrize(("features", "labels"), [([[3]], [0]), ([[0]], [2]), ([[0]], [0, 1])])
def test_softmax_checks_its_bounds(features, labels):
    with pytest.raises(ValueError, match=r"outside|each label"):
        fit_softmax(features, labels, (3, 2))
