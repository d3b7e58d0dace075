"""A copy of the model for each group of types, all on one segmentation (Section 5.4).

In a segment, each group writes all the words: by one of its records if it is present, and else by
its null record. The segment's weight is their product, times that of the pattern of presence.
"""

from itertools import pairwise

import numpy as np
from scipy.special import logsumexp

from latentnlp.core._ragged import offsets_of
from latentnlp.grounding.alignment import _loops
from latentnlp.grounding.alignment._encoding import Encoded
from latentnlp.kernels import Segments
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._logs import exponentials, logs

_NOTHING = np.empty(0)
_MOST_NATS = 600


class Grouped:
    """The possible segments of some scenarios. They are runs of atoms, which no record may cut."""

    def __init__(self, encoded: Encoded, breaks: _loops.Breaks, which: Ints, patterns: int) -> None:
        spans, atoms, sizes = list[tuple[int, ...]](), 0, []
        for number in which.tolist():
            start, end = encoded.pieces[number, :2].tolist()
            cuts = [t for t in range(start, end) if t == start or breaks.end[t]] + [end]
            for last in range(1, len(cuts)):
                for first in range(last - 1, -1, -1):
                    spans.append((cuts[first], cuts[last], number, atoms + last - 1, last - first))
                    if not breaks.stay[cuts[first]]:
                        break
            atoms += len(cuts) - 1
            sizes.append(len(cuts) - 1)
        starts, ends, owners, self._lasts, self._lengths = (
            np.array(spans, np.int64).reshape(-1, 5).T
        )
        labels = np.full((atoms, self._lengths.max(initial=1)), -1)
        labels[self._lasts, self._lengths - 1] = np.arange(len(spans))
        self._lattice = Segments(labels, offsets_of(sizes), len(spans))

        # By segment, group, and absence or presence.
        low, null = encoded.groups[owners].transpose(2, 0, 1)
        words = starts[:, None, None], ends[:, None, None]
        records = np.stack([null, low], 2), np.stack([null + 1, null], 2)
        self._pieces = np.stack(np.broadcast_arrays(*words, *records), 3)
        groups = np.arange(low.shape[1])
        self._present = np.arange(2 ** len(groups))[:, None] >> groups & 1
        self._patterns = slice(patterns, patterns + len(self._present))
        self._model = encoded.world, breaks._replace(end=np.zeros_like(breaks.end))

    def add_counts(self, theta: Floats, counts: Floats) -> float:
        pieces = self._pieces.reshape(-1, 4)
        scores = self._scores(
            theta, _loops.forward_backward(*self._model, pieces, theta, _NOTHING, _NOTHING)
        )
        totals = logsumexp(scores, 1).round(9)  # rounding hides the CPU's last bits
        weights, shift = self._weights(totals)
        found = self._lattice.expected_counts(*weights)
        if not len(counts):
            return sum(found.log_partitions.tolist()) + shift
        chances = found.labels[:, None] * exponentials(scores - totals[:, None])
        counts[self._patterns] += chances.sum(0)
        sides = np.stack([1 - self._present, self._present], 2)
        shares = (chances[:, :, None, None] * sides).sum(1).ravel()
        _loops.forward_backward(*self._model, pieces, theta, shares, counts)
        return sum(found.log_partitions.tolist()) + shift

    def best(self, theta: Floats) -> list[list[tuple[int, Ints]]]:
        """For each scenario, the first word and the path of each present record, or of a null."""
        found = [
            _loops.viterbi(*self._model, piece, theta) for piece in self._pieces.reshape(-1, 4)
        ]
        scores = self._scores(theta, np.array([total for _, total in found]))
        cuts = self._lattice.argmax(*self._weights(scores.max(1))[0]).paths
        paths, groups = list[list[tuple[int, Ints]]](), self._present.shape[1]
        for lengths, first in zip(cuts, self._lattice.offsets.tolist(), strict=False):
            paths.append([])
            for start, end in pairwise(offsets_of(lengths).tolist()):
                segment = self._lattice.labels[first + end - 1, end - start - 1]
                present = np.flatnonzero(self._present[scores[segment].argmax()])
                for piece in (2 * present + 1).tolist() or [0]:
                    paths[-1].append(
                        (self._pieces[segment, 0, 0, 0], found[2 * groups * segment + piece][0])
                    )
        return paths

    def _scores(self, theta: Floats, totals: Floats) -> Floats:
        """By segment and pattern."""
        own = totals.reshape(self._pieces.shape[:3])[
            :, range(self._present.shape[1]), self._present
        ]
        return own.sum(2) + logs(theta[self._patterns])

    def _weights(self, scores: Floats) -> tuple[tuple[Floats, Floats], float]:
        """Each atom's own weight is divided out, which every segmentation feels alike."""
        sums = np.append(0, np.cumsum(scores[self._lengths == 1]))
        alone = sums[self._lasts + 1] - sums[self._lasts + 1 - self._lengths]
        weights = exponentials(np.minimum(scores - alone, _MOST_NATS))
        return (weights, np.ones(self._lattice.labels.shape[1])), float(sums[-1])
