"""Inside-outside over hidden subsymbols, on fixed trees or on a pruned forest."""

import math
from typing import NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._forests import SAME, Forest
from latentnlp.kernels._jit import compiled, inlined
from latentnlp.kernels._simd import LANES, load, splat, total

_NEGLIGIBLE = 1e-100  # beside a node's largest entry. Smaller numbers would slow the processor.


class Refinement(NamedTuple):
    """Symbol s has `sizes[s]` subsymbols, and rule r has `weights[starts[r]:starts[r + 1]]`.

    With no `cells`, those are a full (parent, left, right) table, where a missing child has one
    subsymbol. Otherwise `cells` has those three for each weight.
    """

    sizes: Ints
    starts: Ints
    weights: Floats
    cells: Ints


@compiled
def inside_outside(
    forest: Forest, offsets: Ints, grammar: Refinement, counts: Floats
) -> tuple[Floats, Floats]:
    """The log partition of each run of nodes in `offsets`, and each edge's posterior.

    Unless `counts` is empty, it gains each weight's expected count divided by that weight.
    """
    log_partitions, chances = np.full(len(offsets) - 1, -np.inf), np.zeros(len(forest.rules))
    widest = 1 if len(grammar.cells) else grammar.sizes.max() ** 2
    pairs, wanted = np.zeros(widest), np.zeros(widest)
    for number in range(len(log_partitions)):
        first, size = offsets[number], offsets[number + 1] - offsets[number]
        # A missing child is one more node, with a single entry of 1.
        places = np.zeros(size + 2, np.int64)
        places[1:-1] = np.cumsum(grammar.sizes[forest.nodes[first : first + size, 0]])
        places[-1] = places[-2] + 1
        inner, scales = np.zeros(places[-1]), np.zeros(size + 1)
        inner[-1] = 1.0
        for node in range(size):
            edges = range(forest.bounds[first + node], forest.bounds[first + node + 1])
            own, scale = inner[places[node] : places[node + 1]], -np.inf
            for edge in edges:
                one, two = _children(forest, edge, first, size)
                scale = max(scale, scales[one] + scales[two])
            for edge in edges:
                one, two = _children(forest, edge, first, size)
                if scales[one] + scales[two] > -np.inf:
                    left, right = (
                        inner[places[one] : places[one + 1]],
                        inner[places[two] : places[two + 1]],
                    )
                    factor = math.exp(scales[one] + scales[two] - scale)
                    _upwards(grammar, forest.rules[edge], factor, left, right, own, pairs)
            largest = own.max()
            scales[node] = scale + math.log(largest) if largest > 0 else -np.inf
            for place in range(len(own)):
                own[place] = own[place] / largest if own[place] > _NEGLIGIBLE * largest else 0.0
        if not size or scales[size - 1] == -np.inf:
            continue
        outer, mass = np.zeros(len(inner)), inner[places[size - 1] : places[size]].sum()
        outer[places[size - 1] : places[size]] = 1 / mass
        log_partitions[number] = scales[size - 1] + math.log(mass)
        for node in range(size - 1, -1, -1):
            above = outer[places[node] : places[node + 1]]
            for place in range(len(above)):
                if above[place] * inner[places[node] + place] < _NEGLIGIBLE:
                    above[place] = 0.0
            if not above.any():
                continue
            for edge in range(forest.bounds[first + node], forest.bounds[first + node + 1]):
                one, two = _children(forest, edge, first, size)
                if scales[one] + scales[two] > -np.inf:
                    near, far = (
                        slice(places[one], places[one + 1]),
                        slice(places[two], places[two + 1]),
                    )
                    factor = math.exp(scales[one] + scales[two] - scales[node])
                    sides = inner[near], inner[far], outer[near], outer[far]
                    chances[edge] = _downwards(
                        grammar, forest.rules[edge], factor, above, sides, pairs, wanted, counts
                    )
    return log_partitions, chances


@inlined
def _children(forest: Forest, edge: int, first: int, size: int) -> tuple[int, int]:
    left, right = forest.left[edge], forest.right[edge]
    return size if left < 0 else left - first, size if right < 0 else right - first


@inlined
def _upwards(
    grammar: Refinement,
    rule: int,
    factor: float,
    left: Floats,
    right: Floats,
    own: Floats,
    pairs: Floats,
) -> None:
    weights, cells, width = grammar.weights, grammar.cells, len(left) * len(right)
    if rule == SAME:
        for a in range(len(own)):
            own[a] += factor * left[a]
    elif len(cells):
        for n in range(grammar.starts[rule], grammar.starts[rule + 1]):
            own[cells[n, 0]] += factor * weights[n] * left[cells[n, 1]] * right[cells[n, 2]]
    else:
        _outer_product(factor, left, right, pairs)
        for a in range(len(own)):
            row, lanes, rest = grammar.starts[rule] + a * width, splat(0.0), 0.0
            for n in range(0, width - LANES + 1, LANES):
                lanes = lanes + load(weights, row + n) * load(pairs, n)
            for n in range(width - width % LANES, width):
                rest += weights[row + n] * pairs[n]
            own[a] += total(lanes) + rest


@inlined
def _downwards(
    grammar: Refinement,
    rule: int,
    factor: float,
    above: Floats,
    sides: tuple[Floats, Floats, Floats, Floats],
    pairs: Floats,
    wanted: Floats,
    counts: Floats,
) -> float:
    """Pass outside weights to the children, and return the edge's posterior."""
    left, right, above_left, above_right = sides
    weights, cells, width, chance = grammar.weights, grammar.cells, len(left) * len(right), 0.0
    if rule == SAME:
        for a in range(len(above)):
            above_left[a] += factor * above[a]
            chance += factor * above[a] * left[a]
    elif len(cells):
        for n in range(grammar.starts[rule], grammar.starts[rule + 1]):
            if above[cells[n, 0]]:
                share, b, c = factor * above[cells[n, 0]], cells[n, 1], cells[n, 2]
                above_left[b] += share * weights[n] * right[c]
                above_right[c] += share * weights[n] * left[b]
                chance += share * weights[n] * left[b] * right[c]
                if len(counts):
                    counts[n] += share * left[b] * right[c]
    else:
        _outer_product(factor, left, right, pairs)
        wanted[:width] = 0.0
        for a in range(len(above)):
            row, share = np.uint64(grammar.starts[rule] + a * width), above[a]
            for n in range(np.uint64(width if share else 0)):
                wanted[n] += share * weights[row + n]
            for n in range(np.uint64(width if share and len(counts) else 0)):
                counts[row + n] += share * pairs[n]
        for b in range(len(left)):
            row, own, share = np.uint64(b * len(right)), factor * left[b], 0.0
            for c in range(np.uint64(len(right))):
                share += wanted[row + c] * right[c]
                above_right[c] += wanted[row + c] * own
            above_left[b] += factor * share
            chance += own * share
    return chance


@inlined
def _outer_product(factor: float, left: Floats, right: Floats, pairs: Floats) -> None:
    for b in range(len(left)):
        row, own = np.uint64(b * len(right)), factor * left[b]
        for c in range(np.uint64(len(right))):
            pairs[row + c] = own * right[c]
