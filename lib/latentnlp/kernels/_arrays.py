"""Names for the array types that kernels take."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.int32]  # half the memory, for arrays of many millions
Keys: TypeAlias = NDArray[np.uint64]  # hashes
