"""What an HMM, a PCFG and a dependency model share: each is a branching process.

Every parameter is one outcome of a multinomial, and calls for draws from at most two more. So one
piece of code samples all three, and finds their expected counts.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from functools import cached_property
from os import PathLike
from typing import ClassVar, Generic, NamedTuple, Self, TypeAlias, TypeVar

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._limits import check_length
from latentnlp.core._progress import progress
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import Vocabulary, as_tokens
from latentnlp.kernels._arrays import Bools, Floats, Indices, Ints
from latentnlp.kernels._checks import checked_weights, split
from latentnlp.kernels._jit import compiled
from latentnlp.learn import Batch, noisy_uniform, run_em
from latentnlp.learn._em import normalised

Example = TypeVar("Example")
Part: TypeAlias = tuple[str, tuple[int, ...]]  # a configuration and its location
Counter: TypeAlias = Callable[[Floats, Ints, Floats], float]  # as `EMProblem.add_counts`

TINY = 1e-30  # stands for zero in decoding, so that every sentence gets an analysis
PUNCTUATION = frozenset(", . : `` '' -LRB- -RRB- # $ PUNCT".split())
_NOISE = 0.1
_MOST_REJECTIONS = 10_000


class Process(NamedTuple):
    """Arrays with a row for each parameter. Block 0 is the start, and blocks are contiguous."""

    blocks: Indices
    children: Ints  # two blocks, or -1
    lengths: Ints  # how many symbols of the sentence the outcome makes
    labels: Ints  # the hidden labels that it names, or -1
    strides: Ints  # how far it moves in `theta` when each of those rises by one


class GenerativeModel(ABC, Generic[Example]):
    """A distribution over sentences of `symbols` with their analyses, which use hidden `labels`.

    It starts nearly uniform: in proportion to exp(noise * u), with u drawn from 0 to 1.
    """

    _KIND: ClassVar[str]
    _LONGEST: ClassVar[int | None] = 400  # for a chart, which grows with the square of the length

    def __init__(
        self,
        symbols: Iterable[str],
        labels: Iterable[str] = (),
        noise: float = _NOISE,
        seed: int = 0,
    ) -> None:
        self._symbols, self._labels = Vocabulary(symbols), Vocabulary(labels)
        if not len(self._symbols):
            raise InputError(f"a {self._KIND} needs at least one symbol, so one example")
        self.theta = noisy_uniform(self._process.blocks, noise, seed)
        self.log_likelihoods: list[float] = []

    @property
    def symbols(self) -> list[str]:
        return self._symbols.words

    @property
    def labels(self) -> list[str]:
        return self._labels.words

    @classmethod
    def supervised(cls, examples: Iterable[Example], smoothing: float = 0.0) -> Self:
        """The model that ratios of counts give, over just these examples' symbols and labels."""
        listed = list(examples)
        symbols = {symbol for sentence in cls.inputs(listed) for symbol in sentence}
        labels = {label for example in listed for label in cls._labels_of(example)}
        return cls(sorted(symbols), sorted(labels)).fit(listed, smoothing)

    def fit(self, examples: Iterable[Example], smoothing: float = 0.0) -> Self:
        """Set the parameters to ratios of counts, after adding `smoothing` to each count."""
        if not smoothing >= 0:
            raise InputError(f"smoothing must be 0 or more, not {smoothing}")
        counts = self.counts(examples) + smoothing
        self.theta = normalised(counts, self._process.blocks) * (counts > 0)
        return self

    def restarted(self, seed: int = 0, noise: float = _NOISE) -> Self:
        """A copy that has forgotten everything but its symbols and labels."""
        return self._with(noisy_uniform(self._process.blocks, noise, seed))

    def permuted(self, order: Sequence[int]) -> Self:
        """A copy in which label i does what label `order[i]` did."""
        if sorted(order) != list(range(len(self.labels))):
            raise InputError(f"the order must hold each number below {len(self.labels)} once")
        labels, strides = self._process.labels, self._process.strides
        moves = (np.array([*order, -1])[labels] - labels) * strides
        return self._with(self.theta[np.arange(len(self.theta)) + moves.sum(1)])

    def em(self, sentences: Iterable[Sentence], iterations: int = 100) -> Iterator[Self]:
        """Yield a new model after each iteration. A parameter that is zero here stays zero.

        Each one's `log_likelihoods` has that of the sentences before each iteration so far.
        """
        tokens, offsets = self._encoded(sentences)
        if (empty := np.flatnonzero(np.diff(offsets) == 0)).size:
            raise InputError(f"sentence {empty[0] + 1} is empty")
        live, found = self.theta > 0, []
        problem = _Problem(
            self._process.blocks, len(offsets) - 1, live, self._counter(tokens, offsets)
        )
        steps = run_em(problem, self.theta, [Batch()] * iterations)
        for theta, log_likelihood in progress(steps, "EM", iterations):
            if log_likelihood == -np.inf:
                raise InputError(f"the {self._KIND} gives one of the sentences no probability")
            found.append(log_likelihood)
            yield self._with(theta * live, found)

    def log_likelihood(self, sentences: Iterable[Sentence]) -> float:
        tokens, offsets = self._encoded(sentences)
        everything = np.arange(len(offsets) - 1)
        return self._counter(tokens, offsets)(self.theta, everything, np.zeros(len(self.theta)))

    def sample(self, count: int, seed: int = 0, max_length: int = 1000) -> list[Example]:
        """So many examples. One with more than `max_length` symbols is drawn again."""
        process, live = self._process, np.flatnonzero(self.theta)
        bounds = np.searchsorted(process.blocks[live], np.arange(process.blocks[-1] + 2))
        tables = np.cumsum(self.theta[live]), bounds, process.children[live], process.lengths[live]
        draws, offsets = _derivations(*tables, count, max_length, np.random.default_rng(seed))
        if len(offsets) <= count:
            raise InputError(f"the {self._KIND} hardly makes a sentence as short as {max_length}")
        return list(map(self._example, split(live[draws], offsets)))

    def counts(self, examples: Iterable[Example]) -> Floats:
        """How often these examples use each parameter."""
        used = np.concatenate([np.empty(0, np.int64), *map(self._derivation, examples)])
        return np.bincount(used, minlength=len(self.theta)).astype(np.float64)

    def expected_counts(self) -> Floats:
        """How often one example uses each parameter, on average. It solves a linear system."""
        blocks, size = self._process.blocks, self._process.blocks[-1] + 1
        calls = np.zeros((size + 1, size))
        for children in self._process.children.T:
            np.add.at(calls, (children, blocks), self.theta)
        if np.abs(np.linalg.eigvals(calls[:-1])).max() >= 1 - 1e-9:
            raise InputError(f"this {self._KIND} makes sentences of no finite mean length")
        return np.linalg.solve(np.eye(size) - calls[:-1], np.eye(size)[0])[blocks] * self.theta

    def save(self, path: str | PathLike[str]) -> None:
        metadata = {"symbols": self.symbols, "labels": self.labels}
        save_model(path, self._KIND, metadata, {"theta": self.theta})

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        with open_model(path, cls._KIND) as (metadata, arrays):
            model = cls(metadata["symbols"], metadata["labels"])
            model.theta = checked_weights("theta", arrays["theta"], model.theta.shape)
        return model

    @abstractmethod
    def predict(self, sentences: Iterable[Sentence]) -> list[Example]:
        """The likeliest analysis of each sentence. An unknown symbol fits anywhere alike."""

    @staticmethod
    @abstractmethod
    def inputs(examples: Iterable[Example]) -> list[Sequence[str]]:
        """The sentences alone: all that EM sees."""

    @staticmethod
    @abstractmethod
    def accuracy(predicted: Sequence[Example], gold: Sequence[Example]) -> float:
        """In per cent. Each hidden label is first named for the gold label that suits it best."""

    @staticmethod
    @abstractmethod
    def parts(example: Example) -> list[Part]:
        """The pieces of an analysis that `migrations` follows."""

    @staticmethod
    @abstractmethod
    def _labels_of(example: Example) -> Iterable[str]: ...

    @cached_property
    @abstractmethod
    def _process(self) -> Process: ...

    @abstractmethod
    def _derivation(self, example: Example) -> Ints:
        """The parameters that an example uses, in any order."""

    @abstractmethod
    def _example(self, derivation: Ints) -> Example:
        """The example of these draws, which are in preorder."""

    @abstractmethod
    def _counter(self, tokens: Ints, offsets: Ints) -> Counter:
        """The E-step over these sentences, for parameters that are zero wherever `theta` is."""

    def _encoded(self, sentences: Iterable[Sentence]) -> tuple[Ints, Ints]:
        tokens, offsets = self._symbols.encode_all(listed := self._within_limit(sentences))
        if tokens.max(initial=0) == len(self._symbols):
            for sentence in listed:
                known(self._symbols, "symbol", sentence)
        return tokens, offsets

    def _within_limit(self, sentences: Iterable[Sentence]) -> list[Sequence[str]]:
        listed = as_tokens(sentences)
        if self._LONGEST:
            check_length("a sentence", max(map(len, listed), default=0), self._LONGEST)
        return listed

    def _with(self, theta: Floats, log_likelihoods: Sequence[float] = ()) -> Self:
        model = copy(self)
        model.theta, model.log_likelihoods = theta, list(log_likelihoods)
        return model


