"""Phrase pairs and derivations by enumeration."""

from itertools import combinations, product


def consistent_pairs(links, sources, targets, longest):
    def spans(size):
        return [range(i, j) for i, j in combinations(range(size + 1), 2) if j - i <= longest]

    return {
        (first, second)
        for first, second in product(spans(sources), spans(targets))
        if any(i in first for i, _ in links)
        and all((i in first) == (j in second) for i, j in links)
    }


def derivations(book, words, swaps, start=0):
    """Every sequence of (source span, target words)."""

    def choices(low, high):
        found = [tuple(entry.target.split()) for entry in book.entries(words[low:high])]
        return [
            (range(low, high), x) for x in found or [tuple(words[low:high])] * (high == low + 1)
        ]

    if start == len(words):
        return [()]
    found = []
    for stop in range(start + 1, len(words) + 1):
        blocks = [(x,) for x in choices(start, stop)]
        for middle in range(start + 1, stop) if swaps else ():
            blocks += product(choices(middle, stop), choices(start, middle))
        if blocks:
            found += [x + y for x, y in product(blocks, derivations(book, words, swaps, stop))]
    return found
