import numpy as np
import pytest
from scipy import stats

from latentnlp.metrics import Interval, bootstrap, paired_bootstrap, precision_recall


def test_precision_recall_gives_the_printed_spanish_row():
    assert np.round(precision_recall(198, 208, 250), 2).tolist() == [95.19, 79.20, 86.46]
    assert precision_recall(0, 0, 5) == (0, 0, 0)


def test_bootstrap_agrees_with_scipy():
    values = np.random.default_rng(0).normal(size=200)
    ours = bootstrap(values[:, None], lambda total: total / 200, resamples=5000)
    theirs = stats.bootstrap([values], np.mean, method="percentile", random_state=1)
    assert ours.estimate == pytest.approx(values.mean())
    assert ours[1:] == pytest.approx(tuple(theirs.confidence_interval), abs=0.01)


def test_pairing_removes_the_noise_that_two_systems_share():
    noisy = np.random.default_rng(0).normal(scale=50, size=(100, 1))
    assert paired_bootstrap(noisy + 1, noisy, lambda total: total / 100) == pytest.approx((1, 1, 1))


def test_an_interval_prints_with_its_bounds():
    assert f"{Interval(1, -0.5, 2.26)}" == "+1.0 (95% interval -0.5 to +2.3)"
