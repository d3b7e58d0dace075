import itertools

import numpy as np
import pycrfsuite
import pytest
from scipy.integrate import quad
from scipy.optimize import approx_fprime
from scipy.sparse import csr_array
from scipy.special import logsumexp, softmax
from scipy.stats import norm
from sklearn.linear_model import LogisticRegression

from latentnlp.core import InputError
from latentnlp.learn import CRFObjective, Dropout, GaussianNoise, LabellingProblem, Likelihood
from latentnlp.learn._lbfgs import descend
from latentnlp.learn._products import times, transposed_times

RANDOM = np.random.default_rng(0)
X, MORE = (RANDOM.normal(size=(n, 4)) * (RANDOM.random((n, 4)) < 0.7) for n in (8, 5))
LABELS, OFFSETS, MORE_OFFSETS = RANDOM.integers(3, size=8), [0, 4, 4, 5, 8], [0, 2, 5]


def objective(chain=True, unlabelled=(), classes=3, **settings):
    problem = LabellingProblem(X, LABELS % classes, OFFSETS, classes, chain)
    found = CRFObjective(problem, Likelihood(**settings), *unlabelled)
    return found, np.random.default_rng(1).normal(size=found.dimensions) * 0.7


def enumerated(rows, weights, local=False):
    """Equation 14 for noise of variance 1, and Equation 15's or 21's part of its gradient."""
    paths = list(itertools.product(range(3), repeat=len(rows)))
    vectors = np.zeros((len(paths), len(rows), 8, 3))  # the features of each path's cliques
    for n, t in itertools.product(range(len(paths)), range(len(rows))):
        vectors[n, t, :4, paths[n][t]], vectors[n, t, 7, paths[n][t]] = rows[t], 1
        if t:
            vectors[n, t, 4 + paths[n][t - 1], paths[n][t]] = 1
    vectors, noised = vectors.reshape(len(paths), len(rows), 24), np.arange(24) < 21
    chances, value, gradient = softmax(vectors.sum(1) @ weights), 0.0, np.zeros(24)
    for t in range(len(rows)):
        seen = vectors[:, t] if local else vectors.sum(1)
        for edge in {path[max(t - 1, 0) : t + 1] for path in paths}:
            uses = np.array([path[max(t - 1, 0) : t + 1] == edge for path in paths])
            mu, squares = chances[uses].sum(), vectors[uses][0, t] ** 2 * noised
            by_mu = chances[uses] @ seen[uses] - mu * chances @ seen
            value += mu * (1 - mu) / 2 * squares @ weights**2
            gradient += (0.5 - mu) * (squares @ weights**2) * by_mu
            gradient += mu * (1 - mu) * squares * weights
    return np.append(value, gradient)


@pytest.mark.parametrize("approximation", ["quadratic", "local"])
def test_the_penalty_and_its_gradient_equal_enumeration(approximation):
    settings = {"noise": Dropout(0.75), "alpha": 0.3, "approximation": approximation}
    noised, weights = objective(unlabelled=(MORE, MORE_OFFSETS), **settings)
    labelled, unlabelled = (
        sum(enumerated(x[a:b], weights, approximation == "local") for a, b in itertools.pairwise(o))
        for x, o in [(X, OFFSETS), (MORE, MORE_OFFSETS)]
    )
    wanted = 3 * 4 / (4 + 0.3 * 2) * (labelled + 0.3 * unlabelled)
    found = np.append(*noised(weights)) - np.append(*objective()[0](weights))
    np.testing.assert_allclose(found, wanted, atol=1e-9)


@pytest.mark.parametrize("chain", [True, False])
@pytest.mark.parametrize(
    "settings",
    [
        {"l2": 0},
        {"l2": 2.0},
        {"noise": Dropout(0.3)},
        {"noise": GaussianNoise(0.7)},
        {"noise": GaussianNoise(0.7, additive=True)},
        {"noise": Dropout(), "unlabelled": (MORE, MORE_OFFSETS)},
    ],
)
def test_gradients_equal_finite_differences(chain, settings):
    function, weights = objective(chain, **settings)
    numeric = approx_fprime(weights, lambda w: function(w)[0], 1e-7)
    np.testing.assert_allclose(function(weights)[1], numeric, atol=1e-4)


def test_gaussian_dropout_equals_its_integral_and_finite_differences():
    function, flat = objective(False, classes=2, l2=0, noise=Dropout(0.2), approximation="gaussian")
    weights = function.unpack(flat)
    lags = (X @ weights.emissions + weights.bias) @ [-1, 1] * (1 - 2 * (LABELS % 2))
    spreads = np.sqrt((X**2 @ weights.emissions**2).sum(1) / 4)
    wanted = quad(lambda z: np.logaddexp(0, lags + spreads * z).sum() * norm.pdf(z), -9, 9)[0]
    assert function(flat)[0] == pytest.approx(wanted, abs=1e-5)
    numeric = approx_fprime(flat, lambda w: function(w)[0], 1e-7)
    np.testing.assert_allclose(function(flat)[1], numeric, atol=1e-4)


