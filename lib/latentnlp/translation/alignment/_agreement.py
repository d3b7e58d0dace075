"""The E-step of Unified EM for two alignment HMMs (Samdani et al. 2012, Algorithm 3)."""

import math
from dataclasses import dataclass

import numpy as np

from latentnlp.core import InputError
from latentnlp.kernels._arrays import Floats, Indices, Ints
from latentnlp.kernels._jit import compiled
from latentnlp.learn._tempered import FLOOR, checked_gamma
from latentnlp.translation.alignment import _loops
from latentnlp.translation.alignment._table import BUCKETS, Bitext, Layout

_CELLS_PER_BATCH = 20_000  # so that the steps work within the processor's cache
_LINEAR = 1e-5  # below this, exp(x) is 1 + x to ten digits
_MOST_RATE = 16  # so that a link's weight stays within a float's range


@dataclass(frozen=True)
class Agreement:
    """Push the two directions' posteriors towards equal chances for every link.

    `gamma` is 1 for posterior regularisation, and 0 for the two best alignments. Step t of the
    `steps` adds `rate` / t times the disagreement to a link's multiplier, in units of log weight
    after tempering. With no steps, this is tempered EM for each direction alone.
    """

    gamma: float = 0.6
    steps: int = 5
    rate: float = 4.0

    def __post_init__(self) -> None:
        checked_gamma(self.gamma)
        if self.steps < 0 or not 0 < self.rate <= _MOST_RATE:
            raise InputError(f"steps must be 0 or more, and rate above 0 and up to {_MOST_RATE}")


def projected(
    settings: Agreement,
    data: tuple[Bitext, Indices, Ints, Layout],
    theta: Floats,
    which: Ints,
    counts: Floats,
    posteriors: Floats,
) -> tuple[float, float]:
    """Add to `counts`, or else fill `posteriors`, (2, cells).

    Returns gamma times each direction's log partition: with no steps at gamma 1, its likelihood.
    """
    offsets, at = data[2], data[3]
    power, totals = 1 / (settings.gamma or 1), np.zeros(2)
    jumps, best = theta[at.jumps :].reshape(2, 3, BUCKETS), settings.gamma == 0
    batches = np.cumsum(offsets[which + 1] - offsets[which]) // _CELLS_PER_BATCH
    for batch in np.split(which, np.flatnonzero(np.diff(batches)) + 1):
        shapes, cells, pairs, null_places = _places(*data, batch)
        weights, nulls, scales = _tempered(shapes, pairs, null_places, theta, power)
        for step in range(settings.steps + 1):
            found = _loops.weighted_hmms(shapes, weights, nulls, jumps, power, best)
            links, null_links, jump_counts, log_partitions = found
            if step < settings.steps:
                _narrow(weights, links, settings.rate / (step + 1))
        totals += scales + log_partitions / power
        if len(counts):
            _add(counts, pairs, links, null_places, null_links)
            counts[at.jumps :] += jump_counts.ravel()
        else:
            posteriors[:, cells] = links
    return float(totals[0]), float(totals[1])


@compiled
def _places(
    bitext: Bitext, table_cells: Indices, offsets: Ints, at: Layout, which: Ints
) -> tuple[Ints, Ints, Ints, Ints]:
    """Each pair's two lengths; each cell, and its place in theta; and the nulls' places.

    A pair's nulls are those of its target words, and then those of its source words.
    """
    shapes = np.zeros((len(which), 2), np.int64)
    for number, pair in enumerate(which):
        if offsets[pair + 1] > offsets[pair]:
            shapes[number, 0] = bitext.source_offsets[pair + 1] - bitext.source_offsets[pair]
            shapes[number, 1] = bitext.target_offsets[pair + 1] - bitext.target_offsets[pair]
    cells = np.empty((shapes[:, 0] * shapes[:, 1]).sum(), np.int64)
    nulls, cell, null = np.empty(shapes.sum(), np.int64), 0, 0
    for number, pair in enumerate(which):
        n, m = shapes[number]
        source, target = bitext.source_offsets[pair], bitext.target_offsets[pair]
        cells[cell : cell + n * m] = np.arange(offsets[pair], offsets[pair + 1])
        nulls[null : null + m] = at.forward_null + bitext.target[target : target + m]
        nulls[null + m : null + m + n] = at.reverse_null + bitext.source[source : source + n]
        cell, null = cell + n * m, null + n + m
    return shapes, cells, 2 * table_cells[cells].astype(np.int64), nulls


@compiled
def _tempered(
    shapes: Ints, pairs: Ints, null_places: Ints, theta: Floats, power: float
) -> tuple[Floats, Floats, Floats]:
    """Each word's weights over their largest, to the power; and the logs of those largest."""
    weights, nulls, scales = np.empty((2, len(pairs))), theta[null_places], np.zeros(2)
    weights[0], weights[1], cell, null = theta[pairs], theta[pairs + 1], 0, 0
    for n, m in shapes:
        grids = weights[0, cell : cell + n * m], weights[1, cell : cell + n * m]
        for word in range(n + m):
            side = int(word >= m)
            row = grids[1][(word - m) * m : (word - m + 1) * m] if side else grids[0][word::m]
            unlinked = nulls[null + word] / (len(row) + 1)
            top = max(row.max(), unlinked)
            for place in range(len(row)):
                ratio = row[place] / top
                row[place] = max(ratio if power == 1 else ratio**power, FLOOR)
            nulls[null + word] = max((unlinked / top) ** power, FLOOR) * (len(row) + 1)
            scales[side] += math.log(top)
        cell, null = cell + n * m, null + n + m
    return weights, nulls, scales


@compiled
def _narrow(weights: Floats, links: Floats, rate: float) -> None:
    """One step up the dual: a link costs more to the model that believes in it more."""
    for cell in range(links.shape[1]):
        shift = rate * (links[0, cell] - links[1, cell])
        factor = 1 + shift if abs(shift) < _LINEAR else math.exp(shift)
        weights[0, cell] /= factor
        weights[1, cell] *= factor


@compiled
def _add(counts: Floats, pairs: Ints, links: Floats, null_places: Ints, null_links: Floats) -> None:
    for cell, place in enumerate(pairs):
        counts[place] += links[0, cell]
        counts[place + 1] += links[1, cell]
    for word, place in enumerate(null_places):
        counts[place] += null_links[word]
