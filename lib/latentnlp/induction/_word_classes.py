"""Part-of-speech induction with a bigram HMM and no dictionary."""

from collections.abc import Iterable, Sequence

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import Vocabulary, as_tokens, numbered
from latentnlp.induction._em_model import EMModel
from latentnlp.kernels import Chains
from latentnlp.kernels._arrays import Floats
from latentnlp.learn import HMMProblem
from latentnlp.learn._em import Pass


class WordClassHMM(EMModel):
    """Gives each token one of `states` classes. A word not met in training fits all alike."""

    _KIND, _SETTINGS = "word class model", ("states",)

    def __init__(
        self,
        states: int = 45,
        *,
        schedule: Sequence[Pass] | None = None,
        noise: float = 1e-3,
        seed: int = 0,
        order_seed: int | None = None,
        threads: int = 1,
    ) -> None:
        if states < 1:
            raise InputError(f"states must be at least 1, not {states}")
        super().__init__(schedule, noise, seed, order_seed, threads)
        self.states = states

    def predict(self, sentences: Iterable[Sentence]) -> list[list[int]]:
        """The likeliest sequence of classes for each sentence."""
        return [path.tolist() for path in self._chains(sentences).argmax(*self._weights()).paths]

    def log_likelihood(self, sentences: Iterable[Sentence]) -> float:
        return float(self._chains(sentences).log_partition(*self._weights()).sum())

    def top_words(self, count: int = 8) -> list[list[str]]:
        return self._likeliest(self._weights()[1].reshape(-1, self.states)[:-1], count)

    def _weights(self) -> tuple[Floats, Floats]:
        theta, side = self._fitted(), self.states + 1
        unknown = np.full(self.states, 1 / len(self._words))
        return theta[: side**2].reshape(side, side), np.append(theta[side**2 :], unknown)

    def _chains(self, sentences: Iterable[Sentence]) -> Chains:
        allowed = np.ones((len(self._words) + 1, self.states), bool)
        return Chains(*self._words.encode_all(as_tokens(sentences)), allowed)

    def _problem(self, examples: Iterable[Sentence]) -> HMMProblem:
        words, tokens, offsets = numbered(as_tokens(examples))
        self._words = Vocabulary(words)
        return HMMProblem(Chains(tokens, offsets, np.ones((len(words), self.states), bool)))

    def _size(self) -> int:
        return (self.states + 1) ** 2 + len(self._words) * self.states