@pytest.mark.parametrize("noise", [Dropout(0.01), GaussianNoise(0.1), GaussianNoise(0.1, True)])
def test_the_penalty_approaches_sampled_noise_when_that_is_small(noise):
    function, flat = objective(False, noise=noise)
    weights, random, shape = function.unpack(flat), np.random.default_rng(2), (40_000, 8, 4, 3)
    if isinstance(noise, Dropout):
        change = X[..., None] * ((random.random(shape) > noise.rate) / (1 - noise.rate) - 1)
    else:
        change = random.normal(0, noise.sigma, shape) * (1 if noise.additive else X[..., None])
    scores, change = X @ weights.emissions + weights.bias, (change * weights.emissions).sum(2)
    first_order = (softmax(scores, 1) * change).sum(2)  # its mean is 0, and it only adds variance
    sampled = (logsumexp(scores + change, 2) - logsumexp(scores, 1) - first_order).mean(0).sum()
    assert function(flat)[0] - objective(False)[0](flat)[0] == pytest.approx(sampled, rel=0.1)


def test_without_noise_or_chains_it_is_scikit_learns_model():
    x, y = np.random.default_rng(3).normal(size=(90, 5)), np.arange(90) % 3
    peer = LogisticRegression(C=0.5, tol=1e-10, max_iter=1000).fit(x, y)
    ours = CRFObjective(LabellingProblem(x, y), Likelihood(l2=2, tolerance=0)).fit()
    np.testing.assert_allclose(ours.emissions.T, peer.coef_, atol=1e-5)
    np.testing.assert_allclose(ours.bias - ours.bias.mean(), peer.intercept_, atol=1e-5)


@pytest.mark.parametrize("l2", [0.0, 1.0])
def test_the_crf_is_crfsuites(l2, tmp_path):
    random = np.random.default_rng(4)
    x = np.column_stack([random.random((600, 5)) < 0.4, np.ones(600)])
    y = (x[:, 0] + (random.random(600) < 0.4) * random.integers(3, size=600)).astype(int) % 3
    offsets = range(0, 601, 6)
    peer = pycrfsuite.Trainer(verbose=False)
    peer.set_params({"c2": l2 / 2, "epsilon": 1e-8, "delta": 1e-10})
    peer.set_params({"feature.possible_states": True, "feature.possible_transitions": True})
    items = [[list(map(str, np.flatnonzero(row))) for row in rows] for rows in np.split(x, 100)]
    for sequence, labels in zip(items, np.split(y, 100), strict=True):
        peer.append(sequence, list(map(str, labels)))
    peer.train(str(tmp_path / "model"))
    settings = Likelihood(l2, bias=False, iterations=500, tolerance=0)
    *_, (weights, value) = CRFObjective(LabellingProblem(x, y, offsets), settings).steps()
    assert value == pytest.approx(peer.logparser.last_iteration["loss"], abs=1e-3)
    tagger = pycrfsuite.Tagger()
    tagger.open(str(tmp_path / "model"))
    assert weights.predict(x, offsets).tolist() == [int(t) for s in items for t in tagger.tag(s)]


def test_a_gradient_too_small_for_single_precision_does_not_divide_by_zero():
    def vanishing(x):
        return float(np.exp(-x).sum()), -np.exp(-x)

    *_, (point, value) = descend(vanishing, np.zeros(2), np.ones(2), 300, 0)
    assert np.isfinite(point).all()
    assert value < 1e-30


def test_separable_data_with_no_penalty_ends_at_finite_weights():
    problem = LabellingProblem(np.eye(4) * 1000, [0, 1, 0, 1], [0, 2, 4])
    weights = CRFObjective(problem, Likelihood(l2=0, iterations=300)).fit()
    assert all(np.isfinite(part).all() for part in weights)
    assert weights.predict(np.eye(4) * 1000, [0, 2, 4]).tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Dropout(1.0), "below 1"),
        (lambda: Likelihood(noise=0.5), "must be Dropout"),
        (lambda: objective(noise=Dropout(), approximation="gaussian"), "two classes"),
        (lambda: objective(unlabelled=(MORE, MORE_OFFSETS)), "through noise"),
        (lambda: objective(unlabelled=(MORE,), noise=Dropout()), "their offsets"),
        (lambda: objective(False, (MORE[:, :3],), noise=Dropout()), "4 columns"),
    ],
)
def test_misuse_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("size", [1, 5, 8, 9, 20])
def test_products_equal_numpys(size):
    random = np.random.default_rng(size)
    right, left = random.normal(size=(4, size)), random.normal(size=(8, size))
    np.testing.assert_allclose(times(csr_array(X), right), X @ right)
    np.testing.assert_allclose(transposed_times(csr_array(X), left), X.T @ left)
