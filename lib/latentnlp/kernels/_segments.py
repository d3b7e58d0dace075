"""Inference over segment lattices: all the ways to cut a sequence into weighted pieces."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from latentnlp.kernels import _segment_loops
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._checks import (
    Paths,
    checked_offsets,
    checked_output,
    checked_weights,
    chosen,
    split,
)
from latentnlp.kernels._logs import logs

_NO_VECTOR, _NO_MATRIX = np.empty(0), np.empty((0, 0))


class SegmentCounts(NamedTuple):
    """The expected count of each label and each length, and each sequence's log partition."""

    labels: Floats
    lengths: Floats
    log_partitions: Floats


class Segments:
    """A ragged batch of sequences to cut into segments of at most L tokens.

    Sequence n is the tokens `offsets[n]:offsets[n + 1]`. `labels` is (tokens, L):
    `labels[t, l - 1]` is below `size` and names the segment of length l whose last token is t, or
    is -1 if there is no such segment. Segments that would cross a sequence's start are ignored.

    A segment weighs `weights[label] * by_length[l - 1]`, and a segmentation weighs the product.
    It is given as the lengths of its segments, from left to right. A sequence with none has a log
    partition of minus infinity, adds no counts, and is decoded as no segments.
    """

    def __init__(self, labels: ArrayLike, offsets: ArrayLike, size: int) -> None:
        self.labels: Ints = np.array(labels, dtype=np.int64, order="C")
        if self.labels.ndim != 2 or ((self.labels < -1) | (self.labels >= size)).any():
            raise ValueError(f"labels must be a matrix of numbers from -1 to {size - 1}")
        self.offsets, self.size = checked_offsets(offsets, len(self.labels)), size

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def log_partition(self, weights: ArrayLike, by_length: ArrayLike) -> Floats:
        """For each sequence, the log of the total weight of its segmentations."""
        return _segment_loops.forward_backward(
            *self._lattice(weights, by_length),
            np.arange(len(self)),
            _NO_VECTOR,
            _NO_VECTOR,
            _NO_MATRIX,
        )

    def marginals(self, weights: ArrayLike, by_length: ArrayLike) -> Floats:
        """The probability of each segment, shaped like `labels`."""
        result = np.zeros(self.labels.shape)
        _segment_loops.forward_backward(
            *self._lattice(weights, by_length), np.arange(len(self)), _NO_VECTOR, _NO_VECTOR, result
        )
        return result

    def expected_counts(
        self,
        weights: ArrayLike,
        by_length: ArrayLike,
        which: ArrayLike | None = None,
        add_to: Floats | None = None,
    ) -> SegmentCounts:
        """Counts in the sequences `which`, or else in all. Those of labels go into `add_to`."""
        counts = np.zeros(self.size) if add_to is None else add_to
        lengths = np.zeros(self.labels.shape[1])
        log_partitions = _segment_loops.forward_backward(
            *self._lattice(weights, by_length),
            chosen(which, len(self)),
            checked_output("counts", counts, (self.size,)),
            lengths,
            _NO_MATRIX,
        )
        return SegmentCounts(counts, lengths, log_partitions)

    def argmax(self, weights: ArrayLike, by_length: ArrayLike) -> Paths:
        """The best segmentation of each sequence."""
        found = self.top_k(weights, by_length, 1)
        return Paths(
            [paths[0] if paths else np.empty(0, np.int64) for paths, _ in found],
            np.array([scores[0] if paths else -np.inf for paths, scores in found]),
        )

    def top_k(self, weights: ArrayLike, by_length: ArrayLike, k: int) -> list[Paths]:
        """For each sequence, its k best segmentations, or as many as have any weight."""
        if k < 1:
            raise ValueError("k must be at least 1")
        scores, by_length = map(logs, self._lattice(weights, by_length)[2:])
        found = (
            _segment_loops.k_best(self.labels[start:end], scores, by_length, k)
            for start, end in pairwise(self.offsets.tolist())
        )
        return [Paths([row[row > 0] for row in lengths], totals) for lengths, totals in found]

    def sample(
        self, weights: ArrayLike, by_length: ArrayLike, random: np.random.Generator
    ) -> list[Ints]:
        """One segmentation for each sequence, drawn in proportion to its weight."""
        lengths = _segment_loops.sample(
            *self._lattice(weights, by_length), random.random(len(self.labels))
        )
        return [row[row > 0] for row in split(lengths, self.offsets)]

    def _lattice(
        self, weights: ArrayLike, by_length: ArrayLike
    ) -> tuple[Ints, Ints, Floats, Floats]:
        return (
            self.offsets,
            self.labels,
            checked_weights("weights", weights, (self.size,)),
            checked_weights("by_length", by_length, self.labels.shape[1:]),
        )
