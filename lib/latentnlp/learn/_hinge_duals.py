"""Two solvers for the dual of |w|^2 / 2 + C sum of hinges, where a structure's weight is capped."""

from dataclasses import dataclass

import numpy as np

from latentnlp.kernels._arrays import Floats
from latentnlp.kernels._jit import compiled
from latentnlp.learn._sparse import SparseVector, add, combination, dot, squared_norm
from latentnlp.learn._structured import Decoder, Learner, Solver

_NOTHING = SparseVector(np.empty(0, np.int64), np.empty(0))
_PAIR_STEPS = 200_000


@dataclass(frozen=True)
class FrankWolfe(Solver):
    """Block-coordinate Frank-Wolfe with line search (Lacoste-Julien et al. 2013), unaveraged."""

    C: float = 0.1

    def _objective(self) -> tuple[float, int]:
        return self.C, 1

    def _start(self, decoder: Decoder, random: np.random.Generator) -> Learner:
        return _Blocks(decoder, float(self.C))


@dataclass(frozen=True)
class OneSlack(Solver):
    """The 1-slack cutting plane of SVM-Struct (Joachims et al. 2009): one constraint a pass."""

    C: float = 0.1

    def _objective(self) -> tuple[float, int]:
        return self.C, 1

    def _start(self, decoder: Decoder, random: np.random.Generator) -> Learner:
        return _Planes(decoder, float(self.C))


class _Blocks(Learner):
    """Each example owns a share of the weights and of the loss, and moves it towards a corner."""

    def __init__(self, decoder: Decoder, cost: float) -> None:
        super().__init__(decoder)
        self._cost, self._shares = cost, [_NOTHING] * decoder.examples
        self._losses = [0.0] * decoder.examples

    def visit(self, example: int) -> None:
        difference, loss = self.decoder.rival(example, self.weights, True)
        direction = combination(difference, self._shares[example], self._cost, -1.0)
        rise = self._cost * loss - self._losses[example]
        slope, norm = rise - dot(self.weights, *direction), squared_norm(direction.values)
        if slope > 0:
            step = 1.0 if slope >= norm else slope / norm
            add(self.weights, step, *direction)
            self._shares[example] = combination(self._shares[example], direction, 1.0, step)
            self._losses[example] += step * rise

    def dual(self) -> float:
        return sum(self._losses) - squared_norm(self.weights) / 2


class _Planes(Learner):
    """Plane 0 is the gold structures' own, and takes whatever part of C the others leave."""

    def __init__(self, decoder: Decoder, cost: float) -> None:
        super().__init__(decoder)
        self._planes, self._losses, self._alphas = [_NOTHING], np.zeros(1), np.array([cost])
        self._gram = np.zeros((1, 1))
        self._sum, self._loss = np.zeros(decoder.dimensions), 0.0

    def visit(self, example: int) -> None:
        difference, loss = self.decoder.rival(example, self.weights, True)
        add(self._sum, 1.0, *difference)
        self._loss += loss

    def end_pass(self) -> None:
        used = np.flatnonzero(self._sum)
        self._planes.append(SparseVector(used, self._sum[used]))
        self._gram = np.pad(self._gram, (0, 1))
        self._gram[-1] = self._gram[:, -1] = [dot(self._sum, *plane) for plane in self._planes]
        self._losses, self._alphas = np.append(self._losses, self._loss), np.append(self._alphas, 0)
        _best_on_simplex(self._gram, self._losses, self._alphas)
        self.weights[:] = self._sum[:] = self._loss = 0.0
        for alpha, plane in zip(self._alphas, self._planes, strict=True):
            if alpha:
                add(self.weights, alpha, *plane)

    def dual(self) -> float:
        return float((self._alphas * self._losses).sum()) - squared_norm(self.weights) / 2


@compiled
def _best_on_simplex(gram: Floats, losses: Floats, alphas: Floats) -> None:
    """Raise alphas . losses - alphas' gram alphas / 2, by moving mass between two at a time."""
    slopes, tolerance = losses.copy(), 1e-6 * losses.max()
    for n in range(len(alphas)):
        slopes -= alphas[n] * gram[n]
    for _ in range(_PAIR_STEPS):
        up, down = int(np.argmax(slopes)), int(np.argmax(alphas))
        for n in range(len(alphas)):
            if alphas[n] > 0 and slopes[n] < slopes[down]:
                down = n
        gain = slopes[up] - slopes[down]
        if gain <= tolerance:
            return
        curvature = gram[up, up] - 2 * gram[up, down] + gram[down, down]
        step = alphas[down] if gain >= curvature * alphas[down] else gain / curvature
        alphas[up], alphas[down] = alphas[up] + step, alphas[down] - step
        for n in range(len(alphas)):
            slopes[n] -= step * (gram[up, n] - gram[down, n])
