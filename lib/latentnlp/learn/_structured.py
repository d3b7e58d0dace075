"""What a structured problem must offer, and the loop that every solver runs in."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from latentnlp.core import InputError
from latentnlp.core._progress import progress
from latentnlp.kernels._arrays import Floats
from latentnlp.learn._sparse import SparseVector, combination, dot, squared_norm, within

_Structure = TypeVar("_Structure")


class StructuredProblem(Protocol[_Structure]):
    """Numbered examples, each with many possible structures, scored by `weights . features`."""

    @property
    def dimensions(self) -> int: ...

    def __len__(self) -> int: ...

    def gold(self, example: int) -> _Structure:
        """Asked for right after the example's argmax, which may therefore fill in hidden parts."""

    def features(self, example: int, structure: _Structure) -> tuple[ArrayLike, ArrayLike]:
        """Indices and values. An index may repeat."""

    def loss(self, example: int, structure: _Structure) -> float:
        """How far the structure is from the gold one, whose own loss is 0."""

    def argmax(self, example: int, weights: Floats) -> _Structure:
        """The structure with the highest score."""

    def augmented_argmax(self, example: int, weights: Floats) -> _Structure:
        """The structure with the highest score plus loss."""


class Decoder:
    """A problem as solvers see it. It checks what the problem returns, and counts the calls."""

    def __init__(self, problem: StructuredProblem[Any]) -> None:
        self.problem, self.calls = problem, 0
        self.examples, self.dimensions = len(problem), problem.dimensions

    def rival(self, example: int, weights: Floats, augmented: bool) -> tuple[SparseVector, float]:
        """The gold structure's features less those of the best one, and the best one's loss."""
        problem, self.calls = self.problem, self.calls + 1
        found = (problem.augmented_argmax if augmented else problem.argmax)(example, weights)
        gold = self._features(example, problem.gold(example))
        difference = combination(gold, self._features(example, found), 1.0, -1.0)
        if not within(difference.indices, self.dimensions):
            raise InputError(f"example {example} has a feature outside 0 to {self.dimensions - 1}")
        return difference, float(problem.loss(example, found))

    def hinge(self, example: int, weights: Floats) -> float:
        difference, loss = self.rival(example, weights, True)
        return max(loss - dot(weights, *difference), 0.0)

    def _features(self, example: int, structure: Any) -> SparseVector:
        indices, values = self.problem.features(example, structure)
        vector = SparseVector(np.asarray(indices, np.int64), np.asarray(values, np.float64))
        if vector.indices.ndim != 1 or vector.indices.shape != vector.values.shape:
            raise InputError(f"the features of example {example} need one value for each index")
        return vector


class Learner(ABC):
    """One run of a solver."""

    def __init__(self, decoder: Decoder) -> None:
        self.decoder, self.weights = decoder, np.zeros(decoder.dimensions)

    def begin_pass(self) -> None:
        return

    @abstractmethod
    def visit(self, example: int) -> None: ...

    def end_pass(self) -> None:
        return

    def result(self) -> Floats:
        return self.weights.copy()

    def dual(self) -> float:
        return math.nan


class Solver(ABC):
    """The settings of a learner for structured problems."""

    @abstractmethod
    def _start(self, decoder: Decoder, random: np.random.Generator) -> Learner: ...

    def _objective(self) -> tuple[float, int] | None:
        """C, and the power of the hinge."""
        return None

    def __post_init__(self) -> None:
        if (objective := self._objective()) and not 0 < objective[0] < math.inf:
            raise InputError(f"C must be a positive number, not {objective[0]}")


@dataclass(frozen=True)
class SolverStep:
    """A solver's state. `seconds` leaves out whatever the caller does between steps.

    `dual` is a lower bound on the best primal value, or NaN if the solver keeps none.
    """

    weights: Floats = field(repr=False)
    passes: float
    decoder_calls: int
    seconds: float
    dual: float
    _problem: StructuredProblem[Any] = field(repr=False)
    _objective: tuple[float, int] | None = field(repr=False)

    def primal(self) -> float:
        """|w|^2 / 2 + C sum of hinge^power, or NaN if the solver has no objective.

        It decodes every example, and those calls are not counted.
        """
        if self._objective is None:
            return math.nan
        (cost, power), decoder = self._objective, Decoder(self._problem)
        losses = sum(decoder.hinge(n, self.weights) ** power for n in range(decoder.examples))
        return squared_norm(self.weights) / 2 + cost * losses


def run_solver(
    problem: StructuredProblem[Any],
    solver: Solver,
    passes: int = 10,
    seed: int = 0,
    every: int | None = None,
) -> Iterator[SolverStep]:
    """Start from zero, and yield after each pass, and within one after `every` so many examples.

    Each pass decodes every example once, in a new seeded order.
    """
    if passes < 1 or len(problem) < 1:
        raise InputError("a solver needs at least one example and one pass")
    decoder, random = Decoder(problem), np.random.default_rng(seed)
    started = time.perf_counter()
    learner, size = solver._start(decoder, random), len(problem)
    for done in progress(range(passes), type(solver).__name__):
        learner.begin_pass()
        for visits, example in enumerate(random.permutation(size).tolist(), 1):
            learner.visit(example)
            if visits == size:
                learner.end_pass()
            elif not every or visits % every:
                continue
            seconds = time.perf_counter() - started
            counts = done + visits / size, decoder.calls, seconds
            yield SolverStep(
                learner.result(), *counts, learner.dual(), problem, solver._objective()
            )
            started = time.perf_counter() - seconds


def fit_structured(
    problem: StructuredProblem[Any], solver: Solver, passes: int = 10, seed: int = 0
) -> Floats:
    """The weights after the last pass of `run_solver`."""
    for step in run_solver(problem, solver, passes, seed):
        weights = step.weights
    return weights
