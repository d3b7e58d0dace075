"""Linear constraints on a structure's parts, and the best structure under them."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import block_diag, csr_array, eye_array, hstack, vstack

from latentnlp.core import InputError
from latentnlp.kernels._arrays import Bools, Floats, Ints
from latentnlp.learn._sparse import checked_matrix

_SOLVED, _INFEASIBLE = 0, 2
_ROUNDING = 1e-9


class InfeasibleError(InputError):
    """The hard constraints cannot all hold."""

    def __init__(self, message: str = "the hard constraints are infeasible") -> None:
        super().__init__(message)


def checked_penalty(penalty: float) -> float:
    if not isinstance(penalty, int | float) or not penalty >= 0:
        raise InputError(f"a penalty must be a number from 0 up, not {penalty!r}")
    return float(penalty)


class Linear:
    """`at_least <= weights @ parts <= at_most`, for one row of weights or a matrix of them.

    With an infinite `penalty` it is hard. Otherwise each unit of excess costs that much or, if it
    is not `graded`, any excess costs it once.
    """

    def __init__(
        self,
        weights: Any,
        *,
        at_least: ArrayLike = -math.inf,
        at_most: ArrayLike = math.inf,
        penalty: float = math.inf,
        graded: bool = True,
    ) -> None:
        rows = checked_matrix([weights] if np.ndim(weights) == 1 else weights)
        try:
            high, low = (np.broadcast_to(x, rows.shape[0]) * 1.0 for x in (at_most, at_least))
        except (TypeError, ValueError):
            raise InputError("a limit must be one number, or one for each row") from None
        limits = np.append(high, -low)
        if not (limits > -math.inf).all():
            raise InputError("a limit must be a number that a sum can reach")
        kept = np.flatnonzero(limits < math.inf)
        self._rows: csr_array = vstack([rows, -rows], "csr")[kept]
        self._limits: Floats = limits[kept]
        self.penalty, self.graded = checked_penalty(penalty), graded

    def violations(self, parts: ArrayLike) -> float:
        """How many times the penalty these parts pay."""
        excess = np.maximum(self._rows @ np.ravel(parts) - self._limits, 0)
        return float(excess.sum() if self.graded else excess.max(initial=0) > _ROUNDING)


def sums(places: Ints, parts: int, weights: Sequence[float] = (1,)) -> csr_array:
    """For each row of `places`, a row that weighs those parts."""
    data = np.broadcast_to(np.array(weights, float), places.shape).ravel()
    bounds = np.arange(len(places) + 1) * places.shape[1]
    return csr_array((data, places.ravel(), bounds), (len(places), parts))


def stacked(constraints: list[Linear], parts: int) -> tuple[csr_array, Floats, Floats]:
    """All the rows as `rows @ parts <= limits`, and the penalty of each."""
    for each in constraints:
        if each._rows.shape[1] != parts:
            raise InputError(f"a constraint weighs {each._rows.shape[1]} parts, not {parts}")
    return (
        vstack([csr_array((0, parts)), *(each._rows for each in constraints)], "csr"),
        np.concatenate([[], *(each._limits for each in constraints)]),
        np.repeat([c.penalty for c in constraints], [len(c._limits) for c in constraints]) * 1.0,
    )


def best_assignment(scores: ArrayLike, constraints: Iterable[Linear]) -> Bools:
    """The parts to switch on for the highest total score less penalties, by integer programming.

    A part whose score is minus infinity stays off.
    """
    # Importing this takes a third of a second, which most commands can spare.
    from scipy.optimize import Bounds, LinearConstraint, milp

    gains, listed = np.asarray(scores, float).ravel(), list(constraints)
    if not len(gains) or not (gains < math.inf).all():
        raise InputError("there must be at least one score, and none may be NaN or infinity")
    rows, limits, _ = stacked(listed, len(gains))
    slacks = [_slacks(each) for each in listed]
    owners = [c for c, slack in zip(listed, slacks, strict=True) for _ in range(slack.shape[1])]
    possible = gains > -math.inf
    result = milp(
        np.append(np.where(possible, -gains, 0), [owner.penalty for owner in owners]),
        integrality=np.append(np.ones(len(gains)), [not owner.graded for owner in owners]),
        bounds=Bounds(0, np.append(possible, [math.inf] * len(owners))),
        constraints=LinearConstraint(
            hstack([rows, -block_diag([csr_array((0, 0)), *slacks])], "csr"), ub=limits
        ),
        options={"mip_rel_gap": 0},
    )
    if result.status == _INFEASIBLE:
        raise InfeasibleError
    if result.status != _SOLVED:
        raise InputError(f"the integer program was not solved: {result.message}")
    return result.x[: len(gains)] > 0.5


def _slacks(constraint: Linear) -> csr_array:
    """Columns that loosen the rows at a price: none, one for each row, or one for them all."""
    rows, limits = constraint._rows, constraint._limits
    if constraint.penalty == math.inf:
        return csr_array((len(limits), 0))
    if constraint.graded:
        return eye_array(len(limits), format="csr")
    return csr_array(np.maximum(rows.maximum(0).sum(1) - limits, 0)[:, None])
