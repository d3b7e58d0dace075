"""Inside-outside for a small grammar that has every rule, over many sentences at once.

`kernels.Charts` walks lists of rules, and is far slower on these. Here a cell is a padded vector
of the K labels, and then a place for a tag: only a span of one word has that, so on the left of a
split it is the span's first tag, and on the right its last.
"""

import math

import numpy as np

from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled, inlined
from latentnlp.kernels._simd import LANES, load, splat, store, total

_FAR = 1e40


def dense_counts(
    tokens: Ints, offsets: Ints, roots: Floats, rules: Floats, which: Ints
) -> tuple[Floats, Floats, float]:
    """The expected counts of `roots` and `rules`, and the log-likelihood of these sentences.

    `rules` is (parent, left, right), where a child is a label, or a tag's number after the labels.
    """
    labels = len(roots)
    padding = (0, 0), (0, 0), (0, -(labels + 1) % LANES + 1)
    weights = np.ascontiguousarray(np.pad(rules.transpose(1, 2, 0), padding))
    slopes, root_counts = np.zeros_like(weights), np.zeros(labels)
    found = _sentences(tokens + labels, offsets, roots, weights, which, root_counts, slopes)
    return root_counts, slopes[..., :labels].transpose(2, 0, 1) * rules, found


@inlined
def _add(target: Floats, at: int, factor: float, source: Floats, start: int, size: int) -> None:
    for lane in range(0, size, LANES):
        store(
            target, at + lane, load(target, at + lane) + splat(factor) * load(source, start + lane)
        )


@inlined
def _dot(first: Floats, at: int, second: Floats, start: int, size: int) -> float:
    sums = splat(0.0)
    for lane in range(0, size, LANES):
        sums = sums + load(first, at + lane) * load(second, start + lane)
    return total(sums)


@compiled
def _sentences(
    symbols: Ints,
    offsets: Ints,
    roots: Floats,
    weights: Floats,
    which: Ints,
    root_counts: Floats,
    slopes: Floats,
) -> float:
    labels, side, size = len(roots), weights.shape[0], weights.shape[2]
    longest, found = max(np.diff(offsets).max(), 1), 0.0
    chart, outer = np.empty(longest**2 * size), np.empty(longest**2 * size)
    pairs = np.empty(longest**2 * size * (labels + 1))
    for sentence in which:
        tags = symbols[offsets[sentence] : offsets[sentence + 1]]
        length, top = len(tags), (len(tags) - 1) * size
        chart[: length**2 * size], outer[: length**2 * size] = 0.0, 0.0
        rate = _inside(tags, weights.ravel(), labels, side, size, chart, pairs)
        mass = 0.0
        for label in range(labels if length else 0):
            mass += roots[label] * chart[top + label]
        if not mass > 0:
            found = -np.inf
            continue
        found += math.log(mass) - length * math.log(rate)
        outer[top : top + labels] = roots / mass
        root_counts += outer[top : top + labels] * chart[top : top + labels]
        _outside(tags, weights.ravel(), labels, side, size, chart, pairs, outer, slopes.ravel())
    return found


@compiled
def _inside(
    tags: Ints, weights: Floats, labels: int, side: int, size: int, chart: Floats, pairs: Floats
) -> float:
    """Every word is multiplied by a rate, which is returned, so that nothing underflows."""
    length, rate, block = len(tags), 1.0, size * (labels + 1)
    for word in range(length):
        chart[word * (length + 1) * size + labels] = 1.0
    for width in range(1, length):
        largest = 0.0
        for first in range(length - width):
            last = first + width
            cell, own = (first * length + last) * size, (first * length + last) * block
            pairs[own : own + block] = 0.0
            for split in range(first, last):
                left, right = (first * length + split) * size, ((split + 1) * length + last) * size
                for b in range(labels + 1):
                    if chart[np.uint64(left + b)]:
                        _add(pairs, own + b * size, chart[np.uint64(left + b)], chart, right, size)
            for lane in range(0, size, LANES):
                for b in range(labels + 1):
                    row, sums = (b if b < labels else tags[first]) * side, splat(0.0)
                    for c in range(labels + 1):
                        rule = (row + (c if c < labels else tags[last])) * size + lane
                        sums = sums + splat(pairs[np.uint64(own + b * size + c)]) * load(
                            weights, rule
                        )
                    store(chart, cell + lane, load(chart, cell + lane) + sums)
            for a in range(labels):
                largest = max(largest, chart[np.uint64(cell + a)])
        if 0 < largest < 1 / _FAR or largest > _FAR:
            change = largest ** (-1 / (width + 1))
            rate *= change
            for first in range(length):
                for last in range(first, min(first + width + 1, length)):
                    span, factor = first * length + last, change ** (last - first + 1)
                    chart[span * size : (span + 1) * size] *= factor
                    if last > first:
                        pairs[span * block : (span + 1) * block] *= factor
    return rate


@compiled
def _outside(
    tags: Ints,
    weights: Floats,
    labels: int,
    side: int,
    size: int,
    chart: Floats,
    pairs: Floats,
    outer: Floats,
    slopes: Floats,
) -> None:
    """This overwrites each span's `pairs` with their outside weights."""
    length, block = len(tags), size * (labels + 1)
    for width in range(length - 1, 0, -1):
        for first in range(length - width):
            last = first + width
            cell, own = (first * length + last) * size, (first * length + last) * block
            for b in range(labels + 1):
                row = (b if b < labels else tags[first]) * side
                for c in range(labels + 1):
                    pair = np.uint64(own + b * size + c)
                    if pairs[pair]:
                        rule = (row + (c if c < labels else tags[last])) * size
                        _add(slopes, rule, pairs[pair], outer, cell, size)
                        pairs[pair] = _dot(weights, rule, outer, cell, size)
            for split in range(first, last):
                left, right = (first * length + split) * size, ((split + 1) * length + last) * size
                for b in range(labels + 1):
                    if chart[np.uint64(left + b)]:
                        outer[np.uint64(left + b)] += _dot(
                            pairs, own + b * size, chart, right, size
                        )
                        _add(outer, right, chart[np.uint64(left + b)], pairs, own + b * size, size)
