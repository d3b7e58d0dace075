"""What the models trained by EM from a nearly uniform start have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from typing import ClassVar, Self

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._progress import progress
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.kernels._arrays import Floats
from latentnlp.kernels._checks import checked_weights
from latentnlp.learn import Batch, EMProblem, noisy_uniform, run_em
from latentnlp.learn._em import Pass

_PASSES = 20


class EMModel(ABC):
    """`schedule` lists the passes of EM, by default 20 of `Batch()`.

    `seed` draws the `noise` that breaks the symmetry of the start. It also shuffles the examples,
    unless there is an `order_seed`. `threads` change no result.
    """

    _KIND: ClassVar[str]
    _SETTINGS: ClassVar[tuple[str, ...]]

    def __init__(
        self,
        schedule: Sequence[Pass] | None,
        noise: float,
        seed: int,
        order_seed: int | None,
        threads: int,
    ) -> None:
        self.schedule = [Batch()] * _PASSES if schedule is None else list(schedule)
        if not self.schedule:
            raise InputError("the schedule must have at least one pass")
        self.noise, self.seed, self.order_seed, self.threads = noise, seed, order_seed, threads
        self.log_likelihoods: list[float] = []
        self._words = Vocabulary(())
        self._theta: Floats | None = None

    def fit(self, examples: Iterable[Sentence]) -> Self:
        for _ in self.passes(examples):
            pass
        return self

    def passes(self, examples: Iterable[Sentence]) -> Iterator[Self]:
        """Train, and yield this model after each pass."""
        self._theta, self.log_likelihoods = None, []
        problem = self._problem(examples)
        if not len(self._words):
            raise InputError("there is no text to learn from")
        start = noisy_uniform(problem.blocks, self.noise, self.seed)
        seed = self.seed if self.order_seed is None else self.order_seed
        steps = run_em(problem, start, self.schedule, seed, self.threads)
        for step in progress(steps, "EM", len(self.schedule)):
            self._theta = step.theta
            self.log_likelihoods.append(step.log_likelihood)
            yield self

    def save(self, path: str | PathLike[str]) -> None:
        settings = {name: getattr(self, name) for name in self._SETTINGS}
        metadata = {"settings": settings, "words": self._words.words}
        save_model(path, self._KIND, metadata, {"theta": self._fitted()})

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        with open_model(path, cls._KIND) as (metadata, arrays):
            model = cls(**metadata["settings"])
            model._words = Vocabulary(metadata["words"])
            model._theta = checked_weights("theta", arrays["theta"], (model._size(),))
        return model

    def _fitted(self) -> Floats:
        if self._theta is None:
            raise InputError(f"the {self._KIND} is not trained: call fit first")
        return self._theta

    def _likeliest(self, table: Floats, count: int) -> list[list[str]]:
        """The top words of each column of a (words, classes) table. Rounding settles ties."""
        order = np.argsort(-table.round(9), axis=0, kind="stable")[:count]
        return [[self._words.words[word] for word in column] for column in order.T]

    @abstractmethod
    def _problem(self, examples: Iterable[Sentence]) -> EMProblem:
        """Set the vocabulary from these examples, and return them as a problem."""

    @abstractmethod
    def _size(self) -> int:
        """The number of parameters."""
