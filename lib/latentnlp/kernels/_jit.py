"""The one way this library compiles a function."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile to serial machine code, cached on disk.

    There is no fast-math, so results are the same on every CPU. Division by zero gives infinity,
    as in NumPy, since checking for it would stop loops from vectorising. Call only compiled
    functions of the same file: numba's cache does not notice when a callee in another file changes.
    """
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def inlined(function: _Function) -> _Function:
    """Compile into each caller. A call counts references to its arrays, which a hot loop feels."""
    return cast(_Function, numba.njit(inline="always")(function))
