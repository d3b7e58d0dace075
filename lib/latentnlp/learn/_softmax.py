"""Multinomial logistic regression over binary features, trained by AdaGrad."""

import math

import numpy as np
from numpy.typing import ArrayLike

from latentnlp.core._progress import progress
from latentnlp.kernels._arrays import Floats, Indices, Ints
from latentnlp.kernels._jit import compiled
from latentnlp.kernels._simd import LANES, load, splat, store

_NEGLIGIBLE = -30.0  # a class this far below the best has no probability worth an exp
_STEP_EXAMPLES = 200_000  # between chances for Ctrl-C


def fit_softmax(
    features: ArrayLike,
    labels: ArrayLike,
    shape: tuple[int, int],
    l2: float = 0.1,
    epochs: int = 5,
    rate: float = 0.5,
    seed: int = 0,
) -> Floats:
    """Weights of `shape` (features, classes) that lower -log p(labels) + l2 / 2 |weights|^2.

    Row n of `features` has the numbers of example n's features, and -1 in any unused place.
    A step touches only its example's features, each of which carries its share of the penalty.
    """
    table, answers = np.ascontiguousarray(features, np.int32), np.asarray(labels, np.int64)
    if table.ndim != 2 or answers.shape != (len(table),):
        raise ValueError("there must be a row of features for each label")
    if table.max(initial=-1) >= shape[0] or ((answers < 0) | (answers >= shape[1])).any():
        raise ValueError("a feature or a label lies outside the shape")
    width = -(-shape[1] // LANES) * LANES
    weights, squares = np.zeros(shape[0] * width), np.ones(shape[0])
    decay = l2 / np.maximum(np.bincount(table[table >= 0], minlength=shape[0]), 1)
    random = np.random.default_rng(seed)
    for _ in progress(range(epochs), "fitting"):
        order = random.permutation(len(table))
        for first in range(0, len(order), _STEP_EXAMPLES):
            part = order[first : first + _STEP_EXAMPLES]
            _steps(table, answers, part, weights, squares, decay, shape[1], width, rate)
    return np.ascontiguousarray(weights.reshape(shape[0], width)[:, : shape[1]])


@compiled
def _steps(
    table: Indices,
    labels: Ints,
    order: Ints,
    weights: Floats,
    squares: Floats,
    decay: Floats,
    classes: int,
    width: int,
    rate: float,
) -> None:
    """One step size serves all of a feature's classes, so that a step is a vector operation."""
    errors, places = np.zeros(width), table.shape[1]
    for example in order:
        for column in range(0, width, LANES):
            lanes = splat(0.0)
            for place in range(places):
                if table[example, place] >= 0:
                    lanes = lanes + load(weights, table[example, place] * width + column)
            store(errors, column, lanes)
        top, mass, square = -np.inf, 0.0, 0.0
        for label in range(classes):
            top = max(top, errors[label])
        for label in range(classes):
            score = errors[label] - top
            errors[label] = math.exp(score) if score > _NEGLIGIBLE else 0.0
            mass += errors[label]
        for label in range(classes):
            errors[label] = errors[label] / mass - (label == labels[example])
            square += errors[label] ** 2
        for place in range(places):
            feature = table[example, place]
            if feature < 0:
                continue
            squares[feature] += square
            step = rate / math.sqrt(squares[feature])
            keep, move = splat(1 / (1 + step * decay[feature])), splat(-step)
            for column in range(0, width, LANES):
                at = feature * width + column
                store(weights, at, (load(weights, at) + move * load(errors, column)) * keep)
