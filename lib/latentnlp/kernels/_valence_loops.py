"""Inside and outside for the dependency model with valence, on Eisner's split heads.

A head builds each side alone. `going[side, h, e]` is h with its arguments out to e; `closed` is
that and then a stop, and `more` is that and then a choice to go on. `opened[h, d]` is the arc from
h to d with everything between them.
"""

import math

import numpy as np

from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled

STOP, GO = 0, 1
ARC = 1  # the symbol of a forest's nodes that stand for (head, argument)
_FAR = 1e40


@compiled
def inside_outside(
    offsets: Ints,
    symbols: Ints,
    weights: tuple[Floats, Floats, Floats],
    which: Ints,
    counts: tuple[Floats, Floats, Floats],
    arcs: Floats,
) -> Floats:
    """The log partitions. It adds to `counts` and to `arcs`, unless they are empty."""
    totals = np.full(len(which), -np.inf)
    for place, sentence in enumerate(which):
        if not 0 <= sentence < len(offsets) - 1:
            raise IndexError("there is no such sentence")
        tags = symbols[offsets[sentence] : offsets[sentence + 1]]
        size = len(tags)
        chart, total = np.zeros((7, size, size)), 0.0
        rate = _inside(tags, weights[1], weights[2], chart)
        for root in range(size):
            total += weights[0][tags[root]] * chart[2, root, 0] * chart[3, root, size - 1]
        if total > 0:
            totals[place] = math.log(total) - (size - 1) * math.log(rate)
            if len(counts[0]):
                own = arcs[offsets[sentence] : offsets[sentence + 1]]
                _outside(tags, weights, chart, total, rate, counts, own)
    return totals


@compiled
def _inside(tags: Ints, stops: Floats, arguments: Floats, chart: Floats) -> float:
    """Every arc is multiplied by a rate, which is returned, so that nothing underflows."""
    going, closed, more, opened = chart[:2], chart[2:4], chart[4:6], chart[6]
    size, rate = len(tags), 1.0
    for width in range(size):
        largest = 0.0
        for side in range(2):
            step = 2 * side - 1
            for low in range(size - width):
                head, end = (low, low + width) if side else (low + width, low)
                tag, total = tags[head], 0.0 if width else 1.0
                if width:
                    for k in range(low, low + width):
                        near, far = np.uint64(k + 1 - side), np.uint64(k + side)
                        total += more[side, head, near] * closed[1 - side, end, far]
                    opened[head, end] = total * arguments[tag, side, tags[end]] * rate
                    total = 0.0
                    for k in range(1, width + 1):
                        child = np.uint64(head + k * step)
                        total += opened[head, child] * closed[side, child, end]
                going[side, head, end], largest = total, max(largest, total)
                closed[side, head, end] = total * stops[tag, side, min(width, 1), STOP]
                more[side, head, end] = total * stops[tag, side, min(width, 1), GO]
        if largest > _FAR or 0 < largest < 1 / _FAR:
            change = largest ** (-1 / width)
            rate *= change
            for head in range(size):
                for end in range(max(head - width, 0), min(head + width + 1, size)):
                    chart[:, head, end] *= change ** abs(head - end)
    return rate


@compiled
def _outside(
    tags: Ints,
    weights: tuple[Floats, Floats, Floats],
    chart: Floats,
    total: float,
    rate: float,
    counts: tuple[Floats, Floats, Floats],
    arcs: Floats,
) -> None:
    (roots, stops, arguments), (root_counts, stop_counts, argument_counts) = weights, counts
    size, outer = len(tags), np.zeros_like(chart)
    closed, more, opened = chart[2:4], chart[4:6], chart[6]
    out_closed, out_more, out_opened = outer[2:4], outer[4:6], outer[6]
    for root in range(size):
        out_closed[0, root, 0] = roots[tags[root]] * closed[1, root, size - 1] / total
        out_closed[1, root, size - 1] = roots[tags[root]] * closed[0, root, 0] / total
        chance = out_closed[0, root, 0] * closed[0, root, 0]
        root_counts[tags[root]] += chance
        if len(arcs):
            arcs[root, 0] += chance
    for width in range(size - 1, -1, -1):
        for side in range(2):
            step, later = 2 * side - 1, min(width, 1)
            for low in range(size - width):
                head, end = (low, low + width) if side else (low + width, low)
                tag, stop, go = tags[head], out_closed[side, head, end], out_more[side, head, end]
                stop_counts[tag, side, later, STOP] += stop * closed[side, head, end]
                stop_counts[tag, side, later, GO] += go * more[side, head, end]
                if not width:
                    continue
                above = stop * stops[tag, side, 1, STOP] + go * stops[tag, side, 1, GO]
                for k in range(1, width + 1):
                    child = np.uint64(head + k * step)
                    out_opened[head, child] += above * closed[side, child, end]
                    out_closed[side, child, end] += above * opened[head, child]
                chance = out_opened[head, end] * opened[head, end]
                argument_counts[tag, side, tags[end]] += chance
                if len(arcs):
                    arcs[end, head + 1] += chance
                above = out_opened[head, end] * arguments[tag, side, tags[end]] * rate
                for k in range(low, low + width):
                    near, far = np.uint64(k + 1 - side), np.uint64(k + side)
                    out_more[side, head, near] += above * closed[1 - side, end, far]
                    out_closed[1 - side, end, far] += above * more[side, head, near]


@compiled
def forest_arrays(size: int) -> tuple[Ints, Ints, Ints]:
    """The nodes, bounds and (rule, left, right) edges of all the trees over so many words.

    Rules number each word's root weight, then its eight stop weights, then the (head, argument)
    pairs, and last a weight of 1.
    """
    number, nodes, bounds = np.zeros((7, size, size), np.int64), [(0, 0, 0)], [0]
    going, closed, more, opened = number[:2], number[2:4], number[4:6], number[6]
    edges, one = [(0, 0, 0)], size * (9 + size)
    for width in range(size):
        for side in range(2):
            step = 2 * side - 1
            for low in range(size - width):
                head, end = (low, low + width) if side else (low + width, low)
                if width:
                    for k in range(low, low + width):
                        near, far = more[side, head, k + 1 - side], closed[1 - side, end, k + side]
                        edges.append((size * (9 + head) + end, near, far))
                    opened[head, end] = len(bounds) - 1
                    nodes.append((ARC, head, end))
                    bounds.append(len(edges) - 1)
                else:
                    edges.append((one, -1, -1))
                for child in range(head + step, end + step, step):
                    edges.append((one, opened[head, child], closed[side, child, end]))
                going[side, head, end] = len(bounds) - 1
                closed[side, head, end], more[side, head, end] = len(bounds), len(bounds) + 1
                for choice in range(-1, 2):
                    if choice >= 0:
                        rule = size + 8 * head + 4 * side + 2 * min(width, 1) + choice
                        edges.append((rule, going[side, head, end], -1))
                    nodes.append((0, head, end))
                    bounds.append(len(edges) - 1)
    for root in range(size):
        edges.append((root, closed[0, root, 0], closed[1, root, size - 1]))
    nodes.append((0, 0, size))
    bounds.append(len(edges) - 1)
    return np.array(nodes)[1:], np.array(bounds), np.array(edges)[1:].T.copy()
