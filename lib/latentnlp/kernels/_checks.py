"""Argument checks shared by the kernels' wrappers, since compiled code checks no bounds."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from latentnlp.kernels._arrays import Floats, Ints


class Paths(NamedTuple):
    """Structures, best first or one for each sequence, and the log of each one's weight."""

    paths: list[Ints]
    log_weights: Floats


def checked_offsets(offsets: ArrayLike, total: int | None = None) -> Ints:
    bounds = np.array(offsets, dtype=np.int64)
    if bounds.ndim != 1 or not len(bounds) or bounds[0] != 0 or (np.diff(bounds) < 0).any():
        raise ValueError("offsets must rise from 0")
    if total is not None and bounds[-1] != total:
        raise ValueError(f"offsets must end at {total}, not {bounds[-1]}")
    return bounds


def checked_weights(name: str, weights: ArrayLike, shape: tuple[int, ...]) -> Floats:
    array = np.ascontiguousarray(weights, dtype=np.float64)
    if array.shape != shape:
        raise ValueError(f"{name} must have the shape {shape}, not {array.shape}")
    return array


def checked_output(name: str, array: Floats, shape: tuple[int, ...]) -> Floats:
    if array.shape != shape or array.dtype != np.float64 or not array.flags.c_contiguous:
        raise ValueError(f"{name} must be contiguous float64, of the shape {shape}")
    return array


def chosen(which: ArrayLike | None, count: int) -> Ints:
    """The kernels check the range of these numbers themselves, where it costs less."""
    return np.arange(count) if which is None else np.ascontiguousarray(which, dtype=np.int64)


def split(flat: Ints, offsets: Ints) -> list[Ints]:
    return [flat[start:end] for start, end in pairwise(offsets.tolist())]
