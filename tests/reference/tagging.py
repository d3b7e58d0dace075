"""Slow and obvious twins of label propagation and of minimisation's bookkeeping."""

import itertools
import math

import numpy as np


def adsorption_system(edges, seeds):
    """The matrix A and the constant B of the update F <- A F + B."""
    size = len(edges)
    onward, inject = np.zeros(size), np.zeros(size)
    for v in range(size):
        shares = [w / edges[v].sum() for w in edges[v] if w > 0]
        entropy = -sum(p * math.log2(p) for p in shares)
        c = math.log(2) / math.log(2 + entropy)
        d = (1 - c) * math.sqrt(entropy) if seeds[v].any() else 0
        if seeds[v].any() and entropy == 0:
            c, d = 0.01, 0.99
        onward[v], inject[v] = c / max(c + d, 1), d / max(c + d, 1)
    pulls = onward[:, None] * edges + (onward[:, None] * edges).T
    norms = (inject + 0.01 * pulls.sum(1) + 0.01)[:, None]
    return 0.01 * pulls / norms, inject[:, None] * seeds / norms


def adsorption(edges, seeds):
    matrix, constant = adsorption_system(edges, seeds)
    return np.linalg.solve(np.eye(len(edges)) - matrix, constant)


def padded(sentence):
    """A sentence is a list of (word, {tag: weight})."""
    return [(None, {"<b>": 1.0}), *sentence, (None, {"<b>": 1.0})]


def paths(sentence, chosen):
    found = itertools.product(*(tags for _, tags in padded(sentence)))
    return [path[1:-1] for path in found if set(itertools.pairwise(path)) <= set(chosen)]


def edges(sentence, bigram):
    row = padded(sentence)
    return [n for n in range(len(row) - 1) if bigram[0] in row[n][1] and bigram[1] in row[n + 1][1]]


def vertices(sentence, bigrams):
    return {(n + k, b[k]) for b in bigrams for n in edges(sentence, b) for k in (0, 1)}


def pairs(sentences, bigram):
    found = {(padded(s)[n][0], tag) for s in sentences for n, tag in vertices(s, [bigram])}
    return {pair for pair in found if pair[0] is not None}


def cover(sentence, chosen, bigram, weighted):
    covered = {n for n, _ in vertices(sentence, chosen)}
    touched = [(n, tag) for n, tag in vertices(sentence, [bigram]) if n not in covered]
    if weighted:
        return sum(padded(sentence)[n][1][tag] for n, tag in touched)
    return len({n for n, _ in touched})


def holes(sentence, chosen, bigram, weighted):
    row = padded(sentence)
    entered = {(n + 1, b[1]) for b in chosen for n in edges(sentence, b)} | {(0, "<b>")}
    left = {(n, b[0]) for b in chosen for n in edges(sentence, b)} | {(len(row) - 1, "<b>")}
    return sum(
        row[n][1][bigram[0]] + row[n + 1][1][bigram[1]] if weighted else 1
        for n in edges(sentence, bigram)
        if (n, bigram[0]) in entered and (n + 1, bigram[1]) in left
    )
