import math

import numpy as np
import pytest
from nltk.lm import WittenBellInterpolated
from nltk.util import everygrams
from scipy.optimize import approx_fprime
from scipy.sparse import csr_array
from sklearn.linear_model import LogisticRegression

from latentnlp.learn import NgramModel, fit_choices
from latentnlp.learn._choices import choice_objective


def test_the_gradient_agrees_with_finite_differences():
    random = np.random.default_rng(0)
    features = csr_array(random.normal(size=(12, 5)) * (random.random((12, 5)) < 0.6))
    objective = choice_objective(features, [0, 1, 4, 4, 12], random.integers(3, size=12), 0.3)
    point = random.normal(size=5)
    assert objective(point)[1] == pytest.approx(
        approx_fprime(point, lambda x: objective(x)[0]), abs=1e-5
    )


def test_with_the_same_candidates_it_is_multinomial_regression():
    random = np.random.default_rng(1)
    inputs, labels, times = (
        random.normal(size=(60, 4)),
        random.integers(3, size=60),
        1 + np.arange(60) % 3,
    )
    features = csr_array(np.vstack([np.kron(np.eye(3), row) for row in inputs]))
    ours = fit_choices(
        features, np.arange(61) * 3, (np.eye(3)[labels] * times[:, None]).ravel(), 0.5
    )
    peer = LogisticRegression(C=2, fit_intercept=False, tol=1e-9).fit(inputs, labels, times)
    assert ours == pytest.approx(peer.coef_.ravel(), abs=1e-4)


def test_the_language_model_sums_to_one_and_interpolates_as_nltk_does():
    texts = [text.split() for text in ["a b c", "a b a", "b c", "c c a b"]]
    ours, peer = NgramModel(texts), WittenBellInterpolated(3)
    for history in [], ["a"], ["a", "b"], ["x", "c"], ["b", "x"]:
        assert sum(
            math.exp(ours.log_probability(x, history)) for x in [*"abcx", ""]
        ) == pytest.approx(1)
    peer.fit([everygrams(["<", "<", *text, ""], max_len=3) for text in texts], [*"abc<", ""])
    # NLTK does not smooth its unigrams, so it is given ours.
    peer.estimator.unigram_score = lambda word: math.exp(ours.log_probability(word, ["x"]))
    for word in "abc":
        assert math.exp(ours.log_probability(word, ["a", "b"])) == pytest.approx(
            peer.score(word, ["a", "b"])
        )
