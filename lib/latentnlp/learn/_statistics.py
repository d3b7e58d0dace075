"""The running counts of EM, with updates that cost only as much as they touch."""

import numpy as np

from latentnlp.core._threads import in_slices
from latentnlp.kernels._arrays import Floats, Indices, Ints
from latentnlp.kernels._jit import compiled
from latentnlp.kernels._simd import prefetch

FLOOR = 1e-100
_SMALLEST_SCALE = 1e-100
_BATCH = 256
_AHEAD = 32  # a mini-batch's parameters are scattered, so we ask for them early


class Statistics:
    """Counts mu, held as `scale * values`, with the total of `values` in each multinomial.

    Stepwise EM shrinks all of mu at every update. Shrinking `scale` does that in one step, and
    normalising cancels it (Liang and Klein 2009, section 3.2).
    """

    def __init__(self, start: Floats, blocks: Indices, threads: int = 1) -> None:
        self._threads = threads
        self._blocks = np.ascontiguousarray(blocks, dtype=np.int32)
        if np.shape(start) != self._blocks.shape or self._blocks.min(initial=0) < 0:
            raise ValueError("there must be one count, and one block from 0 up, for each parameter")
        if not np.all(np.isfinite(start) & np.greater_equal(start, 0)):
            raise ValueError("the starting counts must be finite and not negative")
        self._totals = np.zeros(self._blocks.max(initial=-1) + 1)
        self.replace(np.array(start, dtype=np.float64))

    def replace(self, counts: Floats) -> None:
        """Take over this array as the counts. The totals are stale until `parameters` runs."""
        if counts.shape != self._blocks.shape:
            raise ValueError("there must be one count for each parameter")
        self._values, self._scale = counts, 1.0

    def parameters(self) -> Floats:
        """All the counts, normalised. This also clears the rounding error of the running totals."""
        _sum_blocks(self._values, self._blocks, self._totals)
        theta = np.empty(len(self._values))  # NumPy asks for huge pages, and numba does not

        def fill(part: slice) -> None:
            _normalise(theta[part], self._values[part], self._blocks[part], self._totals)

        in_slices(fill, len(theta), self._threads)
        return theta

    def refresh(self, theta: Floats, used: Ints) -> None:
        """Bring `theta[used]` up to date."""
        _refresh(theta, used, self._values, self._blocks, self._totals)

    def blend(self, counts: Floats, step: float) -> None:
        """mu = (1 - step) mu + step counts. This overwrites `counts`."""
        self._values *= self._scale * (1 - step)
        counts *= step
        self._values += counts
        self.replace(self._values)

    def blend_sparse(self, counts: Floats, used: Ints, step: float) -> None:
        """The same, for counts that are zero outside `used`. It leaves them all zero."""
        self._scale *= 1 - step
        if self._scale < _SMALLEST_SCALE:
            self.replace(self._values * self._scale)
            _sum_blocks(self._values, self._blocks, self._totals)
        _move(counts, used, step / self._scale, self._values, self._blocks, self._totals)

    def exchange(
        self, counts: Floats, used: Ints, old_used: Ints, old_counts: Floats
    ) -> tuple[Ints, Floats]:
        """Add `counts`, leaving them zero, and subtract the old. Returns the new, to store."""
        return _exchange(
            counts,
            used,
            old_used,
            old_counts,
            self._scale,
            self._values,
            self._blocks,
            self._totals,
        )


@compiled
def _sum_blocks(values: Floats, blocks: Indices, totals: Floats) -> None:
    totals[:] = 0.0
    for position, block in enumerate(blocks):
        totals[np.uint32(block)] += values[position]


@compiled
def _normalise(theta: Floats, values: Floats, blocks: Indices, totals: Floats) -> None:
    for position, block in enumerate(blocks):
        total = totals[np.uint32(block)]
        theta[position] = max(values[position] / total, FLOOR) if total > 0 else FLOOR


@compiled
def _refresh(theta: Floats, used: Ints, values: Floats, blocks: Indices, totals: Floats) -> None:
    for n, position in enumerate(used):
        if n + _AHEAD < len(used):
            prefetch(values, used[n + _AHEAD])
            prefetch(theta, used[n + _AHEAD])
        if not 0 <= position < len(theta):
            raise IndexError("parameters_of names a parameter that does not exist")
        total = totals[blocks[position]]
        theta[position] = max(values[position] / total, FLOOR) if total > 0 else FLOOR


@compiled
def _move(
    counts: Floats, used: Ints, factor: float, values: Floats, blocks: Indices, totals: Floats
) -> None:
    # In batches, so that no load from the large arrays waits for a store to the totals.
    amounts, owners = np.empty(_BATCH), np.empty(_BATCH, np.uint32)
    for first in range(0, len(used), _BATCH):
        batch = used[first : first + _BATCH]
        for n in range(len(batch)):
            owners[n] = blocks[np.uint64(batch[n])]
            prefetch(counts, batch[n])
            prefetch(values, batch[n])
        for n in range(len(batch)):
            position = np.uint64(batch[n])
            amounts[n], counts[position] = factor * counts[position], 0.0
            values[position] += amounts[n]
        for n in range(len(batch)):
            totals[owners[n]] += amounts[n]


@compiled
def _exchange(
    counts: Floats,
    used: Ints,
    old_used: Ints,
    old_counts: Floats,
    scale: float,
    values: Floats,
    blocks: Indices,
    totals: Floats,
) -> tuple[Ints, Floats]:
    positions, amounts, kept = np.empty(len(used), np.int64), np.empty(len(used)), 0
    for position in used:
        if counts[position] > 0:
            positions[kept], amounts[kept] = position, counts[position] / scale
            values[position] += amounts[kept]
            totals[blocks[position]] += amounts[kept]
            counts[position], kept = 0.0, kept + 1
    for number, position in enumerate(old_used):
        amount = min(old_counts[number], values[position])  # rounding must not leave a negative
        values[position] -= amount
        totals[blocks[position]] -= amount
    return positions[:kept].copy(), amounts[:kept].copy()
