"""Vectors of eight floats for compiled code, for loops too short for the compiler to vectorise.

Each function is defined by its plain Python body, which runs when the JIT is off. Compiled, it is
one or two instructions. Vectors add and multiply lane by lane on any CPU, to the same bits.
Arrays must be contiguous and flat, and nothing checks bounds. numba's cache does not watch this
file: after changing it, delete the `__pycache__` folders.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import ConcreteTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

from latentnlp.kernels._arrays import Floats

LANES = 8

_Function = TypeVar("_Function", bound=Callable[..., Any])
_LLVM_VECTOR, _INT32 = ir.VectorType(ir.DoubleType(), LANES), ir.IntType(32)


def load(array: Floats, start: int) -> Floats:
    return array[start : start + LANES].copy()


def store(array: Floats, start: int, vector: Floats) -> None:
    array[start : start + LANES] = vector


def splat(value: float) -> Floats:
    return np.full(LANES, value)


def at_most(vector: Floats, limit: Floats) -> Floats:
    return np.minimum(vector, limit)


def total(vector: Floats) -> float:
    a, b, c, d, e, f, g, h = vector
    return float(((a + b) + (c + d)) + ((e + f) + (g + h)))


def prefetch(array: Floats, position: int) -> None:
    """A hint that this element will soon be wanted."""


class _VectorType(types.Type):
    pass


_VECTOR = _VectorType("float64x8")
_FLAT = types.Array(types.float64, 1, "C")
register_model(_VectorType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, _LLVM_VECTOR)
)


def _implements(function: Any, result: Any, *arguments: Any) -> Callable[[_Function], _Function]:
    """Tell numba the function's signature, and that the decorated code generator builds it."""

    def register(generate: _Function) -> _Function:
        cases = {"cases": [result(*arguments)]}
        infer_global(function)(type(generate.__name__, (ConcreteTemplate,), cases))
        lower_builtin(function, *arguments)(generate)
        return generate

    return register


def _address(context: Any, builder: Any, values: Any, kind: Any = _LLVM_VECTOR) -> Any:
    data = context.make_array(_FLAT)(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), kind.as_pointer())


@_implements(load, _VECTOR, _FLAT, types.int64)
def _load(context: Any, builder: Any, _: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, values), align=8)


@_implements(store, types.none, _FLAT, types.int64, _VECTOR)
def _store(context: Any, builder: Any, _: Any, values: Any) -> Any:
    builder.store(values[2], _address(context, builder, values), align=8)
    return context.get_dummy_value()


@_implements(splat, _VECTOR, types.float64)
def _splat(context: Any, builder: Any, _: Any, values: Any) -> Any:
    vector = ir.Constant(_LLVM_VECTOR, None)
    for lane in range(LANES):
        vector = builder.insert_element(vector, values[0], _INT32(lane))
    return vector


@_implements(at_most, _VECTOR, _VECTOR, _VECTOR)
def _at_most(context: Any, builder: Any, _: Any, values: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", *values), *values)


@_implements(total, types.float64, _VECTOR)
def _total(context: Any, builder: Any, _: Any, values: Any) -> Any:
    parts = [builder.extract_element(values[0], _INT32(lane)) for lane in range(LANES)]
    while len(parts) > 1:
        parts = [builder.fadd(*parts[n : n + 2]) for n in range(0, len(parts), 2)]
    return parts[0]


@_implements(prefetch, types.none, _FLAT, types.int64)
def _prefetch(context: Any, builder: Any, _: Any, values: Any) -> Any:
    address = _address(context, builder, values, ir.IntType(8))
    kind = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
    hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(hint, [address, _INT32(0), _INT32(2), _INT32(1)])  # read, keep in L2, data
    return context.get_dummy_value()


@_implements(operator.add, _VECTOR, _VECTOR, _VECTOR)
def _add(context: Any, builder: Any, _: Any, values: Any) -> Any:
    return builder.fadd(*values)


@_implements(operator.mul, _VECTOR, _VECTOR, _VECTOR)
def _multiply(context: Any, builder: Any, _: Any, values: Any) -> Any:
    return builder.fmul(*values)
