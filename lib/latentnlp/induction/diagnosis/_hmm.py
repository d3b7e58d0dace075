"""A hidden Markov model of words and tags, which can be counted, sampled and trained by EM."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from latentnlp.core import InputError
from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import as_tokens
from latentnlp.data import TaggedSentence
from latentnlp.induction.diagnosis._generative import (
    TINY,
    Counter,
    GenerativeModel,
    Part,
    Process,
    known,
)
from latentnlp.kernels import Chains
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.metrics import many_to_one


class GenerativeHMM(GenerativeModel[TaggedSentence]):
    """The symbols are words, and the labels are states. An example is a `TaggedSentence`."""

    _KIND, _LONGEST = "generative HMM", None

    def predict(self, sentences: Iterable[Sentence]) -> list[TaggedSentence]:
        texts, (transitions, emissions) = as_tokens(sentences), self._weights(self.theta)
        emissions = np.vstack([emissions, np.zeros(len(self.labels))])
        emissions[~emissions.any(1)] = 1
        chains = Chains(*self._symbols.encode_all(texts), emissions > 0)
        paths = chains.argmax(np.maximum(transitions, TINY), emissions[emissions > 0]).paths
        label = self.labels.__getitem__
        return [
            TaggedSentence(tuple(words), tuple(map(label, path.tolist())))
            for words, path in zip(texts, paths, strict=True)
        ]

    @staticmethod
    def inputs(examples: Iterable[TaggedSentence]) -> list[Sequence[str]]:
        return [example.words for example in examples]

    @staticmethod
    def accuracy(predicted: Sequence[TaggedSentence], gold: Sequence[TaggedSentence]) -> float:
        return many_to_one(*(chain.from_iterable(s.tags for s in x) for x in (predicted, gold)))

    @staticmethod
    def parts(example: TaggedSentence) -> list[Part]:
        """Transitions, as "DT NN", and emissions, as "NN =word"."""
        moves = enumerate(pairwise(["START", *example.tags, "END"]))
        emissions = enumerate(zip(example.tags, example.words, strict=True))
        return [
            *((f"{first} {second}", (n - 1, n)) for n, (first, second) in moves),
            *((f"{tag} ={word}", (n, n)) for n, (tag, word) in emissions),
        ]

    @staticmethod
    def _labels_of(example: TaggedSentence) -> Iterable[str]:
        return example.tags

    @cached_property
    def _process(self) -> Process:
        """Transitions, in which state 0 is the boundary, and then each state's emissions."""
        side, words = len(self.labels) + 1, len(self.symbols)
        if side == 1:
            raise InputError("an HMM needs at least one label")
        before, after = np.divmod(np.arange(side**2), side)
        emitting = np.repeat(np.arange(side - 1), words)
        none = np.full_like(emitting, -1)
        children = np.where(after[:, None] > 0, np.c_[side + after - 1, after], -1)
        return Process(
            np.r_[before, side + emitting].astype(np.int32),
            np.r_[children, np.c_[none, none]],
            np.repeat([0, 1], [side**2, len(emitting)]),
            np.r_[np.c_[before, after] - 1, np.c_[emitting, none]],
            np.repeat([[side, 1], [words, 0]], [side**2, len(emitting)], axis=0),
        )

    def _derivation(self, example: TaggedSentence) -> Ints:
        if len(example.words) != len(example.tags):
            raise InputError(f"{len(example.words)} words have {len(example.tags)} tags")
        side, states = len(self.labels) + 1, np.zeros(len(example.tags) + 2, np.int64)
        states[1:-1] = known(self._labels, "label", example.tags) + 1
        words = known(self._symbols, "symbol", example.words)
        emissions = side**2 + (states[1:-1] - 1) * len(self.symbols) + words
        return np.concatenate([states[:-1] * side + states[1:], emissions])

    def _example(self, derivation: Ints) -> TaggedSentence:
        emissions = derivation[1::2] - (len(self.labels) + 1) ** 2
        states, words = np.divmod(emissions, len(self.symbols))
        return TaggedSentence(
            tuple(map(self.symbols.__getitem__, words.tolist())),
            tuple(map(self.labels.__getitem__, states.tolist())),
        )

    def _counter(self, tokens: Ints, offsets: Ints) -> Counter:
        moves, emissions = self._weights(np.arange(len(self.theta)))
        allowed = self._weights(self.theta)[1] > 0
        allowed[np.bincount(tokens, minlength=len(allowed)) == 0] = False
        chains, entries = Chains(tokens, offsets, allowed), emissions[allowed]

        def add(theta: Floats, examples: Ints, counts: Floats) -> float:
            found = chains.expected_counts(theta[moves], theta[entries], examples)
            counts[moves] += found.transitions
            counts[entries] += found.emissions
            return sum(found.log_partitions.tolist())

        return add

    def _weights(self, theta: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        """As `Chains` wants them: with the boundary last, and a row for each word."""
        side = len(self.labels) + 1
        transitions = np.roll(theta[: side**2].reshape(side, side), -1, (0, 1))
        return transitions, theta[side**2 :].reshape(side - 1, -1).T
