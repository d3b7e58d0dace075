"""Inside, outside and CKY over one sentence's chart.

A span's layer l holds the symbols with exactly l unary rules above a word or a binary rule, and
its last layer joins them all. Spans are numbered by width, so children come before parents. Each
is scaled so that its largest entry is 1.
"""

import math
from typing import NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._forests import SAME
from latentnlp.kernels._jit import compiled, inlined

WORD = -2  # in place of a rule, on an edge to a word


class Tables(NamedTuple):
    """The distinct (left, right) pairs are sorted by their left symbol."""

    rules: Ints
    unary: Ints
    pairs_of_left: Ints  # bounds
    pair_rights: Ints
    rules_of_pair: Ints  # bounds
    binary: Ints
    root: int
    layers: int


@inlined
def _span(start: int, end: int, length: int) -> int:
    width = end - start - 1
    return width * length - width * (width - 1) // 2 + start


@compiled
def inside(grammar: Tables, weights: Floats, leaves: Floats, best: bool) -> tuple[Floats, Floats]:
    """The chart and each span's log scale. With `best`, maxima take the place of sums."""
    (length, symbols), top = leaves.shape, grammar.layers
    chart = np.zeros((length * (length + 1) // 2, top + 1, symbols))
    scales, pairs = np.full(len(chart), -np.inf), np.zeros(len(grammar.pair_rights))
    rules, lefts, rights = grammar.rules, grammar.pairs_of_left, grammar.pair_rights
    for width in range(1, length + 1):
        for start in range(length - width + 1):
            end = start + width
            span, scale = _span(start, end, length), 0.0 if width == 1 else -np.inf
            for split in range(start + 1, end):
                scale = max(
                    scale, scales[_span(start, split, length)] + scales[_span(split, end, length)]
                )
            if scale == -np.inf:
                continue
            cell = chart[span]
            if width == 1:
                cell[0] = leaves[start]
            for split in range(start + 1, end):
                first, second = _span(start, split, length), _span(split, end, length)
                factor, right = math.exp(scales[first] + scales[second] - scale), chart[second, top]
                for symbol in range(symbols):
                    left = chart[first, top, symbol] * factor
                    if left == 0:
                        continue
                    for pair in range(np.uint64(lefts[symbol]), np.uint64(lefts[symbol + 1])):
                        both = left * right[np.uint64(rights[pair])]
                        pairs[pair] = max(pairs[pair], both) if best else pairs[pair] + both
            for pair in range(len(pairs) if width > 1 else 0):
                if pairs[pair]:
                    for place in range(
                        grammar.rules_of_pair[pair], grammar.rules_of_pair[pair + 1]
                    ):
                        rule = grammar.binary[place]
                        old, new = cell[0, rules[rule, 0]], weights[rule] * pairs[pair]
                        cell[0, rules[rule, 0]] = max(old, new) if best else old + new
                    pairs[pair] = 0.0
            for layer in range(top):
                for rule in grammar.unary[: len(grammar.unary) if layer else 0]:
                    old, new = (
                        cell[layer, rules[rule, 0]],
                        weights[rule] * cell[layer - 1, rules[rule, 1]],
                    )
                    cell[layer, rules[rule, 0]] = max(old, new) if best else old + new
                for symbol in range(symbols):
                    old, new = cell[top, symbol], cell[layer, symbol]
                    cell[top, symbol] = max(old, new) if best else old + new
            largest = cell[top].max()
            if largest > 0:
                cell *= 1 / largest
                scales[span] = scale + math.log(largest)
    return chart, scales


@compiled
def outside(
    grammar: Tables, weights: Floats, chart: Floats, scales: Floats, length: int, least: float
) -> tuple[Floats, Floats, Ints, Floats]:
    """Each entry's posterior; the rules' counts; and the edges with a posterior above `least`.

    An edge is (entry, rule, left entry, right entry), where entries number the flattened chart.
    """
    top, symbols = grammar.layers, chart.shape[2]
    rules, lefts, rights = grammar.rules, grammar.pairs_of_left, grammar.pair_rights
    bounds, binary = grammar.rules_of_pair, grammar.binary
    outer, counts = np.zeros_like(chart), np.zeros(len(weights))
    wanted, pairs = np.zeros(len(rights)), np.zeros(len(rights))
    edges, chances = [(0, 0, 0, 0)], [0.0]
    outer[-1, top, grammar.root] = 1 / chart[-1, top, grammar.root]
    for width in range(length, 0, -1):
        for start in range(length - width + 1):
            end = start + width
            span = _span(start, end, length)
            cell, above, entry = chart[span], outer[span], span * (top + 1) * symbols
            if not above[top].any():
                continue
            for layer in range(top - 1, -1, -1):
                own = entry + layer * symbols
                for symbol in range(symbols):
                    above[layer, symbol] += above[top, symbol]
                    if above[top, symbol] * cell[layer, symbol] > least:
                        edges.append((entry + top * symbols + symbol, SAME, own + symbol, -1))
                        chances.append(above[top, symbol] * cell[layer, symbol])
                    if width == 1 and not layer and above[0, symbol] * cell[0, symbol] > least:
                        edges.append((own + symbol, WORD, -1, -1))
                        chances.append(above[0, symbol] * cell[0, symbol])
                for rule in grammar.unary[: len(grammar.unary) if layer else 0]:
                    parent, child = rules[rule, 0], rules[rule, 1]
                    above[layer - 1, child] += above[layer, parent] * weights[rule]
                    chance = above[layer, parent] * weights[rule] * cell[layer - 1, child]
                    counts[rule] += chance
                    if chance > least:
                        edges.append((own + parent, rule, own - symbols + child, -1))
                        chances.append(chance)
            for pair in range(len(pairs) if width > 1 else 0):
                total = 0.0
                for place in range(bounds[pair], bounds[pair + 1]):
                    total += above[0, rules[binary[place], 0]] * weights[binary[place]]
                wanted[pair], pairs[pair] = total, 0.0
            for split in range(start + 1, end):
                first, second = _span(start, split, length), _span(split, end, length)
                factor = math.exp(scales[first] + scales[second] - scales[span])
                right, above_right = chart[second, top], outer[second, top]
                for symbol in range(symbols):
                    left, total = chart[first, top, symbol] * factor, 0.0
                    if left == 0:
                        continue
                    for pair in range(np.uint64(lefts[symbol]), np.uint64(lefts[symbol + 1])):
                        other = np.uint64(rights[pair])
                        if right[other] == 0:
                            continue
                        both = left * right[other]
                        pairs[pair] += both
                        total += wanted[pair] * right[other]
                        above_right[other] += wanted[pair] * left
                        if wanted[pair] * both <= least:
                            continue
                        for place in range(bounds[pair], bounds[pair + 1]):
                            rule = binary[place]
                            chance = above[0, rules[rule, 0]] * weights[rule] * both
                            if chance > least:
                                one = (first * (top + 1) + top) * symbols + symbol
                                two = (second * (top + 1) + top) * symbols + rights[pair]
                                edges.append((entry + rules[rule, 0], rule, one, two))
                                chances.append(chance)
                    outer[first, top, symbol] += total * factor
            for pair in range(len(pairs) if width > 1 else 0):
                for place in range(bounds[pair], bounds[pair + 1] if pairs[pair] else 0):
                    rule = binary[place]
                    counts[rule] += above[0, rules[rule, 0]] * weights[rule] * pairs[pair]
    outer *= chart
    return outer, counts, np.array(edges)[1:], np.array(chances)[1:]


@compiled
def best_tree(grammar: Tables, weights: Floats, chart: Floats, scales: Floats, length: int) -> Ints:
    """From a chart of maxima: rows of (symbol, start, end, children) in preorder."""
    rules, top = grammar.rules, grammar.layers
    waiting, nodes = [(grammar.root, 0, length, top)], []
    while len(waiting):
        symbol, start, end, layer = waiting.pop()
        span, value, chosen, cut = _span(start, end, length), -np.inf, -1, 0
        if layer == top:
            layer = int(chart[span, :top, symbol].argmax())
        for rule in grammar.unary if layer else grammar.binary:
            if rules[rule, 0] != symbol:
                continue
            if layer and weights[rule] * chart[span, layer - 1, rules[rule, 1]] > value:
                value, chosen = weights[rule] * chart[span, layer - 1, rules[rule, 1]], rule
            for split in range(start + 1, start if layer else end):
                first, second = _span(start, split, length), _span(split, end, length)
                weight = weights[rule] * chart[first, top, rules[rule, 1]]
                weight *= chart[second, top, rules[rule, 2]]
                if weight > 0 and math.log(weight) + scales[first] + scales[second] > value:
                    value, chosen, cut = (
                        math.log(weight) + scales[first] + scales[second],
                        rule,
                        split,
                    )
        if layer:
            waiting.append((rules[chosen, 1], start, end, layer - 1))
        elif cut:
            waiting += [(rules[chosen, 2], cut, end, top), (rules[chosen, 1], start, cut, top)]
        nodes.append((symbol, start, end, 1 if layer else 2 if cut else 0))
    return np.array(nodes)
