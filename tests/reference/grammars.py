"""Every tree of a short sentence, and every way to give a tree's nodes subsymbols."""

import itertools
from collections import Counter


def trees(rules, leaves, symbol, start, end, chain, left=None):
    """Each as (nodes in preorder, the rules used, the leaves used)."""
    left = chain if left is None else left
    if end == start + 1 and leaves[start, symbol]:
        yield [(symbol, start, end, 0)], [], [(start, symbol)]
    for number, (parent, first, second) in enumerate(rules):
        if parent == symbol and second < 0 and left:
            for nodes, used, words in trees(rules, leaves, first, start, end, chain, left - 1):
                yield [(symbol, start, end, 1), *nodes], [number, *used], words
        for split in range(start + 1, end) if parent == symbol and second >= 0 else ():
            halves = (first, start, split), (second, split, end)
            for one, two in itertools.product(*(trees(rules, leaves, *x, chain) for x in halves)):
                yield (
                    [(symbol, start, end, 2), *one[0], *two[0]],
                    [number, *one[1], *two[1]],
                    one[2] + two[2],
                )


def fragments(tree, cuts):
    """The fragments of a binarised tree, as nested tuples. `cuts` is an iterator, in preorder."""
    found = []

    def grown(node):
        parts = []
        for child in node.children:
            if isinstance(child, str):
                parts.append(child)
            elif next(cuts):
                found.append(grown(child))
                parts.append((child.label,))
            else:
                parts.append(grown(child))
        return node.label, *parts

    found.append(grown(tree))
    return found


def urn(draws, alpha, base):
    """The probability of these (multinomial, outcome) draws, taken one after another."""
    counts, totals, chance = Counter(), Counter(), 1.0
    for name, outcome in draws:
        chance *= (counts[name, outcome] + alpha * base(name, outcome)) / (totals[name] + alpha)
        counts[name, outcome] += 1
        totals[name] += 1
    return chance
