"""The structures whose dual variables are not zero, and coordinate descent over them."""

from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from latentnlp.kernels._arrays import Floats, Indices, Ints
from latentnlp.kernels._jit import compiled
from latentnlp.kernels._lehmer import MODULUS, following
from latentnlp.learn._sparse import SparseVector, squared_norm

# How many structures each example has; their spans of the pool; their numbers; the pool.
_Store: TypeAlias = tuple[Ints, Ints, Floats, Indices, Floats]
_ALPHA, _LOSS, _NORM = range(3)


class WorkingSets:
    """For the dual of the L2-loss structural SVM (Chang and Yih 2013, Equation 4).

    A structure is kept as its loss and its difference of features, and the newest comes last.
    """

    def __init__(self, examples: int, cost: float, random: np.random.Generator) -> None:
        self.sizes, self._cost = np.zeros(examples, np.int64), float(cost)
        self._spans = np.zeros((examples, 2, 2), np.int64)
        self._numbers = np.zeros((examples, 2, 3))
        self._indices, self._values, self._used = np.empty(0, np.int32), np.empty(0), 0
        self._generator = random.integers(1, MODULUS, 1)

    @property
    def _store(self) -> _Store:
        return self.sizes, self._spans, self._numbers, self._indices, self._values

    def offer(
        self, example: int, difference: SparseVector, loss: float, weights: Floats, least: float
    ) -> None:
        """Admit a structure if it is new, and its dual variable's slope is at least `least`."""
        if not len(difference.indices) and not loss:
            return
        self._make_room(self.sizes[example], len(difference.indices))
        self._used = _admit(
            self._store, self._used, example, *difference, loss, weights, self._cost, least
        )

    def offer_rows(self, examples: Ints, rows: csr_array, weights: Floats) -> None:
        """Offer one structure, with a loss of 1, for each of these distinct examples."""
        self._make_room(self.sizes.max(), rows.nnz)
        layout = rows.indptr.astype(np.int64), rows.indices.astype(np.int64), rows.data
        self._used = _admit_rows(self._store, self._used, examples, layout, weights, self._cost)

    def release(self, examples: Ints, weights: Floats) -> None:
        """Drop these examples' structures, and take their share out of the weights."""
        _release(self._store, examples, weights)

    def update(self, examples: Ints, weights: Floats) -> float:
        """Algorithm 1 for each example. Returns the steepest slope that it could follow."""
        return _update(self._store, examples, weights, self._cost, self._generator)

    def dual(self, weights: Floats) -> float:
        """Minus Equation 4."""
        alphas, losses = self._numbers[:, :, _ALPHA], self._numbers[:, :, _LOSS]
        penalty = squared_norm(alphas.sum(1)) / (4 * self._cost) + squared_norm(weights) / 2
        return float((alphas * losses).sum() - penalty)

    def _make_room(self, members: int, entries: int) -> None:
        if members == self._spans.shape[1]:
            self._spans = np.concatenate([self._spans, np.zeros_like(self._spans)], 1)
            self._numbers = np.concatenate([self._numbers, np.zeros_like(self._numbers)], 1)
        if self._used + entries > len(self._indices):
            self._indices, self._values, self._used = _repacked(self._store, entries)


@compiled
def _admit_rows(
    store: _Store,
    used: int,
    examples: Ints,
    rows: tuple[Ints, Ints, Floats],
    weights: Floats,
    cost: float,
) -> int:
    for row, example in enumerate(examples):
        cells = slice(rows[0][row], rows[0][row + 1])
        used = _admit(store, used, example, rows[1][cells], rows[2][cells], 1.0, weights, cost, 0.0)
    return used


@compiled
def _release(store: _Store, examples: Ints, weights: Floats) -> None:
    sizes, spans, numbers, indices, values = store
    for example in examples:
        for member in range(sizes[example]):
            for cell in range(spans[example, member, 0], spans[example, member, 1]):
                weights[indices[cell]] -= numbers[example, member, _ALPHA] * values[cell]
            numbers[example, member, _ALPHA] = 0
        sizes[example] = 0


@compiled
def _admit(
    store: _Store,
    used: int,
    example: int,
    new_indices: Ints,
    new_values: Floats,
    loss: float,
    weights: Floats,
    cost: float,
    least: float,
) -> int:
    sizes, spans, numbers, indices, values = store
    size, slope, norm = sizes[example], loss, 0.0
    for n in range(len(new_indices)):
        slope -= weights[new_indices[n]] * new_values[n]
        norm += new_values[n] ** 2
    if slope - numbers[example, :size, _ALPHA].sum() / (2 * cost) < least:
        return used
    for member in range(size):
        start, end = spans[example, member]
        alike = numbers[example, member, _LOSS] == loss and numbers[example, member, _NORM] == norm
        alike = alike and np.array_equal(indices[start:end], new_indices)
        if alike and np.array_equal(values[start:end], new_values):
            return used
    end = used + len(new_indices)
    indices[used:end], values[used:end] = new_indices, new_values
    spans[example, size], numbers[example, size] = (used, end), (0.0, loss, norm)
    sizes[example] += 1
    return end


@compiled
def _update(store: _Store, examples: Ints, weights: Floats, cost: float, generator: Ints) -> float:
    sizes, spans, numbers, indices, values = store
    order, softness, steepest = np.empty(spans.shape[1], np.int64), 1 / (2 * cost), 0.0
    for example in examples:
        size, total = sizes[example], 0.0
        for n in range(size):
            order[n] = size - 1 - n
            total += numbers[example, n, _ALPHA]
        for n in range(size - 1, 1, -1):
            generator[0] = following(generator[0])
            other = 1 + generator[0] % n
            order[n], order[other] = order[other], order[n]
        for n in range(size):
            member = order[n]
            start, end = spans[example, member, 0], spans[example, member, 1]
            alpha, slope = numbers[example, member, _ALPHA], numbers[example, member, _LOSS]
            for cell in range(start, end):
                slope -= weights[np.uint32(indices[cell])] * values[cell]
            slope -= total * softness
            steepest = max(steepest, abs(slope) if alpha > 0 else slope)
            step = max(slope / (numbers[example, member, _NORM] + softness), -alpha)
            for cell in range(start, end if step else start):
                weights[np.uint32(indices[cell])] += step * values[cell]
            numbers[example, member, _ALPHA], total = alpha + step, total + step
        kept = 0
        for member in range(size):
            if numbers[example, member, _ALPHA] > 0:
                if kept < member:
                    spans[example, kept] = spans[example, member]
                    numbers[example, kept] = numbers[example, member]
                    numbers[example, member, _ALPHA] = 0
                kept += 1
        sizes[example] = kept
    return steepest


@compiled
def _repacked(store: _Store, wanted: int) -> tuple[Indices, Floats, int]:
    """A pool without the dropped structures, and with as much room again."""
    sizes, spans, _, indices, values = store
    for example in range(len(sizes)):
        for member in range(sizes[example]):
            wanted += spans[example, member, 1] - spans[example, member, 0]
    new_indices, new_values, used = np.empty(2 * wanted, np.int32), np.empty(2 * wanted), 0
    for example in range(len(sizes)):
        for member in range(sizes[example]):
            start, end = spans[example, member]
            after = used + end - start
            new_indices[used:after], new_values[used:after] = indices[start:end], values[start:end]
            spans[example, member], used = (used, after), after
    return new_indices, new_values, used
