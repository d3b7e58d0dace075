"""Choosing a page for every span at once, when pairs of choices have scores too."""

import numpy as np

from latentnlp.core import InputError
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled

MOST_EXACT = 300  # options


def choose_jointly(
    scores: Floats, offsets: Ints, pairs: Floats, none: Floats | None = None, beam: int | None = 50
) -> Ints:
    """For each span one of its options, `offsets[i]` to `offsets[i + 1]`, or -1 for none.

    It maximises the sum of the chosen `scores`, of `pairs[i, j]` over chosen i < j, and of `none`
    over spans with no choice. With no `none`, every span must choose. The beam goes from left to
    right. With no `beam`, an integer program finds the exact best.
    """
    empty = np.full(len(offsets) - 1, -np.inf) if none is None else np.asarray(none, float)
    if (
        pairs.shape != (len(scores),) * 2
        or offsets[-1] != len(scores)
        or len(empty) != len(offsets) - 1
    ):
        raise InputError("the scores, the offsets and the pairs must have the same options")
    if offsets[0] or (np.diff(offsets) < 1).any() or (beam is not None and beam < 1):
        raise InputError("each span needs an option, and the beam a place")
    if beam is None and len(scores):
        return _exact(scores, offsets, pairs, empty)
    return _beam(scores / 1, offsets, pairs / 1, empty, beam or 1)


def _exact(scores: Floats, offsets: Ints, pairs: Floats, none: Floats) -> Ints:
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import block_array, eye_array

    if len(scores) > MOST_EXACT:
        raise InputError(
            f"{len(scores):,} options are too many to solve exactly; the most is {MOST_EXACT}"
        )
    owners, size = np.arange(len(none)).repeat(np.diff(offsets)), len(scores)
    first, second = np.nonzero(pairs * (owners[:, None] < owners))
    unit, both, needed = eye_array(size, format="csr"), eye_array(len(first)), np.isinf(none)
    # A pair's variable is at most each of its two, and at least their sum less one.
    rows = [
        [eye_array(len(none), format="csr")[owners].T, None],
        [unit[first], -both],
        [unit[second], -both],
        [-unit[first] - unit[second], both],
    ]
    low = np.concatenate([needed, np.zeros(2 * len(first)), -np.ones(len(first))])
    high = np.concatenate([np.ones(len(none)), np.full(3 * len(first), np.inf)])
    gains = np.append(scores - np.where(needed, 0, none)[owners], pairs[first, second])
    whole, limits = np.arange(len(gains)) < size, LinearConstraint(block_array(rows), low, high)
    found = milp(
        -gains,
        constraints=limits,
        integrality=whole,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    chosen, on = np.full(len(none), -1), np.flatnonzero(found.x[:size] > 0.5)
    chosen[owners[on]] = on
    return chosen


@compiled
def _beam(scores: Floats, offsets: Ints, pairs: Floats, none: Floats, beam: int) -> Ints:
    paths, totals = np.full((1, len(none)), -1), np.zeros(1)
    for span in range(len(none)):
        width = offsets[span + 1] - offsets[span] + 1
        costs = np.empty(len(paths) * width)
        for n in range(len(paths)):
            costs[n * width] = -totals[n] - none[span]
            for k in range(1, width):
                option = offsets[span] + k - 1
                total = totals[n] + scores[option]
                for earlier in paths[n, :span]:
                    total += pairs[earlier, option] if earlier >= 0 else 0.0
                costs[n * width + k] = -total
        kept = np.argsort(costs, kind="mergesort")[: min(beam, np.isfinite(costs).sum())]
        paths, totals = paths[kept // width], -costs[kept]
        for n, place in enumerate(kept):
            paths[n, span] = offsets[span] + place % width - 1 if place % width else -1
    return paths[0]
