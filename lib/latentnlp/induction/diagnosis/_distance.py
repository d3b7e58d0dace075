"""How far one model is from another, whatever their labels are called (Section 5.1)."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from latentnlp.core import InputError
from latentnlp.induction.diagnosis._generative import GenerativeModel
from latentnlp.kernels._arrays import Ints

_GAIN = 1e-12


class Distance(NamedTuple):
    """Bounds on the least distance over all namings of the labels, and that as they are named.

    `other.permuted(order)` is as far from the truth as `upper`.
    """

    lower: float
    upper: float
    as_named: float
    order: list[int]


def parameter_distance(truth: GenerativeModel[Any], other: GenerativeModel[Any]) -> Distance:
    """Equations 1 and 2: the mean gap between parameters, weighted by their use under `truth`.

    The least is NP-hard to find. The lower bound matches labels by the parameters that name one
    label only. The upper bound starts from that matching, and swaps pairs while that helps.
    """
    same = type(truth) is type(other) and truth.symbols == other.symbols
    if not same or len(truth.labels) != len(other.labels):
        raise InputError("the two models must have the same kind, symbols and number of labels")
    size, uses = len(truth.labels), truth.expected_counts()
    used = np.flatnonzero((truth.theta > 0) & (uses > 0))
    weights, wanted = uses[used] / uses[used].sum(), truth.theta[used]
    labels = truth._process.labels[used]
    strides = truth._process.strides[used] * (labels >= 0)
    bases = used - (labels * strides).sum(1)

    def distance(order: Ints, rows: Ints) -> float:
        places = bases[rows] + (order[labels[rows]] * strides[rows]).sum(1)
        return float((weights[rows] * np.abs(wanted[rows] - other.theta[places])).sum())

    only, everything = labels.max(1, initial=-1), np.arange(len(used))
    single = ((labels == only[:, None]) | (labels < 0)).all(1)
    costs = np.zeros((size, size))
    for label in range(size):
        rows = np.flatnonzero(single & (only == label))
        costs[label] = [distance(np.full(size, partner), rows) for partner in range(size)]
    order = linear_sum_assignment(costs.round(12))[1]
    lower = costs[range(size), order].sum() + distance(order, np.flatnonzero(only < 0))

    naming, improved = [(labels == label).any(1) for label in range(size)], True
    while improved:
        improved = False
        for i, j in combinations(range(size), 2):
            rows, swapped = np.flatnonzero(naming[i] | naming[j]), order.copy()
            swapped[[i, j]] = order[[j, i]]
            if distance(swapped, rows) < distance(order, rows) - _GAIN:
                order, improved = swapped, True
    upper, as_named = distance(order, everything), distance(np.arange(size), everything)
    return Distance(float(lower), upper, as_named, order.tolist())
