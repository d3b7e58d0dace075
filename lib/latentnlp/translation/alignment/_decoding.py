"""From a trained pair of models to links."""

from itertools import pairwise
from typing import TypeAlias

import numpy as np

from latentnlp.core import InputError
from latentnlp.kernels._arrays import Floats
from latentnlp.kernels._checks import split
from latentnlp.translation.alignment._problem import AlignmentProblem
from latentnlp.translation.alignment._symmetrize import HEURISTICS, Link, symmetrize

Decoded: TypeAlias = tuple[list[Link], list[float]]  # the scores are there only if asked for

METHODS = ("posterior", "forward", "reverse", *HEURISTICS)
DEFAULT_THRESHOLD = 0.3  # within 0.3 of the best AER on Hansards dev, from 500 pairs to 100,000


def checked_threshold(method: str, threshold: float | None) -> float | None:
    """The threshold for this method, or None if it starts from the best alignments."""
    if method not in METHODS:
        raise InputError.unknown("method", method, METHODS)
    if threshold is None:
        return DEFAULT_THRESHOLD if method == "posterior" else None
    if method in HEURISTICS:
        raise InputError(f"{method} joins the two best alignments, and takes no threshold")
    if not 0 < threshold <= 1:
        raise InputError(f"the threshold must be above 0 and at most 1, not {threshold}")
    return threshold


def decode(
    chunk: AlignmentProblem, theta: Floats, method: str, threshold: float | None, scored: bool
) -> list[Decoded]:
    if threshold is not None:
        return _above(chunk, _scores(chunk.posteriors(theta)[0], method), threshold, scored)
    alignments = _best(chunk, theta, method)
    if not scored:
        return [(links, []) for links in alignments]
    grids = (_scores(grid, method) for grid in chunk.grids(theta))
    return [
        (links, [float(grid[link]) for link in links])
        for links, grid in zip(alignments, grids, strict=True)
    ]


def _scores(both: Floats, method: str) -> Floats:
    return both[0] if method == "forward" else both[1] if method == "reverse" else both[0] * both[1]


def _above(
    chunk: AlignmentProblem, scores: Floats, threshold: float, scored: bool
) -> list[Decoded]:
    cells = np.flatnonzero(scores >= threshold)
    bounds = np.searchsorted(cells, chunk.cell_offsets)
    pairs = np.repeat(np.arange(len(chunk)), np.diff(bounds))
    widths = np.diff(chunk.bitext.target_offsets)[pairs]
    rows, columns = np.divmod(cells - chunk.cell_offsets[pairs], widths)
    links = list(zip(rows.tolist(), columns.tolist(), strict=True))
    kept = scores[cells].tolist() if scored else []
    return [(links[start:end], kept[start:end]) for start, end in pairwise(bounds.tolist())]


def _best(chunk: AlignmentProblem, theta: Floats, method: str) -> list[list[Link]]:
    of_target, of_source = chunk.best_links(theta)
    alignments = []
    for sources, targets in zip(
        split(of_target, chunk.bitext.target_offsets),
        split(of_source, chunk.bitext.source_offsets),
        strict=True,
    ):
        forward = [(i, j) for j, i in enumerate(sources.tolist()) if i >= 0]
        reverse = [(i, j) for i, j in enumerate(targets.tolist()) if j >= 0]
        if method in HEURISTICS:
            alignments.append(symmetrize(forward, reverse, method))
        else:
            alignments.append(sorted(forward) if method == "forward" else reverse)
    return alignments
