"""Features with readable names, numbered as they turn up."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import csr_array

from latentnlp.core._ragged import offsets_of
from latentnlp.kernels._arrays import Floats, Ints

Named: TypeAlias = Sequence[tuple[str, float]]  # a name may repeat, and its values then add up


class Rows(NamedTuple):
    """A matrix with only the columns that it uses."""

    columns: Ints
    matrix: csr_array


class FeatureNames:
    """A name's group is what stands before its first colon."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}

    def rows(self, rows: Sequence[Named]) -> Rows:
        own: dict[str, int] = {}
        cells = list(chain.from_iterable(rows))
        places = np.array([own.setdefault(name, len(own)) for name, _ in cells], np.int32)
        values, offsets = np.array([value for _, value in cells], float), offsets_of(map(len, rows))
        matrix = csr_array((values, places, offsets.astype(np.int32)), (len(rows), len(own)))
        return Rows(self.columns(own), matrix)

    def columns(self, names: Iterable[str]) -> Ints:
        return np.array([self.numbers.setdefault(x, len(self.numbers)) for x in names], np.int64)

    def named(self, weights: Floats) -> dict[str, float]:
        """The weights that are not zero."""
        return {x: w for x, w in zip(self.numbers, weights.tolist(), strict=False) if w}

    def vector(self, weights: Mapping[str, float]) -> Floats:
        columns = self.columns(weights)
        vector = np.zeros(len(self.numbers))
        vector[columns] = list(weights.values())
        return vector
