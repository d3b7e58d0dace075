"""An interpolated Kneser-Ney language model over numbered words, in arrays for kernels."""

from typing import NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Floats, Indices, Ints, Keys
from latentnlp.kernels._hashing import distinct, mixed, positions, slot_of
from latentnlp.kernels._jit import compiled
from latentnlp.kernels._logs import logs

# An n-gram's key is this, mixed with each of its words in turn.
ROOT = np.uint64(0x2545F4914F6CDD1D)


class KneserNey(NamedTuple):
    """Every n-gram seen, with its log probability and the log weight that it backs off by.

    Words are 0 to `size - 1`. Then `size` starts a text, `size + 1` ends it, and any higher number
    is unknown: it has the chance `unknown` before backing off, which is that of a word seen once.
    """

    keys: Keys
    slots: Indices
    chances: Floats
    backoffs: Floats
    size: int
    order: int
    unknown: float

    @classmethod
    def of(
        cls, tokens: Ints, offsets: Ints, size: int, order: int = 3, discount: float | None = None
    ) -> "KneserNey":
        """With no `discount`, each order's is n1 / (n1 + 2 n2), from its counts of counts."""
        if order < 2 or not len(tokens) or tokens.min() < 0 or tokens.max() >= size:
            raise ValueError("a language model needs an order of 2 or more, and words below `size`")
        grams, histories = _ngram_keys(tokens, offsets, size, order)
        keys, slots = distinct(np.concatenate([grams.ravel(), histories[1:].ravel()]))
        rows = [positions(level, slots, keys) for level in grams]
        chances, backoffs = np.zeros(len(keys)), np.ones(len(keys))
        for level in range(order):
            # Below the top, an n-gram counts once for each different word that it follows.
            counted = rows[level]
            if level + 1 < order:
                counted = counted[np.unique(rows[level + 1], return_index=True)[1]]
            own, first = np.unique(rows[level], return_index=True)
            counts = np.bincount(counted, minlength=len(keys))[own]
            if level == 0:
                chances[own], unknown = (
                    counts / counts.sum(),
                    float(logs(1 / counts.sum(keepdims=True))[0]),
                )
                continue
            once, twice = np.sum(counts == 1), np.sum(counts == 2)
            cut = discount or (once / (once + 2 * twice) if once and twice else 0.5)
            before = positions(histories[level, first], slots, keys)
            totals = np.bincount(before, counts)[before]
            backoffs[before] = cut * np.bincount(before)[before] / totals
            shorter = chances[rows[level - 1][first]]
            chances[own] = (counts - cut) / totals + backoffs[before] * shorter
        return cls(keys, slots, logs(chances), logs(backoffs), size, order, unknown)

    def log_probabilities(self, text: Ints) -> Floats:
        """Of each word in turn, and then of the end."""
        return _scored(self, np.asarray(text, np.int64))


@compiled
def _padded(text: Ints, size: int, order: int) -> Ints:
    padded = np.full(len(text) + order, size)
    padded[order - 1 : -1], padded[-1] = text, size + 1
    return padded


@compiled
def _key(words: Ints, start: int, stop: int) -> np.uint64:
    key = ROOT
    for position in range(start, stop):
        key = mixed(key, np.uint64(words[position]))
    return key


@compiled
def _ngram_keys(tokens: Ints, offsets: Ints, size: int, order: int) -> tuple[Keys, Keys]:
    """(order, words and ends), twice: the n-grams that end at each, and their histories."""
    grams = np.empty((order, len(tokens) + len(offsets) - 1), np.uint64)
    histories, column = np.empty_like(grams), 0
    for text in range(len(offsets) - 1):
        words = _padded(tokens[offsets[text] : offsets[text + 1]], size, order)
        for last in range(order - 1, len(words)):
            for level in range(order):
                histories[level, column] = _key(words, last - level, last)
                grams[level, column] = _key(words, last - level, last + 1)
            column += 1
    return grams, histories


@compiled
def _scored(model: KneserNey, text: Ints) -> Floats:
    words, scores = _padded(text, model.size, model.order), np.zeros(len(text) + 1)
    for n in range(len(scores)):
        last = n + model.order - 1
        for start in range(n, last + 1):
            row = model.slots[slot_of(_key(words, start, last + 1), model.slots, model.keys)]
            if row >= 0:
                scores[n] += model.chances[row]
                break
            row = model.slots[slot_of(_key(words, start, last), model.slots, model.keys)]
            scores[n] += (
                model.unknown if start == last else model.backoffs[row] if row >= 0 else 0.0
            )
    return scores
