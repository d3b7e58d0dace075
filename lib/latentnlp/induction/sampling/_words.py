"""Word segmentation under a Dirichlet process (Goldwater, Griffiths and Johnson 2006)."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from itertools import accumulate, pairwise
from os import PathLike
from typing import Self

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._ragged import offsets_of
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._tokens import Sentence
from latentnlp.induction._substrings import Substrings, substrings, unspaced
from latentnlp.induction.sampling._sampler import Sampler, checked_sampler, log_rising
from latentnlp.induction.sampling._word_loops import State, sentence_sweep, sweep
from latentnlp.kernels import Segments
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._logs import exponentials

_KIND = "BayesianSegmenter"
_SETTINGS = ("alpha", "stop", "max_length")


class BayesianSegmenter:
    """Words are drawn independently from an unknown lexicon, which favours the words used so far.

    A new word has the weight `alpha` times its base probability: its characters are equally likely,
    and after each it ends with the chance `stop`. A function `base`, from a word to that
    probability, may replace this, and is not saved. No word is longer than `max_length`. Spaces in
    the input are ignored.
    """

    def __init__(
        self,
        sampler: Sampler | None = None,
        *,
        alpha: float = 0.1,
        stop: float = 0.5,
        max_length: int = 20,
        base: Callable[[str], float] | None = None,
    ) -> None:
        if not (0 < alpha < math.inf and 0 < stop < 1 and max_length >= 1):
            raise InputError(
                "alpha must be above 0, stop between 0 and 1, and max_length 1 or more"
            )
        self.sampler = checked_sampler(sampler, sentences=True)
        self.alpha, self.stop, self.max_length, self.base = float(alpha), stop, max_length, base
        self._characters, self._stored = 0, dict[str, int]()
        self._run: tuple[State, Substrings] | None = None

    def fit(self, sentences: Iterable[Sentence]) -> Self:
        for _ in self.passes(sentences):
            pass
        return self

    def passes(self, sentences: Iterable[Sentence]) -> Iterator[Self]:
        """Sample, and yield this segmenter at the start and after each sweep."""
        texts, random = unspaced(sentences), np.random.default_rng(self.sampler.seed)
        if not any(texts):
            raise InputError("training needs some text")
        table, offsets = (
            substrings(texts, min(self.max_length, max(map(len, texts)))),
            offsets_of(map(len, texts)),
        )
        self._characters, numbers = len(set(table.whole)), table.numbers
        cuts = random.random(len(numbers) + 1) < self.sampler.eta
        cuts[offsets] = True
        since = np.arange(len(cuts)) - np.maximum.accumulate(np.arange(len(cuts)) * cuts)
        cuts |= since % self.max_length == 0
        places, log_priors = np.flatnonzero(cuts), self._log_priors(table)
        counts = np.bincount(
            numbers[places[1:] - 1, np.diff(places) - 1], minlength=len(log_priors)
        )
        ends, found = np.nonzero(numbers >= 0)[0] + 1, numbers[numbers >= 0]
        index = np.append(0, np.cumsum(np.bincount(found))), ends[np.argsort(found, kind="stable")]
        priors = np.c_[exponentials(log_priors), log_priors]
        state = State(cuts, counts, offsets, numbers, *index, priors, self.alpha)
        self._run, pivots = (state, table), np.setdiff1d(np.arange(len(cuts)), offsets)
        yield self
        for temperature in self.sampler._temperatures():
            if self.sampler.kind == "sentence":
                sentence_sweep(state, random)
            else:
                sweep(state, pivots, self.sampler._blocked, self.sampler.skip, temperature, random)
            yield self

    def sample(self) -> list[list[str]]:
        """The training sentences, as the sampler now cuts them."""
        state, table = self._running()
        places = np.flatnonzero(state.cuts)
        words = [table.whole[start:end] for start, end in pairwise(places.tolist())]
        return [words[a:b] for a, b in pairwise(np.searchsorted(places, state.offsets).tolist())]

    def log_probability(self) -> float:
        """Of that sample, with the lexicon integrated out."""
        state = self._running()[0]
        total = log_rising(state.counts.sum(keepdims=True), math.log(self.alpha))
        return log_rising(state.counts, state.priors[:, 1]) - total

    @property
    def lexicon(self) -> dict[str, int]:
        """The sample's words with their counts, commonest first."""
        if self._run is None:
            return dict(self._stored)
        counts = self._run[0].counts
        used = np.flatnonzero(counts)
        used = used[np.argsort(-counts[used], kind="stable")]
        return dict(zip(self._run[1].texts(used), counts[used].tolist(), strict=True))

    def predict(self, sentences: Iterable[Sentence]) -> list[list[str]]:
        """The likeliest words of each sentence, under the sample's lexicon."""
        if not (known := self.lexicon):
            raise InputError("the segmenter has not been trained: call fit or load")
        if not any(texts := unspaced(sentences)):
            return [[] for _ in texts]
        table = substrings(texts, min(self.max_length, max(map(len, texts))))
        weights = exponentials(self._log_priors(table)) + [known.get(x, 0) for x in table.texts()]
        lattice = Segments(table.numbers, offsets_of(map(len, texts)), len(weights))
        by_length = np.full(table.numbers.shape[1], 1 / (sum(known.values()) + self.alpha))
        return [
            [text[start:end] for start, end in pairwise(accumulate(lengths.tolist(), initial=0))]
            for text, lengths in zip(texts, lattice.argmax(weights, by_length).paths, strict=True)
        ]

    def save(self, path: str | PathLike[str]) -> None:
        """It keeps the lexicon, and not the sample."""
        if not (known := self.lexicon):
            raise InputError("the segmenter has not been trained: call fit or load")
        settings = {name: getattr(self, name) for name in _SETTINGS}
        metadata = {"sampler": asdict(self.sampler), "settings": settings, "lexicon": known}
        save_model(path, _KIND, metadata | {"characters": self._characters}, {})

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        with open_model(path, _KIND) as (metadata, _):
            model = cls(Sampler(**metadata["sampler"]), **metadata["settings"])
            model._characters, model._stored = metadata["characters"], dict(metadata["lexicon"])
        return model

    def _log_priors(self, table: Substrings) -> Floats:
        if self.base is not None:
            if not all(0 < p <= 1 for p in map(self.base, table.texts())):
                raise InputError("base must give each word a probability above 0")
            return np.array([math.log(self.alpha * self.base(word)) for word in table.texts()])
        lengths: Ints = table.lengths
        each = math.log((1 - self.stop) / self._characters)
        return math.log(self.alpha * self.stop / (1 - self.stop)) + each * lengths

    def _running(self) -> tuple[State, Substrings]:
        if self._run is None:
            raise InputError("there is no sample: call fit")
        return self._run
