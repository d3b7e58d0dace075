"""L-BFGS for millions of weights.

SciPy's takes longer over each step than a CRF's gradient does, and its sums depend on the CPU.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from latentnlp.kernels._arrays import Floats
from latentnlp.kernels._jit import compiled

Objective: TypeAlias = Callable[[Floats], tuple[float, Floats]]
_Singles: TypeAlias = NDArray[np.float32]  # enough for a direction, and half the memory traffic

_MEMORY, _TRIALS, _PATIENCE = 6, 25, 10
_DECREASE, _FLATTENING = 1e-4, 0.9


def descend(
    objective: Objective, start: Floats, scales: Floats, iterations: int, tolerance: float
) -> Iterator[tuple[Floats, float]]:
    """Yield the start and then each point reached, with its value.

    `scales` guesses each weight's inverse curvature. It stops when ten steps have gained less than
    `tolerance` of the value (or of 1), or when no step goes down.
    """
    point, (value, gradient) = start, objective(start)
    history: deque[tuple[_Singles, _Singles, float]] = deque(maxlen=_MEMORY)
    values, size = [value], 1 / math.sqrt(_inner(gradient, gradient * scales) or 1.0)
    yield point, value
    for _ in range(iterations):
        direction = _direction(gradient, history, scales, size)
        if (found := _line_search(objective, point, value, gradient, direction)) is None:
            return
        moved, changed, overlap, spread = _differences(found[0], point, found[2], gradient, scales)
        if overlap > 1e-10 * spread > 0:
            history.append((moved, changed, overlap))
            size = overlap / spread
        point, value, gradient = found
        values.append(value)
        yield point, value
        gain = values[-_PATIENCE - 1] - value if len(values) > _PATIENCE else math.inf
        if gain <= tolerance * max(abs(value), 1.0):
            return


def _direction(
    gradient: Floats, history: deque[tuple[_Singles, _Singles, float]], scales: Floats, size: float
) -> Floats:
    """The two-loop recursion. Each sweep over memory makes one change and the next product."""
    direction, shares = -gradient, []
    factor, pending = 0.0, history[0][0] if history else np.empty(0, np.float32)
    for moved, changed, overlap in reversed(history):
        shares.append(_add_then_inner(direction, factor, pending, moved) / overlap)
        factor, pending = -shares[-1], changed
    _add_then_scale(direction, factor, pending, scales, size)
    factor = 0.0
    for moved, changed, overlap in history:
        factor = shares.pop() - _add_then_inner(direction, factor, pending, changed) / overlap
        pending = moved
    _add_then_inner(direction, factor, pending, pending)
    return direction


def _line_search(
    objective: Objective, point: Floats, value: float, gradient: Floats, direction: Floats
) -> tuple[Floats, float, Floats] | None:
    """Bisect to a step that meets the weak Wolfe conditions, or else the longest that goes down."""
    slope, step, low, high, best = _inner(gradient, direction), 1.0, 0.0, math.inf, None
    for _ in range(_TRIALS if slope < 0 else 0):
        trial = point + direction if step == 1 else point + step * direction
        reached, new_gradient = objective(trial)
        if not reached < value + _DECREASE * step * slope:
            high = step
        else:
            best, low = (trial, reached, new_gradient), step
            if high < math.inf or _inner(new_gradient, direction) >= _FLATTENING * slope:
                break
        step = (low + high) / 2 if high < math.inf else 4 * step
    return best


@compiled
def _inner(first: Floats, second: Floats) -> float:
    total = 0.0
    for n in range(len(first)):
        total += first[n] * second[n]
    return total


@compiled
def _add_then_inner(vector: Floats, factor: float, added: _Singles, other: _Singles) -> float:
    """Two sums run side by side, so that no addition waits for the one before."""
    even = odd = 0.0
    for n in range(len(added) // 2):
        first = vector[2 * n] + factor * added[2 * n]
        second = vector[2 * n + 1] + factor * added[2 * n + 1]
        vector[2 * n], vector[2 * n + 1] = first, second
        even, odd = even + first * other[2 * n], odd + second * other[2 * n + 1]
    if len(added) % 2:
        vector[-1] += factor * added[-1]
        even += vector[-1] * other[-1]
    return even + odd


@compiled
def _add_then_scale(
    vector: Floats, factor: float, added: _Singles, scales: Floats, size: float
) -> None:
    for n in range(len(vector)):
        vector[n] = (vector[n] + (factor * added[n] if factor else 0.0)) * scales[n] * size


@compiled
def _differences(
    point: Floats, old_point: Floats, gradient: Floats, old_gradient: Floats, scales: Floats
) -> tuple[_Singles, _Singles, float, float]:
    moved, changed = np.empty(len(point), np.float32), np.empty(len(point), np.float32)
    overlap = spread = 0.0
    for n in range(len(point)):
        moved[n], changed[n] = point[n] - old_point[n], gradient[n] - old_gradient[n]
        change = float(changed[n])
        overlap, spread = overlap + moved[n] * change, spread + change * change * scales[n]
    return moved, changed, overlap, spread
