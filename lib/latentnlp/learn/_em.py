"""Batch, incremental and stepwise EM for any model made of multinomials (Liang and Klein 2009)."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._threads import in_order
from latentnlp.kernels._arrays import Floats, Indices, Ints
from latentnlp.learn._statistics import Statistics

# Counts are summed in shards that depend on the data alone, so threads change no result. Each
# costs a vector of counts to clear and to add, which is why they are few.
_MOST_SHARDS, _SMALLEST_SHARD = 4, 2000


class EMProblem(Protocol):
    """A model with its training examples. All its parameters lie in one flat vector, `theta`."""

    @property
    def blocks(self) -> Indices:
        """For each parameter, the number of the multinomial that it belongs to."""

    def __len__(self) -> int:
        """The number of examples."""

    def add_counts(self, theta: Floats, examples: Ints, counts: Floats) -> float:
        """Add these examples' expected counts to `counts`, and return their log-likelihood."""

    def parameters_of(self, examples: Ints) -> Ints:
        """Every position of `theta` that `add_counts` reads for these examples. Any may repeat."""


@dataclass(frozen=True)
class Batch:
    """One pass of ordinary EM: the counts of all the examples replace the old counts."""


@dataclass(frozen=True)
class Incremental:
    """One pass in which each example's new counts replace its old ones, which are all stored."""


@dataclass(frozen=True)
class Stepwise:
    """One pass that moves towards each mini-batch's counts, by (k + 2) ** -alpha at update k."""

    alpha: float = 0.7
    batch_size: int = 100

    def __post_init__(self) -> None:
        if not 0 <= self.alpha <= 1:
            raise InputError(f"alpha must be from 0 to 1, not {self.alpha}")
        if self.batch_size < 1:
            raise InputError(f"batch_size must be at least 1, not {self.batch_size}")


Pass: TypeAlias = Batch | Incremental | Stepwise


class EMStep(NamedTuple):
    """The parameters after a pass, and the log-likelihood of the examples as the pass met them."""

    theta: Floats
    log_likelihood: float


def run_em(
    problem: EMProblem,
    start: Floats,
    schedule: Iterable[Pass],
    seed: int = 0,
    threads: int = 1,
    extra_counts: Floats | None = None,
) -> Iterator[EMStep]:
    """Make the passes of `schedule`, such as `[Stepwise(0.5, 3)] * 5 + [Batch()] * 15`.

    `start` is the first vector of counts; normalising each block gives the first parameters. Its
    size matters to the online passes, which add to it. `seed` shuffles the examples for each
    online pass. `extra_counts` are added before every batch M-step: a prior, or labelled data.

    There is no smoothing, but no parameter falls below 1e-100, so that no example becomes
    impossible through underflow.
    """
    statistics, random = Statistics(start, problem.blocks, threads), np.random.default_rng(seed)
    stored: dict[int, tuple[Ints, Floats]] = {}
    updates, theta, last = 0, statistics.parameters(), None
    del start  # a large model has no room for a spare copy
    for kind in schedule:
        if extra_counts is not None and not isinstance(kind, Batch):
            raise InputError("extra_counts need a schedule of Batch passes")
        if isinstance(kind, Batch):
            counts, log_likelihood = expected_counts(problem, theta, threads=threads)
            statistics.replace(counts if extra_counts is None else counts + extra_counts)
        elif isinstance(kind, Stepwise):
            order = random.permutation(len(problem))
            log_likelihood = _stepwise(problem, statistics, order, kind, updates, threads)
            updates += math.ceil(len(problem) / kind.batch_size)
        elif isinstance(kind, Incremental):
            if not isinstance(last, Incremental):
                stored.clear()
            order = random.permutation(len(problem))
            log_likelihood = _incremental(problem, statistics, order, stored)
        else:
            raise InputError(f"a schedule holds Batch, Stepwise and Incremental, not {kind!r}")
        theta, last = statistics.parameters(), kind
        yield EMStep(theta, log_likelihood)


def expected_counts(
    problem: EMProblem, theta: Floats, examples: Ints | None = None, threads: int = 1
) -> tuple[Floats, float]:
    """The E-step, over these examples or all: their summed counts and their log-likelihood."""

    def count(shard: Ints) -> tuple[Floats, float]:
        counts = np.zeros(len(theta))
        return counts, problem.add_counts(theta, shard, counts)

    numbers = np.arange(len(problem)) if examples is None else examples
    shards = 1
    while shards < _MOST_SHARDS and len(numbers) >= 2 * shards * _SMALLEST_SHARD:
        shards *= 2
    dealt = (numbers[first::shards].copy() for first in range(shards))
    results = in_order(count, dealt, min(threads, shards))
    total, log_likelihood = next(results)
    for counts, share in results:
        total += counts
        log_likelihood += share
    return total, log_likelihood


def noisy_uniform(blocks: Indices, noise: float, seed: int) -> Floats:
    """Multinomials in proportion to exp(noise * u), with u uniform between 0 and 1."""
    # Rounding hides the last bits of NumPy's exp, which differ between CPUs.
    weights = np.exp(noise * np.random.default_rng(seed).random(len(blocks))).round(9)
    return normalised(weights, blocks)


def normalised(counts: Floats, blocks: Indices) -> Floats:
    """The M-step: each multinomial's counts, scaled to sum to 1."""
    return Statistics(counts, blocks).parameters()


def _stepwise(
    problem: EMProblem, statistics: Statistics, order: Ints, kind: Stepwise, done: int, threads: int
) -> float:
    theta, counts = np.empty(len(problem.blocks)), np.zeros(len(problem.blocks))
    log_likelihood, dense = 0.0, False
    for k, first in enumerate(range(0, len(order), kind.batch_size), done):
        examples, step = order[first : first + kind.batch_size], (k + 2) ** -kind.alpha
        if dense:
            found, share = expected_counts(problem, statistics.parameters(), examples, threads)
            statistics.blend(found, step)
        else:
            used = problem.parameters_of(examples)
            statistics.refresh(theta, used)
            share = problem.add_counts(theta, examples, counts)
            statistics.blend_sparse(counts, used, step)
            # Once a mini-batch touches most of the model, listing what it touches only costs.
            dense = 2 * len(used) > len(theta) > 10_000
        log_likelihood += share
    return log_likelihood


def _incremental(
    problem: EMProblem, statistics: Statistics, order: Ints, stored: dict[int, tuple[Ints, Floats]]
) -> float:
    theta, counts = np.empty(len(problem.blocks)), np.zeros(len(problem.blocks))
    log_likelihood, nothing = 0.0, (np.empty(0, np.int64), np.empty(0))
    for position, example in enumerate(order.tolist()):
        examples = order[position : position + 1]
        used = problem.parameters_of(examples)
        statistics.refresh(theta, used)
        log_likelihood += problem.add_counts(theta, examples, counts)
        stored[example] = statistics.exchange(counts, used, *stored.get(example, nothing))
    return log_likelihood
