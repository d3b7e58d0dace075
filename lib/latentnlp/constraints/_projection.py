"""The E-step of Unified EM under linear constraints (Samdani et al. 2012, Algorithm 2)."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from latentnlp.constraints._linear import InfeasibleError, Linear, stacked
from latentnlp.core import InputError
from latentnlp.kernels._arrays import Floats
from latentnlp.kernels._jit import compiled
from latentnlp.learn._tempered import checked_gamma

Expectation: TypeAlias = Callable[[Floats, float], Floats]

_FIRST_STEP, _LONGEST_STEP, _GROWTH, _SHRINKING = 0.3, 3.0, 1.2, 0.5


class Projection(NamedTuple):
    """The expected parts, each row's multiplier, and the most that a hard row is exceeded by."""

    parts: Floats
    multipliers: Floats
    excess: float


def project(
    expect: Expectation,
    scores: ArrayLike,
    constraints: Iterable[Linear],
    gamma: float = 1.0,
    steps: int = 500,
    tolerance: float = 1e-4,
) -> Projection:
    """The q that maximises E[score] + gamma * entropy, while its expectations obey the constraints.

    `expect(scores, gamma)` gives the expected parts when a structure's chance goes with
    exp(score / gamma), and at gamma 0 the parts of the best structure. A soft constraint pays for
    each unit of expected excess.

    The dual is climbed for `steps`, or until no row is off by more than `tolerance`. Each row has
    its own step, which grows while its slope keeps its sign. At gamma 0 the result is the last
    best structure, which need not be feasible.
    """
    gamma, base = checked_gamma(gamma), np.asarray(scores, float).ravel()
    if steps < 0 or not (base < math.inf).all():
        raise InputError("steps cannot be negative, and no score may be NaN or infinity")
    rows, limits, caps = stacked(list(constraints), len(base))
    columns, multipliers, signs = rows.T.tocsr(), np.zeros(len(limits)), np.zeros(len(limits))
    # The dual's curvature grows as 1 / gamma.
    sizes = np.full(len(limits), _FIRST_STEP * (gamma or 1))
    for step in range(steps + 1):
        parts = np.ravel(expect(base - columns @ multipliers, gamma))
        slopes = rows @ parts - limits
        if step == steps or not _climb(multipliers, slopes, caps, sizes, signs, tolerance):
            break
    hard = caps == math.inf
    excess = np.maximum(slopes, 0) * hard
    if excess.max(initial=0) > tolerance:
        # If no structure obeys some weighted sum of the rows, no mixture obeys them all.
        for mix in (multipliers * hard, excess, 1.0 * (excess > tolerance)):
            least = np.ravel(expect(np.where(base > -math.inf, -(columns @ mix), base), 0))
            if (mix * (rows @ least - limits)).sum() > 1e-7 * mix.sum():
                raise InfeasibleError
    return Projection(parts, multipliers, float(excess.max(initial=0)))


@compiled
def _climb(
    multipliers: Floats, slopes: Floats, caps: Floats, sizes: Floats, signs: Floats, small: float
) -> bool:
    """One step, unless every multiplier is level or held at an end of its range."""
    steepest = 0.0
    for row, slope in enumerate(slopes):
        if multipliers[row] < caps[row] if slope > 0 else multipliers[row] > 0:
            steepest = max(steepest, abs(slope))
    if steepest <= small:
        return False
    for row, slope in enumerate(slopes):
        free = multipliers[row] < caps[row] if slope > 0 else multipliers[row] > 0
        sign = np.sign(slope) if free and abs(slope) > small / 4 else 0.0
        if sign * signs[row] < 0:
            sizes[row], sign = sizes[row] * _SHRINKING, 0.0
        elif sign * signs[row] > 0:
            sizes[row] = min(sizes[row] * _GROWTH, _LONGEST_STEP)
        multipliers[row] = min(max(multipliers[row] + sign * sizes[row], 0.0), caps[row])
        signs[row] = sign
    return True