def known(vocabulary: Vocabulary, kind: str, names: Iterable[str]) -> Ints:
    try:
        return np.array([vocabulary.numbers[name] for name in names], np.int64)
    except KeyError as error:
        raise InputError(f"the model does not know the {kind} {error.args[0]!r}") from None


class _Problem:
    """The part of `EMProblem` that batch EM needs. It undoes the driver's floor under zeros."""

    def __init__(self, blocks: Indices, size: int, live: Bools, counter: Counter) -> None:
        self.blocks, self._size, self._live, self._counter = blocks, size, live, counter

    def __len__(self) -> int:
        return self._size

    def add_counts(self, theta: Floats, examples: Ints, counts: Floats) -> float:
        return self._counter(theta * self._live, examples, counts)

    def parameters_of(self, examples: Ints) -> Ints:
        return np.flatnonzero(self._live)


@compiled
def _derivations(
    sums: Floats,
    bounds: Ints,
    children: Ints,
    lengths: Ints,
    count: int,
    longest: int,
    random: np.random.Generator,
) -> tuple[Ints, Ints]:
    """Each example's draws, in preorder. It stops early if it has to reject too many in a row."""
    draws, offsets, rejections = [0], [0], 0
    while len(offsets) <= count and rejections < _MOST_REJECTIONS:
        waiting, length = [0], 0
        while len(waiting) and length <= longest and len(waiting) <= 3 * longest + 3:
            block = waiting.pop()
            low, high = bounds[block], bounds[block + 1]
            if low == high:
                length = longest + 1
                break
            before = sums[low - 1] if low else 0.0
            target = before + random.random() * (sums[high - 1] - before)
            draw = low + np.searchsorted(sums[low : high - 1], target, "right")
            draws.append(draw)
            length += lengths[draw]
            for child in (children[draw, 1], children[draw, 0]):
                if child >= 0:
                    waiting.append(child)
        if 0 < length <= longest and not len(waiting):
            offsets.append(len(draws) - 1)
            rejections = 0
        else:
            while len(draws) > offsets[-1] + 1:
                draws.pop()
            rejections += 1
    return np.array(draws)[1:], np.array(offsets)
