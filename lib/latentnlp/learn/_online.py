"""Solvers that keep nothing of an example once they have stepped away from it."""

import math
from dataclasses import dataclass

import numpy as np

from latentnlp.core import InputError
from latentnlp.kernels._arrays import Floats
from latentnlp.learn._sparse import SparseVector, add, dot, squared_norm
from latentnlp.learn._structured import Decoder, Learner, Solver

_RATES = (1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32)
_TRIAL_EXAMPLES = 1000


@dataclass(frozen=True)
class Perceptron(Solver):
    """The averaged perceptron (Collins 2002).

    With a `margin`, it updates until the gold structure leads each rival by margin times loss.
    """

    margin: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.margin < math.inf:
            raise InputError(f"the margin must be 0 or more, not {self.margin}")

    def _start(self, decoder: Decoder, random: np.random.Generator) -> Learner:
        return _Perceptron(decoder, self.margin)


@dataclass(frozen=True)
class MIRA(Solver):
    """Averaged 1-best MIRA: the shortest step that puts the gold structure ahead by the loss."""

    def _start(self, decoder: Decoder, random: np.random.Generator) -> Learner:
        return _Mira(decoder)


@dataclass(frozen=True)
class SGD(Solver):
    """Subgradient descent on |w|^2 / 2 + C sum of hinges, by steps of rate / (1 + rate T / C)^0.75.

    T counts passes, or with `clock="updates"` single updates, which shrinks the steps far sooner.
    With no `rate`, it takes the one of 1/2 to 1/32 that ends lowest on 1,000 examples.
    """

    C: float = 0.1
    rate: float | None = None
    clock: str = "passes"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.clock not in ("passes", "updates"):
            raise InputError.unknown("clock", self.clock, ["passes", "updates"])
        if self.rate is not None and not 0 < self.rate < math.inf:
            raise InputError(f"the rate must be a positive number, not {self.rate}")

    def _objective(self) -> tuple[float, int]:
        return self.C, 1

    def _start(self, decoder: Decoder, random: np.random.Generator) -> Learner:
        sample = random.permutation(decoder.examples)[:_TRIAL_EXAMPLES].tolist()

        def objective(rate: float) -> float:
            trial = _Descent(decoder, self, rate)
            for example in sample:
                trial.visit(example)
            hinges = sum(decoder.hinge(example, trial.weights) for example in sample)
            penalty = squared_norm(trial.weights) / 2 / decoder.examples
            return penalty + self.C * hinges / len(sample)

        return _Descent(decoder, self, self.rate or min(_RATES, key=objective))


class _Averaged(Learner):
    """`_lag` sums each update times the visits that came before it, which gives the average."""

    def __init__(self, decoder: Decoder) -> None:
        super().__init__(decoder)
        self._lag, self._visits = np.zeros(decoder.dimensions), 0

    def _move(self, step: float, difference: SparseVector) -> None:
        if step and len(difference.indices):
            add(self.weights, step, *difference)
            add(self._lag, step * self._visits, *difference)
        self._visits += 1

    def result(self) -> Floats:
        return self.weights - self._lag / self._visits


class _Perceptron(_Averaged):
    """It keeps weights divided by the margin, so that the problem need not scale its loss."""

    def __init__(self, decoder: Decoder, margin: float) -> None:
        super().__init__(decoder)
        self._augmented, self._unit = margin > 0, margin or 1.0

    def visit(self, example: int) -> None:
        self._move(1 / self._unit, self.decoder.rival(example, self.weights, self._augmented)[0])

    def result(self) -> Floats:
        return super().result() * self._unit


class _Mira(_Averaged):
    def visit(self, example: int) -> None:
        difference, loss = self.decoder.rival(example, self.weights, False)
        shortfall, norm = loss - dot(self.weights, *difference), squared_norm(difference.values)
        self._move(max(shortfall, 0.0) / norm if norm else 0.0, difference)


class _Descent(Learner):
    """A decoder needs the weights as they are, so the decay is saved up and applied in lumps."""

    _LUMP = 0.99

    def __init__(self, decoder: Decoder, settings: SGD, rate: float) -> None:
        super().__init__(decoder)
        self._cost, self._rate, self._time, self._decay = settings.C, rate, 0.0, 1.0
        self._tick = 1 / decoder.examples if settings.clock == "passes" else 1.0

    def visit(self, example: int) -> None:
        step = self._rate / (1 + self._rate * self._time / self._cost) ** 0.75
        add(self.weights, step, *self.decoder.rival(example, self.weights, True)[0])
        self._time += self._tick
        self._decay /= 1 + step / (self._cost * self.decoder.examples)
        if self._decay < self._LUMP:
            self.end_pass()

    def end_pass(self) -> None:
        self.weights *= self._decay
        self._decay = 1.0
