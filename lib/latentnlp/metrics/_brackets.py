"""Labelled brackets, scored as EVALB does with Collins's settings."""

from collections import Counter
from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from latentnlp.core import InputError, Tree
from latentnlp.kernels._arrays import Ints

_PUNCTUATION = (",", ":", "``", "''", ".")


def bracket_counts(predicted: Iterable[Tree], gold: Iterable[Tree]) -> Ints:
    """For each sentence: brackets right, predicted and wanted, as `precision_recall` takes them.

    Tags are not brackets, words that the gold tree tags as punctuation take up no room, and PRT
    is the same as ADVP.
    """
    rows = []
    for number, (ours, theirs) in enumerate(zip(predicted, gold, strict=True), 1):
        if ours.words() != theirs.words():
            raise InputError(f"the two trees of sentence {number} have different words")
        places = list(accumulate((t not in _PUNCTUATION for _, t in theirs.tagged()), initial=0))
        found, wanted = Counter[tuple[str, int, int]](), Counter[tuple[str, int, int]]()
        _collect(ours, 0, places, found)
        _collect(theirs, 0, places, wanted)
        rows.append(((found & wanted).total(), found.total(), wanted.total()))
    return np.array(rows, np.int64).reshape(-1, 3)


def _collect(
    tree: Tree, start: int, places: list[int], found: Counter[tuple[str, int, int]]
) -> int:
    end = start
    for child in tree.children:
        end = end + 1 if isinstance(child, str) else _collect(child, end, places, found)
    if tree.branches and places[start] < places[end]:
        found["ADVP" if tree.label == "PRT" else tree.label, places[start], places[end]] += 1
    return end
