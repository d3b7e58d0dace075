"""Vectors from counts, and how well a word's substitutes fit its context."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.sparse import csr_array

from latentnlp.core import InputError
from latentnlp.core._stop_words import is_stop_word
from latentnlp.core._vocabulary import numbered
from latentnlp.data import WordKnowledge
from latentnlp.kernels._arrays import Floats
from latentnlp.kernels._logs import logs
from latentnlp.tagging import english_lemma


def content_lemmas(words: Iterable[str]) -> list[str]:
    return [english_lemma(word) for word in words if word[:1].isalpha() and not is_stop_word(word)]


class SentenceSpace:
    """A corpus as a bag of content lemmas for each sentence."""

    def __init__(self, sentences: Iterable[Sequence[str]]) -> None:
        words, tokens, offsets = numbered(
            [list(dict.fromkeys(content_lemmas(x))) for x in sentences]
        )
        if not words:
            raise InputError("the sentences have no content words")
        self._numbers = {word: n for n, word in enumerate(words)}
        self._counts = csr_array(
            (np.ones(len(tokens)), tokens, offsets), (len(offsets) - 1, len(words))
        )
        self._frequencies, self._by_word = np.bincount(tokens), self._counts.T.tocsr()
        self._idf = logs(len(offsets) / self._frequencies)
        values = self._idf[tokens]
        rows = np.arange(len(offsets) - 1).repeat(np.diff(offsets))
        self._bags = csr_array(
            (values / np.sqrt(np.bincount(rows, values**2))[rows], tokens, offsets),
            self._counts.shape,
        )
        self._centroids: dict[int, csr_array] = {}

    def idf(self, word: str) -> float:
        """An unknown word has the greatest."""
        return float(self._idf[self._numbers[word]] if word in self._numbers else self._idf.max())

    def vectors(self, least: int = 50, dimensions: int = 2000) -> WordKnowledge:
        """For lemmas in `least` sentences or more: positive PMI with the commonest ones, within a
        sentence.
        """
        kept, columns = (
            np.flatnonzero(self._frequencies >= least),
            np.argsort(-self._frequencies, kind="stable")[:dimensions],
        )
        pairs = (self._by_word[kept] @ self._counts[:, columns]).tocoo()
        counts = np.where(kept[pairs.row] == columns[pairs.col], 0, pairs.data)
        margins = (
            np.bincount(pairs.row, counts)[pairs.row] * np.bincount(pairs.col, counts)[pairs.col]
        )
        table = np.zeros((len(kept), len(columns)), np.float32)
        table[pairs.row, pairs.col] = np.maximum(
            logs(counts * counts.sum() / np.maximum(margins, 1)), 0
        )
        words = list(self._numbers)
        rows = {words[n]: row for row, n in enumerate(kept)}
        return WordKnowledge(vectors=lambda: (rows, table), name="count vectors")

    def fits(
        self,
        word: str,
        context: Iterable[str],
        candidates: Sequence[str],
        exemplars: int | None = 50,
    ) -> Floats:
        """After Erk and Padó (2010): the cosine of each candidate's sentences with the `exemplars`
        sentences of the word that are most like the context. With None, the context is ignored."""
        if (number := self._numbers.get(word)) is None:
            return np.zeros(len(candidates))
        bags, present = self._sentences(number), np.zeros(len(self._idf))
        known = [
            self._numbers[x] for x in content_lemmas(context) if x in self._numbers and x != word
        ]
        present[known] = self._idf[known]
        likeness = (bags @ present).round(9)
        if exemplars and likeness.any():
            nearest = np.argsort(-likeness, kind="stable")[:exemplars]
            bags = bags[nearest[likeness[nearest] > 0]]
        ours = np.bincount(bags.indices, bags.data, len(self._idf))
        ours[number] = 0
        unit = ours / max(np.sqrt((ours * ours).sum()), 1e-12)
        found = (
            self._centroid(self._numbers[x]) if x in self._numbers else None for x in candidates
        )
        return np.array(
            [0.0 if x is None else (x.data * unit[x.indices]).sum() for x in found]
        ).round(9)

    def _sentences(self, number: int) -> csr_array:
        return self._bags[self._by_word.indices[slice(*self._by_word.indptr[number : number + 2])]]

    def _centroid(self, number: int) -> csr_array:
        """Without the word itself, which is in all its sentences."""
        if number not in self._centroids:
            bags = self._sentences(number)
            total = np.bincount(bags.indices, bags.data, len(self._idf))
            total[number] = 0
            self._centroids[number] = csr_array(
                total[None] / max(np.sqrt((total * total).sum()), 1e-12)
            )
        return self._centroids[number]
