"""Word segmentation with the penalised unigram model of Liang and Klein (2009)."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._ragged import offsets_of
from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.induction._em_model import EMModel
from latentnlp.induction._substrings import substrings, unspaced
from latentnlp.kernels import Segments
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled
from latentnlp.learn._em import Pass

_UNKNOWN_CHARACTER = 1e-12


class UnigramSegmenter(EMModel):
    """A word w weighs theta[w] * exp(-len(w) ** beta), and has at most `max_length` characters.

    Words are drawn until the sentence stops, with a probability that is learned too. Every
    substring of the training text is a candidate word. Spaces in the input are ignored, and a
    character not met in training becomes a word of its own.
    """

    _KIND, _SETTINGS = "segmenter", ("beta", "max_length")

    def __init__(
        self,
        beta: float = 1.6,
        max_length: int = 10,
        *,
        schedule: Sequence[Pass] | None = None,
        noise: float = 1e-3,
        seed: int = 0,
        order_seed: int | None = None,
        threads: int = 1,
    ) -> None:
        if max_length < 1:
            raise InputError(f"max_length must be at least 1, not {max_length}")
        super().__init__(schedule, noise, seed, order_seed, threads)
        self.beta, self.max_length = beta, max_length

    def predict(self, sentences: Iterable[Sentence]) -> list[list[str]]:
        """The words of each sentence."""
        texts, weights = unspaced(sentences), self._weights()
        return [
            [text[start:end] for start, end in pairwise(accumulate(lengths.tolist(), initial=0))]
            for text, lengths in zip(
                texts, self._lattice(texts).argmax(*weights).paths, strict=True
            )
        ]

    def log_likelihood(self, sentences: Iterable[Sentence]) -> float:
        """The log of the total weight, penalty included, which is what EM raises."""
        weights, stop = self._weights(), math.log(self.stop)
        return float((self._lattice(unspaced(sentences)).log_partition(*weights) + stop).sum())

    @property
    def lexicon(self) -> dict[str, float]:
        """theta, by candidate word."""
        return dict(zip(self._words.words, self._fitted()[:-2].tolist(), strict=True))

    @property
    def stop(self) -> float:
        """The probability that a sentence ends, and has not one more word."""
        return float(self._fitted()[-1])

    def _weights(self) -> tuple[Floats, Floats]:
        theta = self._fitted()
        return np.append(theta[:-2], _UNKNOWN_CHARACTER), self._penalty() * theta[-2]

    def _penalty(self) -> Floats:
        return np.array([math.exp(-(n**self.beta)) for n in range(1, self.max_length + 1)])

    def _lattice(self, texts: list[str], learn_words: bool = False) -> Segments:
        table = substrings(texts, self.max_length)
        distinct, numbers = table.texts(), table.numbers
        if learn_words:
            self._words = Vocabulary(distinct)
        labels = np.append(self._words.encode(distinct), -1)[numbers]
        labels[:, 1:][labels[:, 1:] == len(self._words)] = -1
        size = len(self._words) + (not learn_words)
        return Segments(labels, offsets_of(map(len, texts)), size)

    def _problem(self, examples: Iterable[Sentence]) -> "_Unigrams":
        return _Unigrams(self._lattice(unspaced(examples), learn_words=True), self._penalty())

    def _size(self) -> int:
        return len(self._words) + 2


class _Unigrams:
    """The parameters are the words, then the probabilities of one more word and of stopping."""

    def __init__(self, lattice: Segments, penalty: Floats) -> None:
        self._lattice, self._penalty = lattice, penalty
        self.blocks = np.append(np.zeros(lattice.size), [1, 1]).astype(np.int32)

    def __len__(self) -> int:
        return len(self._lattice)

    def add_counts(self, theta: Floats, examples: Ints, counts: Floats) -> float:
        by_length = self._penalty * theta[-2]
        found = self._lattice.expected_counts(theta[:-2], by_length, examples, counts[:-2])
        counts[-2] += math.fsum(found.lengths.tolist())
        counts[-1] += len(examples)
        return sum(found.log_partitions.tolist()) + len(examples) * math.log(theta[-1])

    def parameters_of(self, examples: Ints) -> Ints:
        lattice = self._lattice
        return _parameters_of(lattice.offsets, lattice.labels, examples, lattice.size)


@compiled
def _parameters_of(offsets: Ints, labels: Ints, which: Ints, words: int) -> Ints:
    used = np.empty(2 + labels.shape[1] * (offsets[which + 1] - offsets[which]).sum(), np.int64)
    used[0], used[1], size = words, words + 1, 2
    for sentence in which:
        for label in labels[offsets[sentence] : offsets[sentence + 1]].ravel():
            if label >= 0:
                used[size], size = label, size + 1
    return used[:size]
