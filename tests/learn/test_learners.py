import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from latentnlp.learn import averaged_perceptron, katz_backoff, reject_threshold


@pytest.mark.parametrize("seed", range(5))
def test_perceptron_equals_the_mean_of_every_weight_vector(seed):
    dense = np.random.default_rng(seed).integers(-2, 3, (24, 5)).astype(float)
    lists = np.array([(start, start + 3) for start in range(0, 24, 4)])
    references = lists[:, 1] - np.arange(6) % 2  # some inside their list and some after it
    weights, history, random = np.zeros(5), [], np.random.default_rng(seed)
    for _ in range(4):
        for example in random.permutation(6):
            rows = dense[slice(*lists[example])]
            weights = weights + dense[references[example]] - rows[np.argmax(rows @ weights)]
            history.append(weights)

    found = averaged_perceptron(csr_array(dense), lists, references, passes=4, seed=seed)

    np.testing.assert_allclose(found, np.mean(history, axis=0), atol=1e-12)


def test_perceptron_refuses_rows_that_do_not_exist():
    with pytest.raises(ValueError, match="rows must be in"):
        averaged_perceptron(csr_array(np.eye(2)), np.array([[0, 2]]), np.array([2]))


def test_backoff_by_hand():
    rho = katz_backoff(np.array([3.0, 1, 0, 0]), np.array([9.0, 9, 3, 1]))
    np.testing.assert_allclose(rho, [2.5 / 4, 0.5 / 4, 0.75 / 4, 0.25 / 4])


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(1, 9)), min_size=1))
def test_backoff_is_a_distribution_with_no_zeros(pairs):
    rho = katz_backoff(*np.array(pairs, float).T)
    assert rho.sum() == pytest.approx(1)
    assert (rho > 0).all()


@given(st.lists(st.tuples(st.integers(-3, 3), st.booleans()), min_size=1), st.integers(0, 3))
def test_no_threshold_has_a_better_f(predictions, unanswered):
    total = len(predictions) + unanswered

    def f_measure(threshold):
        kept = [correct for score, correct in predictions if score >= threshold]
        return 2 * sum(kept) / (len(kept) + total)

    chosen = reject_threshold(*zip(*predictions, strict=True), total)
    assert f_measure(chosen) == max(map(f_measure, range(-3, 4)))


def test_nothing_is_rejected_without_a_gain():
    assert reject_threshold([2.0, 1.0], [True, True], 2) == -np.inf
