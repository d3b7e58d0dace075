"""Scores for dependency trees."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np

from latentnlp.core import UNTAGGED, InputError
from latentnlp.kernels._arrays import Ints

_PENN_PUNCTUATION = {"``", "''", ":", ",", "."}
_SKIPS = ("unicode", "penn", "nothing")


class _Tree(Protocol):
    @property
    def words(self) -> Sequence[str]: ...
    @property
    def tags(self) -> Sequence[str]: ...
    @property
    def heads(self) -> Sequence[int]: ...
    @property
    def labels(self) -> Sequence[str]: ...


class AttachmentScores(NamedTuple):
    """In per cent; NaN where there is nothing to count.

    Of all words: UAS has the right head, LAC the right label, and LAS both. The right head among
    words that are not roots (DA), roots (RA) and leaves of the gold tree (LA). CA is sentences.
    """

    UAS: float
    LAS: float
    LAC: float
    DA: float
    RA: float
    CA: float
    LA: float


def attachment_counts(found: Iterable[_Tree], gold: Iterable[_Tree], skip: str = "unicode") -> Ints:
    """A row for each sentence, whose column sums go to `attachment_scores`.

    Punctuation is skipped: words made only of "unicode" punctuation, as in the CoNLL-X task; words
    with a "penn" tag for it; or "nothing".
    """
    if skip not in _SKIPS:
        raise InputError.unknown("kind of punctuation", skip, _SKIPS)
    rows: list[list[int]] = []
    for guess, truth in zip(found, gold, strict=True):
        if not len(guess.heads) == len(truth.heads) == len(truth.words):
            raise InputError(f"sentence {len(rows) + 1} needs a head for each word, in both trees")
        if skip == "penn":
            scored = [n for n, tag in enumerate(truth.tags) if tag not in _PENN_PUNCTUATION]
        else:
            scored = [n for n, w in enumerate(truth.words) if skip == "nothing" or _is_word(w)]
        ours, theirs = (tree.labels or [UNTAGGED] * len(tree.heads) for tree in (guess, truth))
        attached = {n for n in scored if guess.heads[n] == truth.heads[n]}
        labelled = {n for n in scored if ours[n] == theirs[n]}
        roots = {n for n in scored if truth.heads[n] == 0}
        leaves = set(scored) - {head - 1 for head in truth.heads}
        sets = attached, attached & labelled, labelled, attached & roots, roots, attached & leaves
        rows.append([*map(len, sets), len(leaves), len(scored), len(attached) == len(scored), 1])
    return np.array(rows, np.int64).reshape(-1, 10)


def attachment_scores(*totals: float) -> AttachmentScores:
    """From the column sums of `attachment_counts`."""
    heads, both, labels, found_roots, roots, found_leaves, leaves, words, whole, sentences = totals
    parts = [
        (heads, words),
        (both, words),
        (labels, words),
        (heads - found_roots, words - roots),
        (found_roots, roots),
        (whole, sentences),
        (found_leaves, leaves),
    ]
    return AttachmentScores(*(100 * float(a / b) if b else math.nan for a, b in parts))


@cache
def _is_word(token: str) -> bool:
    return not all(unicodedata.category(character).startswith("P") for character in token)
