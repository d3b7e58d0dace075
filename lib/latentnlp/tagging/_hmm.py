"""A bigram HMM under a tag dictionary: its starts, its smoothing, and its training."""

from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._progress import progress
from latentnlp.kernels import Chains
from latentnlp.kernels._arrays import Bools, Floats, Ints
from latentnlp.learn import Batch, HMMProblem, gibbs_hmm, run_em
from latentnlp.learn._em import normalised
from latentnlp.learn._statistics import FLOOR
from latentnlp.tagging._task import Task, Text

_CONVERGED = 1e-7  # in the mean log-probability of a sentence
_LEAST_SMOOTHING = 1e-5  # for a tag with no singletons


class HMM(NamedTuple):
    """Probabilities or counts.

    `transitions` is (tags + 1, tags + 1), with the boundary last. `emissions` is (words, tags),
    and a word can take only the tags where it is positive. `unseen` is the row of any other word.
    """

    transitions: Floats
    emissions: Floats
    unseen: Floats

    def tag(self, text: Text) -> Ints:
        emissions = np.vstack([self.emissions, self.unseen])
        chains = Chains(*text, emissions > 0)
        paths = chains.argmax(np.maximum(self.transitions, FLOOR), emissions[emissions > 0]).paths
        return np.concatenate([np.empty(0, np.int64), *paths])


def from_counts(transitions: Floats, emissions: Floats, allowed: Bools) -> HMM:
    """With no smoothing: what was never counted gets the floor, whichever tag it has."""
    moves = transitions / np.maximum(transitions.sum(1, keepdims=True), FLOOR)
    kept = emissions * allowed
    emits = np.maximum(kept / np.maximum(kept.sum(0), FLOOR), FLOOR) * allowed
    return HMM(moves, emits, np.full(allowed.shape[1], FLOOR))


def uniform_start(task: Task) -> HMM:
    return from_counts(_flat(task), np.ones(task.allowed.shape), task.allowed)


def informed_start(task: Task) -> HMM:
    """Garrette and Baldridge (2012), section 2.3, from raw counts plus one."""
    unknown = np.outer((task.frequencies + 1) * ~task.known, open_tags(task))
    return from_counts(_flat(task), task.shared_counts(1) + unknown, task.allowed)


def open_tags(task: Task) -> Floats:
    """The chance of each tag for an unknown word: high if it has many words, and common ones."""
    weights = task.listed.sum(0) ** 2 * task.shared_counts(1).sum(0)
    return weights / weights.sum()


def counted(task: Task, text: Text, labels: Ints) -> tuple[Floats, Floats]:
    """The transitions and the emissions in a tagged text."""
    cells = (text.tokens * len(task.tags) + labels)[labels >= 0]
    emissions = np.bincount(cells, minlength=task.listed.size).reshape(task.listed.shape)
    return task.bigram_counts(text, labels), emissions.astype(np.float64)


def supervised(task: Task, text: Text, labels: Ints) -> HMM:
    """One-count smoothing: a tag keeps as much for the unseen as it has singletons."""
    transitions, emissions = counted(task, text, labels)
    emits = _one_count(np.vstack([emissions, np.zeros(len(task.tags))]))
    return HMM(_one_count(transitions.T).T, emits[:-1] * task.allowed, emits[-1])


def add_smoothed(task: Task, text: Text, labels: Ints, allowed: Bools, extra: float) -> HMM:
    transitions, emissions = counted(task, text, labels)
    return from_counts(transitions + extra, emissions + extra, allowed)


def _one_count(counts: Floats) -> Floats:
    """Each column is a distribution, which backs off to the add-one frequencies of the rows."""
    backoff = (counts.sum(1) + 1) / (counts.sum() + len(counts))
    weight = (counts == 1).sum(0) + _LEAST_SMOOTHING
    return (counts + np.outer(backoff, weight)) / (counts.sum(0) + weight)


def _flat(task: Task) -> Floats:
    transitions = np.ones((len(task.tags) + 1,) * 2)
    transitions[-1, -1] = 0  # no sentence is empty
    return transitions


class _Training:
    """The raw text as a problem, and the way between its flat parameters and an `HMM`."""

    def __init__(self, task: Task, allowed: Bools, bigrams: Bools | None = None) -> None:
        self._allowed = allowed
        self.problem = HMMProblem(Chains(*task.raw, allowed), bigrams)
        self.labelled = self.flat(*counted(task, task.tagged, task.labels))

    def flat(self, transitions: Floats, emissions: Floats) -> Floats:
        return np.append(transitions, emissions[self._allowed])

    def hmm(self, theta: Floats) -> HMM:
        transitions, entries = self.problem.unpack(theta)
        emissions = np.zeros(self._allowed.shape)
        emissions[self._allowed] = entries
        return HMM(transitions, emissions, np.full(self._allowed.shape[1], FLOOR))


@dataclass(frozen=True)
class EM:
    """At most this many passes. The counts of any tagged sentences join every M-step."""

    iterations: int = 50

    def __post_init__(self) -> None:
        if self.iterations < 1:
            raise InputError(f"iterations must be at least 1, not {self.iterations}")


@dataclass(frozen=True)
class Gibbs:
    """Blocked sampling, with the start as the mean of a Dirichlet prior (Garrette et al. 2014).

    The two weights say how many observations each tag's prior is worth. The result is the
    posterior mean, from the counts of `samples` sweeps after `burn_in`.
    """

    transition_weight: float = 3000.0
    emission_weight: float = 7000.0
    burn_in: int = 100
    samples: int = 200

    def __post_init__(self) -> None:
        if min(self.transition_weight, self.emission_weight, self.samples, self.burn_in + 1) <= 0:
            raise InputError("the weights and samples must be positive, and burn_in not negative")


def train(
    task: Task, start: HMM, learner: EM | Gibbs, seed: int, bigrams: Bools | None = None
) -> tuple[HMM, list[float]]:
    """The trained model, and EM's log-likelihoods. Words keep to the tags that they start with."""
    training, history = _Training(task, start.emissions > 0, bigrams), list[float]()
    problem = training.problem
    if isinstance(learner, Gibbs):
        prior = training.labelled + training.flat(
            learner.transition_weight * start.transitions, learner.emission_weight * start.emissions
        )
        sweeps = learner.burn_in + learner.samples
        draws = progress(islice(gibbs_hmm(problem, prior, seed), sweeps), "sampling", sweeps)
        counts = sum(islice(draws, learner.burn_in, None)) / learner.samples
        return training.hmm(normalised(prior + counts, problem.blocks)), history

    first = training.flat(
        start.transitions * (True if bigrams is None else bigrams), start.emissions
    )
    steps = run_em(problem, first, [Batch()] * learner.iterations, extra_counts=training.labelled)
    for step in progress(steps, "EM", learner.iterations):
        history.append(step.log_likelihood)
        if len(history) > 1 and abs(history[-1] - history[-2]) < _CONVERGED * len(problem):
            break
    return training.hmm(step.theta), history
