"""The one way this library compiles a function."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile to serial machine code, cached on disk.

    There is no fast-math, so results are the same on every CPU. Call only compiled functions of
    the same file: numba's cache does not notice when a callee in another file changes.
    """
    return cast(_Function, numba.njit(cache=True, nogil=True)(function))
