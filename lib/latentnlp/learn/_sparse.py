"""Sparse vectors, and users' matrices made safe for compiled code."""

from collections.abc import Collection, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, issparse

from latentnlp.core import InputError
from latentnlp.core._ragged import offsets_of
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled


class SparseVector(NamedTuple):
    """An index may repeat, and its values then add."""

    indices: Ints
    values: Floats


def checked_matrix(matrix: Any, columns: int | None = None, merged: bool = False) -> csr_array:
    """Anything that SciPy takes for a matrix, as CSR. `merged` adds up repeated entries."""
    try:
        table = csr_array(matrix if issparse(matrix) else np.asarray(matrix, float), dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"features must be a matrix of numbers ({error})") from None
    if table.ndim != 2:
        raise InputError("features must be a matrix with a row for each example")
    table.check_format()
    if columns is not None and table.shape[1] != columns:
        raise InputError(f"expected {columns} columns of features, not {table.shape[1]}")
    if not np.isfinite(table.data).all():
        raise InputError("a feature's value is not finite")
    if merged and not table.has_canonical_format:
        table = table.copy()
        table.sum_duplicates()
    return table


def indicator_matrix(rows: Sequence[Sequence[str]], names: Vocabulary) -> csr_array:
    """A 1 for each name in each row. Unknown names are left out."""
    return _named_matrix(rows, names, np.ones(sum(map(len, rows))))


def valued_matrix(rows: Sequence[Mapping[str, float]], names: Vocabulary) -> csr_array:
    """The same, with each name's value."""
    values = np.fromiter(chain.from_iterable(row.values() for row in rows), float)
    return _named_matrix(rows, names, values)


def _named_matrix(rows: Sequence[Collection[str]], names: Vocabulary, values: Floats) -> csr_array:
    columns = names.encode(chain.from_iterable(rows))
    known = columns < len(names)
    bounds = np.append(0, np.cumsum(known))[offsets_of(map(len, rows))]
    return csr_array((values[known], columns[known], bounds), (len(rows), len(names)))


def combination(first: SparseVector, second: SparseVector, a: float, b: float) -> SparseVector:
    """a * first + b * second, with each index once and no zeros."""
    return SparseVector(*_combination(*first, *second, a, b))


@compiled
def dot(weights: Floats, indices: Ints, values: Floats) -> float:
    total = 0.0
    for n in range(len(indices)):
        total += weights[indices[n]] * values[n]
    return total


@compiled
def add(weights: Floats, step: float, indices: Ints, values: Floats) -> None:
    for n in range(len(indices)):
        weights[indices[n]] += step * values[n]


@compiled
def squared_norm(values: Floats) -> float:
    """Not through BLAS, whose sums depend on the CPU."""
    total = 0.0
    for value in values:
        total += value * value
    return total


@compiled
def within(indices: Ints, size: int) -> bool:
    return len(indices) == 0 or (indices.min() >= 0 and indices.max() < size)


@compiled
def _combination(
    left: Ints, lefts: Floats, right: Ints, rights: Floats, a: float, b: float
) -> tuple[Ints, Floats]:
    indices, values = np.empty(len(left) + len(right), np.int64), np.empty(len(left) + len(right))
    size = 0
    for n in range(max(len(left), len(right))):
        # Two structures of one example mostly agree, entry by entry.
        paired = n < len(left) and n < len(right) and left[n] == right[n]
        if paired and a * lefts[n] == -b * rights[n]:
            continue
        if n < len(left):
            indices[size], values[size], size = left[n], a * lefts[n], size + 1
        if n < len(right):
            indices[size], values[size], size = right[n], b * rights[n], size + 1
    mask = 1
    while mask < 2 * size:
        mask = 2 * mask + 1
    slots, merged = np.full(mask + 1, -1, np.int32), 0
    for n in range(size):
        slot = (indices[n] * 2654435761 >> 12) & mask
        while slots[slot] >= 0 and indices[slots[slot]] != indices[n]:
            slot = (slot + 1) & mask
        if slots[slot] < 0:
            slots[slot], indices[merged], values[merged] = merged, indices[n], values[n]
            merged += 1
        else:
            values[slots[slot]] += values[n]
    kept = np.flatnonzero(values[:merged])
    return indices[kept], values[kept]
