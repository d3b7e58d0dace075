import numpy as np
import pytest

from latentnlp.learn import fit_mert
from latentnlp.learn._mert import line_search

OFFSETS = np.arange(0, 201, 10)


def share(totals):
    return totals[:, 0] / totals[:, 1]


def outcome(features, counts, weights):
    best = OFFSETS[:-1] + (features @ weights).reshape(-1, 10).argmax(1)
    return share(counts[best].sum(0, keepdims=True))[0]


@pytest.mark.parametrize("seed", range(5))
def test_no_point_of_a_fine_grid_beats_the_line_search(seed):
    random = np.random.default_rng(seed)
    features, counts = random.normal(size=(200, 3)), random.integers(1, 9, (200, 2))
    features[:, 0] = features[:, 0].round()  # parallel lines
    weights, axis = random.normal(size=3), np.eye(3)[seed % 2]
    step, value = line_search(features, OFFSETS, counts, share, weights, axis)
    assert value == pytest.approx(outcome(features, counts, weights + step * axis))
    grid = [outcome(features, counts, weights + x * axis) for x in np.linspace(-20, 20, 2001)]
    assert value >= max(grid) - 1e-9


def test_it_finds_planted_weights():
    features, planted = np.random.default_rng(0).normal(size=(200, 2)), np.array([0.7, -0.3])
    scores = (features @ planted).reshape(-1, 10)
    counts = np.column_stack([(scores == scores.max(1, keepdims=True)).ravel(), np.ones(200, int)])
    found = fit_mert(features, OFFSETS, counts, share, np.ones(2))
    assert outcome(features, counts, found) == 1
    np.testing.assert_allclose(found, planted, atol=0.1)
