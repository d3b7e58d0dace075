"""What the classifier and the sequence labeller share: any learner, over one or two domains."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import csr_array

from latentnlp.core import InputError
from latentnlp.kernels._arrays import Ints
from latentnlp.learn import (
    CRFObjective,
    LabellingProblem,
    LabelWeights,
    Likelihood,
    Solver,
    SolverStep,
    linear_svm,
    run_solver,
)
from latentnlp.structured._adaptation import METHODS, augment


@dataclass(frozen=True)
class SVM:
    """A binary SVM with squared hinge for each class against the rest: `learn.linear_svm`."""

    C: float = 0.0625


Learner: TypeAlias = Likelihood | Solver | SVM


class Rows(NamedTuple):
    matrix: csr_array
    offsets: Ints | None = None


class Training:
    def __init__(self, learner: Learner, adaptation: str, passes: int, seed: int) -> None:
        if not isinstance(learner, Learner):
            choices = "Likelihood(), SVM() or a solver such as DCD()"
            raise InputError(f"the learner must be {choices}, not {learner!r}")
        if adaptation not in METHODS:
            raise InputError.unknown("adaptation", adaptation, METHODS)
        self.learner, self.adaptation, self.passes, self.seed = learner, adaptation, passes, seed

    def steps(
        self,
        rows: Rows,
        labels: Ints,
        chain: bool,
        source_rows: int = 0,
        unlabelled: Rows | None = None,
    ) -> Iterator[tuple[LabelWeights, SolverStep | None]]:
        """The target's weights, after each pass of a solver or else once. Source rows are last."""
        matrix, width = rows.matrix, rows.matrix.shape[1]
        if unlabelled and not isinstance(self.learner, Likelihood):
            raise InputError("unlabelled examples need the learner Likelihood(noise=Dropout())")
        shared = METHODS[self.adaptation] if source_rows else None
        if shared:
            matrix = augment(matrix, np.arange(len(labels)) >= len(labels) - source_rows, shared)
            if unlabelled:
                domains = np.zeros(unlabelled.matrix.shape[0])
                unlabelled = Rows(augment(unlabelled.matrix, domains, shared), unlabelled.offsets)
        problem = LabellingProblem(matrix, labels, rows.offsets, chain=chain)
        for weights, step in self._solve(problem, unlabelled):
            table = weights.emissions
            folded = shared * table[:width] + table[width : 2 * width] if shared else table
            yield weights._replace(emissions=folded), step

    def _solve(
        self, problem: LabellingProblem, unlabelled: Rows | None
    ) -> Iterator[tuple[LabelWeights, SolverStep | None]]:
        size = problem.classes
        if isinstance(self.learner, Likelihood):
            more: tuple[Any, ...] = unlabelled or ()
            yield CRFObjective(problem, self.learner, *more).fit(), None
        elif isinstance(self.learner, SVM):
            positive = problem.labels[:, None] == np.arange(size)
            table = linear_svm(problem.matrix, positive, self.learner.C, seed=self.seed)
            yield LabelWeights(table, np.zeros((size, size)), np.zeros(size)), None
        else:
            for step in run_solver(problem, self.learner, self.passes, self.seed):
                yield problem.unpack(step.weights), step


def stored_weights(arrays: dict[str, Any], rows: int, classes: int) -> LabelWeights:
    weights = LabelWeights(*(np.asarray(arrays[name], float) for name in LabelWeights._fields))
    if [part.shape for part in weights] != [(rows, classes), (classes, classes), (classes,)]:
        raise ValueError("the weights have the wrong shape")
    return weights
