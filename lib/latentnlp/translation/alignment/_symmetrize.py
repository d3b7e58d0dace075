"""Joining two one-way alignments, by the heuristics of Koehn, Och and Marcu (2003)."""

from collections.abc import Iterable
from typing import TypeAlias

from latentnlp.core import InputError

Link: TypeAlias = tuple[int, int]

HEURISTICS = ("intersect", "union", "grow-diag", "grow-diag-final", "grow-diag-final-and")
_NEIGHBOURS = [(di, dj) for di in (-1, 0, 1) for dj in (-1, 0, 1) if di or dj]


def symmetrize(forward: Iterable[Link], reverse: Iterable[Link], heuristic: str) -> list[Link]:
    """Both alignments are (source position, target position) links, and so is the result.

    `grow-diag` starts from the intersection, and adds links of the union that touch a kept link
    and cover an unaligned word. `-final` then adds any that cover an unaligned word, and
    `-final-and` only those that cover two.
    """
    if heuristic not in HEURISTICS:
        raise InputError.unknown("symmetrisation", heuristic, HEURISTICS)
    first, second = set(forward), set(reverse)
    if heuristic == "union":
        return sorted(first | second)
    kept = first & second
    if heuristic == "intersect":
        return sorted(kept)
    sources, targets = {i for i, _ in kept}, {j for _, j in kept}

    def add(i: int, j: int, unaligned_words: int) -> bool:
        if (i not in sources) + (j not in targets) < unaligned_words:
            return False
        kept.add((i, j))
        sources.add(i)
        targets.add(j)
        return True

    growing = True
    while growing:
        growing = False
        for i, j in sorted((first | second) - kept):
            if any((i + di, j + dj) in kept for di, dj in _NEIGHBOURS):
                growing |= add(i, j, 1)
    if heuristic != "grow-diag":
        for i, j in sorted(first) + sorted(second):
            add(i, j, 2 if heuristic.endswith("-and") else 1)
    return sorted(kept)
