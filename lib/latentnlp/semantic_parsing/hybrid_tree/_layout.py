"""How the weights of one node over one sentence of n words lie in a flat row.

A node's sequence holds words and three markers: EDGE (BEGIN as a context, END as a symbol) and
its children FIRST and SECOND. With one symbol of context there are only 7n + 9 possible events:

    enter[marker, i]        word i after a marker
    follow[i]               word i after word i - 1
    leave[marker, i]        a marker after word i
    direct[marker, marker]  a marker after a marker
"""

import re

import numpy as np

from latentnlp.kernels._arrays import Floats, Ints

EDGE, FIRST, SECOND = range(3)
UNKNOWN = 3  # the symbol of every word not met in training; real words come after it

# A pattern's number is 8 * swapped + 4 * words before + 2 * words between + words after.
PATTERNS = 16
PATTERNS_BY_ARITY = ((0,), (0, 1, 4, 5), tuple(range(PATTERNS)))


def pattern_number(pattern: str) -> int:
    """The number of a pattern written as in the paper: `w`, `wY`, `ZwYw`."""
    if not re.fullmatch("w|w?Yw?(Zw?)?|w?Zw?Yw?", pattern):
        raise ValueError(f"{pattern!r} is not a hybrid pattern")
    if pattern == "w":
        return 0
    swapped, between = pattern.lstrip("w")[0] == "Z", "w" in pattern.strip("w")
    return 8 * swapped + 4 * pattern.startswith("w") + 2 * between + pattern.endswith("w")


def events(words: Ints) -> tuple[Ints, Ints]:
    """The context and the symbol of each place in a row."""
    markers, n = np.arange(3), len(words)
    each_marker, all_words = np.repeat(markers, n), np.tile(words, 3)
    contexts = np.concatenate([each_marker, np.roll(words, 1), all_words, np.repeat(markers, 3)])
    symbols = np.concatenate([all_words, words, each_marker, np.tile(markers, 3)])
    return contexts, symbols


def span_row(n: int, spans: list[tuple[int, int, float]]) -> Floats:
    """The row of a leaf that covers one of these disjoint (start, end, weight) spans, whole."""
    row = np.zeros(7 * n + 9)
    for start, end, weight in spans:
        row[start] = weight
        row[3 * n + start + 1 : 3 * n + end] = 1
        row[4 * n + end - 1] = 1
    return row
