"""Vector spaces of words that are drawn from a thesaurus and its glosses."""

import re
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from scipy.sparse import csr_array

from latentnlp.core import InputError
from latentnlp.core._stop_words import is_stop_word
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.data import WordKnowledge
from latentnlp.kernels._arrays import Floats
from latentnlp.kernels._logs import logs
from latentnlp.learn._sparse import indicator_matrix

_DIGITS = 4  # which hide how linear algebra differs between CPUs
_SENSES = 3


class PILSA:
    """Polarity-inducing LSA (Yih, Zweig and Platt 2012): a negative cosine marks opposites.

    Each entry is (synonyms, antonyms), and becomes a row of tf-idf weights with the antonyms
    negated. A truncated SVD then keeps `dimensions` of the words' columns.
    """

    def __init__(
        self, entries: Iterable[tuple[Sequence[str], Sequence[str]]], dimensions: int = 300
    ) -> None:
        from sklearn.utils.extmath import randomized_svd

        if dimensions < 1:
            raise InputError("PILSA needs at least one dimension")
        listed = list(entries)
        self._words = Vocabulary(word for entry in listed for side in entry for word in side)
        same, opposed = (indicator_matrix([e[n] for e in listed], self._words) for n in (0, 1))
        matrix = (same - opposed) * logs((len(listed) + 1) / (same + opposed).sum(0))
        if min(matrix.shape) > dimensions:
            _, values, rows = randomized_svd(matrix, dimensions, n_iter=4, random_state=0)
            vectors = rows.T * values
        else:
            vectors = matrix.T.toarray()  # a full SVD would only turn the space
        lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
        # A word that the SVD all but drops has no direction worth trusting.
        self._vectors = np.pad(vectors / np.maximum(lengths, 0.1), ((0, 1), (0, 0)))

    @classmethod
    def of(cls, knowledge: WordKnowledge, dimensions: int = 300) -> "PILSA":
        """An entry for each sense that has an opposite. Each side takes in its kin."""
        senses = knowledge.senses

        def side(keys: Sequence[str]) -> list[str]:
            near = [other for key in keys for other in (key, *senses[key].kin)]
            return list(dict.fromkeys(word for key in near for word in senses[key].words))

        opposed = ((key, senses[key].opposites) for key in senses)
        return cls(((side([key]), side(others)) for key, others in opposed if others), dimensions)

    def __contains__(self, word: str) -> bool:
        return word in self._words

    def cosines(self, first: Sequence[str], second: Sequence[str]) -> Floats:
        """A row for each of the first words. An unknown word has 0 with every other."""
        rows, columns = (self._vectors[self._words.encode(words)] for words in (first, second))
        return (rows @ columns.T).round(_DIGITS)


class GlossSpaces:
    """Two sparse spaces: the company that a word keeps in glosses, and the words that define it."""

    def __init__(self, knowledge: WordKnowledge) -> None:
        texts = [
            (*s.words, *re.findall(r"\w+", s.gloss.lower())) for s in knowledge.senses.values()
        ]
        content = cache(lambda word: not is_stop_word(word))
        bags = [[word for word in dict.fromkeys(text) if content(word)] for text in texts]
        self._knowledge, self._keys = knowledge, Vocabulary(knowledge.senses)
        self._words = Vocabulary(word for bag in bags for word in bag)
        self._glosses = indicator_matrix(bags, self._words)
        self._uses, self._counts = self._glosses.T.tocsr(), self._glosses.sum(0)

    def company(self, words: Sequence[str]) -> csr_array:
        """Unit rows of positive pointwise mutual information."""
        own = indicator_matrix([[word] for word in words], self._words)
        together = own @ self._uses @ self._glosses
        counts = np.repeat(own @ self._counts, np.diff(together.indptr))
        chance = counts * self._counts[together.indices] / max(len(self._keys), 1)
        together.data = np.maximum(logs(together.data / chance), 0)
        return _unit(together)

    def definitions(self, words: Sequence[str]) -> csr_array:
        """Unit rows of tf-idf weights, over the glosses of each word's commonest senses."""
        keys = [self._knowledge.senses_of(word, _SENSES) for word in words]
        bags = indicator_matrix(keys, self._keys) @ self._glosses
        bags.data *= logs(len(self._keys) / self._counts[bags.indices])
        return _unit(bags)


def _unit(rows: csr_array) -> csr_array:
    lengths = np.sqrt((rows * rows).sum(1))
    rows.data /= np.repeat(np.maximum(lengths, 1e-12), np.diff(rows.indptr))
    return rows
