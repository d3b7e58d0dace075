"""The binary SVM against liblinear, as scikit-learn wraps it."""

import statistics
import time
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from benchmarks._processes import Table, apart, peak_gigabytes
from benchmarks.crf import features
from latentnlp import data
from latentnlp.core._templates import FeatureIndex
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.learn import linear_svm

TOLERANCE, REPEATS = 0.1, 5


def liblinear(matrix: csr_array, signs: Ints, cost: float) -> Floats:
    from sklearn.svm import LinearSVC

    peer = LinearSVC(C=cost, dual=True, fit_intercept=False, tol=TOLERANCE, random_state=0)
    return peer.fit(matrix, signs).coef_[0]


def ours(matrix: csr_array, signs: Ints, cost: float) -> Floats:
    return linear_svm(matrix, signs, cost, TOLERANCE)


def measure(fit: Callable[[csr_array, Ints, float], Floats], cost: float) -> tuple[float, ...]:
    train, times = data.conll2002("esp").train, []
    keys = features(train)[0]
    matrix = FeatureIndex(keys).matrix(keys).sorted_indices()
    signs = np.array([1 if tag.endswith("ORG") else -1 for _, tags in train for tag in tags])
    weights = fit(matrix, signs, cost)  # this also compiles
    for _ in range(REPEATS):
        started = time.perf_counter()
        fit(matrix, signs, cost)
        times.append(time.perf_counter() - started)
    hinges = np.maximum(1 - signs * (matrix @ weights), 0)
    objective = weights @ weights / 2 + cost * hinges @ hinges
    return statistics.median(times), objective, peak_gigabytes()


def table() -> Table:
    rows = ["C|Time|liblinear|Ratio|Objective|liblinear|Peak memory|liblinear".split("|")]
    for cost in (0.0625, 1.0):
        times, objectives, peaks = zip(
            *(apart(measure, f, cost) for f in (ours, liblinear)), strict=True
        )
        rows.append(
            [
                f"{cost:g}",
                *(f"{seconds:.2f} s" for seconds in times),
                f"{times[0] / times[1]:.2f}",
                *(f"{value:.2f}" for value in objectives),
                *(f"{peak:.2f} GB" for peak in peaks),
            ]
        )
    return rows
