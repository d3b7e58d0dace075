"""BLEU-4 with one reference and no smoothing, by sacrebleu, as counts that can be resampled."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from latentnlp.kernels._arrays import Ints

_ORDERS = range(1, 5)
_INTEGER = re.compile(r"-?[0-9]{1,15}")


def bleu_counts(
    predicted: Iterable[Sequence[str]], references: Iterable[Sequence[str]], tolerance: int = 0
) -> Ints:
    """For each pair of token lists: the two lengths, the n-grams matched, and those predicted.

    The column sums are the arguments of `bleu`. With a `tolerance`, integers that differ by no more
    are equal. Each n-gram still matches one at most, and the best such pairing counts.
    """
    from sacrebleu import BLEU

    scorer, rows = BLEU(tokenize="none", smooth_method="none", effective_order=True), []
    for ours, theirs in zip(predicted, references, strict=True):
        found = scorer.sentence_score(" ".join(ours), [" ".join(theirs)])
        matched = (
            [_near(ours, theirs, n, tolerance) for n in _ORDERS] if tolerance else found.counts
        )
        rows.append([found.sys_len, found.ref_len, *matched, *found.totals])
    return np.array(rows, np.int64).reshape(-1, 2 + 2 * len(_ORDERS))


def bleu(length: float, reference_length: float, *counts: float) -> float:
    """From 0 to 100."""
    from sacrebleu import BLEU

    matched, predicted = (list(map(int, counts[n : n + len(_ORDERS)])) for n in (0, len(_ORDERS)))
    return BLEU.compute_bleu(matched, predicted, int(length), int(reference_length)).score


def _near(ours: Sequence[str], theirs: Sequence[str], order: int, tolerance: int) -> int:
    from scipy.optimize import linear_sum_assignment

    first, second, total = _numbers(ours, order), _numbers(theirs, order), 0
    for pattern in first.keys() & second.keys():
        if None in pattern:
            gaps = np.abs(np.array(first[pattern])[:, None] - second[pattern])
            close = gaps.max(2) <= tolerance
            total += int(close[linear_sum_assignment(close, maximize=True)].sum())
        else:
            total += min(len(first[pattern]), len(second[pattern]))
    return total


def _numbers(words: Sequence[str], order: int) -> dict[tuple[str | None, ...], list[list[int]]]:
    """The n-grams with their integers blanked, and the integers of each occurrence."""
    blanked, found = (
        [None if _INTEGER.fullmatch(word) else word for word in words],
        defaultdict(list),
    )
    for start in range(len(words) - order + 1):
        places = [n for n in range(start, start + order) if blanked[n] is None]
        found[tuple(blanked[start : start + order])].append([int(words[n]) for n in places])
    return found
