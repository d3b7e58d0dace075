"""Word clusters from raw text, as paths of bits."""

import math
from collections.abc import Iterable

import numpy as np
from scipy.sparse import csr_array

from latentnlp.core import InputError
from latentnlp.core._progress import progress
from latentnlp.core._ragged import neighbours
from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import as_tokens, numbered
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled

_MOST_BITS, _SWEEPS = 12, 20


def induce_clusters(sentences: Iterable[Sentence], bits: int = 8, seed: int = 0) -> dict[str, str]:
    """Each word's path among 2^bits classes, under the class bigram model of Brown et al. (1992).

    Where they merge classes, this splits each in two, `bits` times over, and moves words between
    the halves while the likelihood rises. Words that share the start of a path are alike.
    """
    if not 1 <= bits <= _MOST_BITS:
        raise InputError(f"bits must be from 1 to {_MOST_BITS}, not {bits}")
    words, tokens, offsets = numbered(as_tokens(sentences))
    edge, random = len(words), np.random.default_rng(seed)
    firsts = tokens[neighbours(offsets, -1) < 0]
    following = np.append(tokens, edge)[neighbours(offsets, 1)]
    left, right = np.append(tokens, np.full(len(firsts), edge)), np.append(following, firsts)
    after = csr_array((np.ones(len(left)), (left, right)), (edge + 1, edge + 1))
    sides = [(m.indptr, m.indices, m.data) for m in (after, after.T.tocsr())]
    order = np.argsort(-np.bincount(tokens), kind="stable")
    classes = np.zeros(edge + 1, np.int64)
    for level in progress(range(1, bits + 1), "splitting"):
        classes = 2 * classes + random.integers(2, size=edge + 1)
        classes[edge] = 2**level
        pairs = np.zeros((2**level + 1, 2**level + 1))
        np.add.at(pairs, (classes[left], classes[right]), 1)
        for _ in range(_SWEEPS):
            if not _exchange(order, classes, pairs, sides[0], sides[1]):
                break
    return {word: f"{code:0{bits}b}" for word, code in zip(words, classes.tolist(), strict=False)}


@compiled
def _exchange(
    order: Ints,
    classes: Ints,
    pairs: Floats,
    after: tuple[Ints, Ints, Floats],
    before: tuple[Ints, Ints, Floats],
) -> int:
    """Move each word to its class's twin, and back unless that raised the likelihood."""
    sizes, moved = pairs.sum(1), 0
    for word in order:
        if _flip(word, classes, pairs, sizes, after, before) > 1e-6:
            moved += 1
        else:
            _flip(word, classes, pairs, sizes, after, before)
    return moved


@compiled
def _flip(
    word: int,
    classes: Ints,
    pairs: Floats,
    sizes: Floats,
    after: tuple[Ints, Ints, Floats],
    before: tuple[Ints, Ints, Floats],
) -> float:
    """Returns the change in sum n log n over class bigrams, less twice that over classes."""
    gain, total = 0.0, 0.0
    for sign in (-1.0, 1.0):
        own, total = classes[word], 0.0
        for n in range(after[0][word], after[0][word + 1]):
            other, count = classes[after[1][n]], sign * after[2][n]
            gain += _spread(pairs[own, other] + count) - _spread(pairs[own, other])
            pairs[own, other] += count
            total += count
        for n in range(before[0][word], before[0][word + 1]):
            if before[1][n] != word:
                other, count = classes[before[1][n]], sign * before[2][n]
                gain += _spread(pairs[other, own] + count) - _spread(pairs[other, own])
                pairs[other, own] += count
        gain -= 2 * (_spread(sizes[own] + total) - _spread(sizes[own]))
        sizes[own] += total
        if sign < 0:
            classes[word] ^= 1
    return gain


@compiled
def _spread(count: float) -> float:
    return count * math.log(count) if count > 0 else 0.0
