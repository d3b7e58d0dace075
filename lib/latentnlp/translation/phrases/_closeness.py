"""BLEU's counts on numbered words, fast enough to score an n-best list at every update."""

import numpy as np

from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled

_ORDER = 4


@compiled
def ngram_counts(texts: Ints, reference: Ints) -> Ints:
    """The rows of `metrics.bleu_counts`, for texts that are padded with -1."""
    counts, used = (
        np.zeros((len(texts), 2 + 2 * _ORDER), np.int64),
        np.zeros(len(reference), np.int64),
    )
    for row in range(len(texts)):
        length = 0
        while length < texts.shape[1] and texts[row, length] >= 0:
            length += 1
        counts[row, 0], counts[row, 1], used[:] = length, len(reference), 0
        for start in range(length):
            wanted = (1 << _ORDER) - 1  # a bit for each order of n-gram that has no match yet
            for other in range(len(reference)):
                run, room = 0, min(_ORDER, length - start, len(reference) - other)
                while run < room and texts[row, start + run] == reference[other + run]:
                    if (wanted & ~used[other]) >> run & 1:
                        wanted, used[other] = wanted ^ 1 << run, used[other] | 1 << run
                        counts[row, 2 + run] += 1
                    run += 1
        for order in range(_ORDER):
            counts[row, 2 + _ORDER + order] = max(length - order, 0)
    return counts


@compiled
def bleu_by_order(counts: Ints) -> Floats:
    """(rows, 4): BLEU up to each order, from 0 to 1."""
    scores = np.zeros((len(counts), _ORDER))
    for row in range(len(counts)):
        total = 0.0
        for order in range(_ORDER):
            if not counts[row, 2 + order]:
                break
            total += np.log(counts[row, 2 + order] / counts[row, 2 + _ORDER + order])
            scores[row, order] = np.exp(
                total / (order + 1) + min(1 - counts[row, 1] / counts[row, 0], 0)
            )
    return scores


def smoothed_bleu(counts: Ints) -> Floats:
    """The sum of BLEU_i / 2^(5 - i), which is above 0 if any word matches."""
    return (bleu_by_order(counts) * [1 / 16, 1 / 8, 1 / 4, 1 / 2]).sum(1)
