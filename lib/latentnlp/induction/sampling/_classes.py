"""Word classes from a Bayesian HMM (Goldwater and Griffiths 2007)."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from os import PathLike
from typing import Self

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import Vocabulary, as_tokens, numbered
from latentnlp.induction.sampling._class_loops import State, token_sweep, type_sweep
from latentnlp.induction.sampling._sampler import Sampler, checked_sampler, log_rising
from latentnlp.kernels import Chains
from latentnlp.kernels._arrays import Floats
from latentnlp.kernels._checks import checked_weights, split

_KIND = "BayesianHMM"
_SETTINGS = ("states", "alpha", "per_outcome")


class BayesianHMM:
    """An HMM whose multinomials are integrated out.

    Each has a Dirichlet prior that shares `alpha` among its outcomes or, with `per_outcome`, gives
    that much to each of them. A sentence is a list of tokens, or a string with spaces between them.
    """

    def __init__(
        self,
        sampler: Sampler | None = None,
        states: int = 45,
        *,
        alpha: float = 0.1,
        per_outcome: bool = False,
    ) -> None:
        if states < 1 or not 0 < alpha < math.inf:
            raise InputError("there must be at least one state, and alpha must be above 0")
        self.sampler = checked_sampler(sampler)
        self.states, self.alpha, self.per_outcome = states, float(alpha), per_outcome
        self._words = Vocabulary(())
        self._state: State | None = None
        self._counts: tuple[np.ndarray, np.ndarray] | None = None

    def fit(self, sentences: Iterable[Sentence]) -> Self:
        for _ in self.passes(sentences):
            pass
        return self

    def passes(self, sentences: Iterable[Sentence]) -> Iterator[Self]:
        """Sample, and yield this model at the start and after each sweep."""
        distinct, tokens, offsets = numbered(as_tokens(sentences))
        if not distinct:
            raise InputError("training needs some text")
        self._words, random = Vocabulary(distinct), np.random.default_rng(self.sampler.seed)
        size, words = self.states, np.insert(tokens, offsets, -1)
        drawn = random.integers(size, size=len(words)) * (
            random.random(len(words)) >= self.sampler.eta
        )
        states, pivots = np.where(words < 0, size, drawn), np.flatnonzero(words >= 0)
        moves, emits = (
            np.zeros((size + 1, size + 1), np.int64),
            np.zeros((len(distinct), size), np.int64),
        )
        np.add.at(moves, (states[:-1], states[1:]), 1)
        np.add.at(emits, (tokens, states[pivots]), 1)
        state = self._state = State(words, states, moves, emits, emits.sum(0), *self._priors())
        self._counts = moves, emits
        yield self
        for temperature in self.sampler._temperatures():
            if self.sampler._blocked:
                type_sweep(state, pivots, self.sampler.skip, temperature, random)
            else:
                token_sweep(state, pivots, temperature, random)
            yield self

    def sample(self) -> list[list[int]]:
        """The training sentences' states, as the sampler now has them."""
        if self._state is None:
            raise InputError("there is no sample: call fit")
        return [
            x[1:].tolist() for x in split(self._state.states, np.flatnonzero(self._state.words < 0))
        ]

    def log_probability(self) -> float:
        """Of that sample and its words."""
        (moves, emits), (move_prior, emit_prior) = self._fitted(), self._priors()
        return sum(
            log_rising(x.astype(np.int64), math.log(prior))
            - log_rising(x.sum(0).astype(np.int64), math.log(prior * len(x)))
            for x, prior in ((moves.T, move_prior), (emits, emit_prior))
        )

    def predict(self, sentences: Iterable[Sentence]) -> list[list[int]]:
        """The likeliest states under the sample's counts. A new word is like those seen once."""
        (moves, emits), (move_prior, emit_prior) = self._fitted(), self._priors()
        tokens, offsets = self._words.encode_all(as_tokens(sentences))
        table: Floats = np.vstack([emits, emits[emits.sum(1) == 1].sum(0)]) + emit_prior
        weights = (table / table[:-1].sum(0))[tokens].ravel()
        transitions = (moves + move_prior) / (moves + move_prior).sum(1, keepdims=True)
        return [
            x.tolist()
            for x in Chains.unrestricted(offsets, self.states).argmax(transitions, weights).paths
        ]

    def save(self, path: str | PathLike[str]) -> None:
        """It keeps the counts, and not the sample."""
        settings = {name: getattr(self, name) for name in _SETTINGS}
        metadata = {
            "sampler": asdict(self.sampler),
            "settings": settings,
            "words": self._words.words,
        }
        save_model(
            path, _KIND, metadata, dict(zip(("moves", "emits"), self._fitted(), strict=True))
        )

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        with open_model(path, _KIND) as (metadata, arrays):
            model = cls(Sampler(**metadata["sampler"]), **metadata["settings"])
            model._words, size = Vocabulary(metadata["words"]), model.states
            model._counts = (
                checked_weights("moves", arrays["moves"], (size + 1, size + 1)),
                checked_weights("emits", arrays["emits"], (len(model._words), size)),
            )
        return model

    def _priors(self) -> tuple[float, float]:
        if self.per_outcome:
            return self.alpha, self.alpha
        return self.alpha / (self.states + 1), self.alpha / len(self._words)

    def _fitted(self) -> tuple[np.ndarray, np.ndarray]:
        if self._counts is None:
            raise InputError("the model has not been trained: call fit or load")
        return self._counts
