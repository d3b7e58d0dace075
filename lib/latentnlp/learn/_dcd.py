"""Dual coordinate descent for |w|^2 / 2 + C sum of squared hinges (Chang and Yih 2013)."""

from dataclasses import dataclass

import numpy as np

from latentnlp.core import InputError
from latentnlp.learn._structured import Decoder, Learner, Solver
from latentnlp.learn._working_sets import WorkingSets


@dataclass(frozen=True)
class DCD(Solver):
    """DCD-SSVM: before each pass, `revisits` passes over the working sets with no decoding.

    `revisits=0` is DCD-Light. A structure joins a working set if it falls short by `delta`.
    """

    C: float = 0.1
    revisits: int = 5
    delta: float = 1e-3

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.revisits < 0 or self.delta < 0:
            raise InputError("revisits and delta cannot be negative")

    def _objective(self) -> tuple[float, int]:
        return self.C, 2

    def _start(self, decoder: Decoder, random: np.random.Generator) -> Learner:
        return _Interleaved(decoder, random, self.C, self.delta, self.revisits)


@dataclass(frozen=True)
class CuttingPlane(Solver):
    """CPD (Chang et al. 2010): decode every example, and only then move the weights.

    The dual over the working sets is solved until no slope is above `tolerance`, or for `sweeps`.
    """

    C: float = 0.1
    delta: float = 1e-3
    tolerance: float = 0.1
    sweeps: int = 100

    def _objective(self) -> tuple[float, int]:
        return self.C, 2

    def _start(self, decoder: Decoder, random: np.random.Generator) -> Learner:
        return _Alternating(decoder, random, self)


class _Dual(Learner):
    def __init__(
        self, decoder: Decoder, random: np.random.Generator, cost: float, delta: float
    ) -> None:
        super().__init__(decoder)
        self._random, self._delta = random, float(delta)
        self._sets = WorkingSets(decoder.examples, cost, random)

    def visit(self, example: int) -> None:
        difference, loss = self.decoder.rival(example, self.weights, True)
        self._sets.offer(example, difference, loss, self.weights, self._delta)

    def dual(self) -> float:
        return self._sets.dual(self.weights)

    def _sweep(self) -> float:
        return self._sets.update(self._random.permutation(self.decoder.examples), self.weights)


class _Interleaved(_Dual):
    def __init__(
        self, decoder: Decoder, random: np.random.Generator, cost: float, delta: float, sweeps: int
    ) -> None:
        super().__init__(decoder, random, cost, delta)
        self._sweeps, self._numbers = sweeps, np.arange(decoder.examples)

    def begin_pass(self) -> None:
        for _ in range(self._sweeps if self._sets.sizes.any() else 0):
            self._sweep()

    def visit(self, example: int) -> None:
        super().visit(example)
        self._sets.update(self._numbers[example : example + 1], self.weights)


class _Alternating(_Dual):
    def __init__(
        self, decoder: Decoder, random: np.random.Generator, settings: CuttingPlane
    ) -> None:
        super().__init__(decoder, random, settings.C, settings.delta)
        self._settings = settings

    def end_pass(self) -> None:
        for _ in range(max(self._settings.sweeps, 1)):
            if self._sweep() <= self._settings.tolerance:
                break
