"""A sparse matrix times a dense one of a few columns, several times as fast as SciPy's.

Dense rows are handled eight floats at a time. A row's last vector runs on into the next row, so
the flat arrays have room to spare at their ends.
"""

import numpy as np
from scipy.sparse import csr_array

from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled
from latentnlp.kernels._simd import LANES, load, splat, store


def times(matrix: csr_array, dense: Floats) -> Floats:
    """`matrix @ dense`, for a matrix from `checked_matrix`."""
    (rows, columns), size = matrix.shape, dense.shape[1]
    if len(dense) != columns:
        raise ValueError("the shapes do not match")
    result = np.empty(rows * size + LANES)
    _gather(
        matrix.indptr, matrix.indices, matrix.data, np.append(dense, [0.0] * LANES), size, result
    )
    return result[:-LANES].reshape(rows, size)


def transposed_times(matrix: csr_array, dense: Floats) -> Floats:
    """`matrix.T @ dense`, for a matrix from `checked_matrix`."""
    (rows, columns), size = matrix.shape, dense.shape[1]
    if len(dense) != rows:
        raise ValueError("the shapes do not match")
    result = np.zeros(columns * size + LANES)
    _scatter(matrix.indptr, matrix.indices, matrix.data, dense, result)
    return result[:-LANES].reshape(columns, size)


@compiled
def _gather(
    offsets: Ints, columns: Ints, values: Floats, dense: Floats, size: int, result: Floats
) -> None:
    for row in range(len(offsets) - 1):
        for first in range(0, size, LANES):
            total = splat(0.0)
            for cell in range(np.uint64(offsets[row]), np.uint64(offsets[row + 1])):
                total = total + splat(values[cell]) * load(dense, columns[cell] * size + first)
            store(result, row * size + first, total)


@compiled
def _scatter(offsets: Ints, columns: Ints, values: Floats, dense: Floats, result: Floats) -> None:
    size = dense.shape[1]
    padded = np.zeros(size + LANES)
    for row in range(len(offsets) - 1):
        for column in range(size):
            padded[column] = dense[row, column]
        for first in range(0, size, LANES):
            added = load(padded, first)
            for cell in range(np.uint64(offsets[row]), np.uint64(offsets[row + 1])):
                at = columns[cell] * size + first
                store(result, at, load(result, at) + splat(values[cell]) * added)
