"""A digest of a call that changes whenever its result might: inputs, data or code."""

import dis
import hashlib
import sys
from collections.abc import Iterator
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from latentnlp.repro._sources import source_digest

_NUMERICAL_PACKAGES = ("numpy", "scipy", "numba")


class Fingerprinter:
    """Digests values by their contents. Make a new one whenever they may have changed.

    A function or class from a notebook stands for its code and the globals that it names. One
    from a module stands for that module's source and all that it imports, data files included.
    A `Path`, or a string that names a file, stands for the contents too.
    """

    def __init__(self) -> None:
        self._seen: dict[int, tuple[object, bytes]] = {}

    def __call__(self, value: object) -> str:
        versions = [sys.version, *map(source_digest, _NUMERICAL_PACKAGES)]
        return self._digest((versions, value)).hex()

    def _digest(self, value: Any) -> bytes:
        if id(value) not in self._seen:
            self._seen[id(value)] = value, b"cycle"
            digest = hashlib.sha256(type(value).__name__.encode())
            for part in self._parts(value):
                data = part if isinstance(part, bytes) else self._digest(part)
                digest.update(len(data).to_bytes(8, "little") + data)
            self._seen[id(value)] = value, digest.digest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> Iterator[object]:
        if isinstance(value, bytes):
            yield value
        elif value is None or value is ... or type(value) in (bool, int, float, complex):
            yield repr(value).encode()
        elif type(value) is str:
            yield value.encode(errors="surrogatepass")
            if names_a_file(value):
                yield _contents(Path(value).expanduser())
        elif isinstance(value, Path):
            yield from (bytes(value), _contents(value.expanduser()))
        elif type(value) in (tuple, list):
            yield from value
        elif type(value) is dict:
            yield from (part for item in value.items() for part in item)
        elif isinstance(value, set | frozenset):
            yield from sorted(map(self._digest, value))
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            yield from (str(value.dtype).encode(), value.shape, value.tobytes())
        elif isinstance(value, ModuleType):
            yield source_digest(value.__name__)
        elif isinstance(value, CodeType):
            yield from (value.co_code, value.co_consts, repr(value.co_names).encode())
            yield from (repr(value.co_varnames).encode(), value.co_exceptiontable)
        elif isinstance(value, FunctionType | type):
            yield from _definition(value)
        elif isinstance(value, property | staticmethod | classmethod):
            yield getattr(value, "fget", None) or getattr(value, "__func__", None)
        elif hasattr(value, "py_func") or hasattr(value, "__wrapped__"):
            yield getattr(value, "py_func", None) or value.__wrapped__
        else:
            yield from _as_pickled(value)


def _as_pickled(value: Any) -> Iterator[object]:
    recipe = value.__reduce_ex__(4) if not isinstance(value, np.ufunc) else value.__name__
    if isinstance(recipe, str):
        owner = value if isinstance(value, BuiltinFunctionType) else type(value)
        yield from (recipe.encode(), source_digest(owner.__module__ or "builtins"))
    else:
        yield from (list(part) if isinstance(part, Iterator) else part for part in recipe)


def _definition(value: FunctionType | type) -> Iterator[object]:
    yield value.__qualname__.encode()
    module = sys.modules.get(value.__module__)
    importable = value.__module__ != "__main__" and getattr(module, "__spec__", None) is not None
    if importable:
        yield source_digest(value.__module__)
        if "<" not in value.__qualname__:
            return
    if isinstance(value, type):
        members = {k: v for k, v in vars(value).items() if _is_definition(k, v)}
        yield from (value.__bases__, members)
        return
    yield from (value.__code__, value.__defaults__, value.__kwdefaults__)
    yield [cell.cell_contents for cell in value.__closure__ or ()]
    for instruction in _instructions(value.__code__):
        if instruction.opname == "LOAD_GLOBAL" and instruction.argval in value.__globals__:
            yield value.__globals__[instruction.argval]
        elif instruction.opname == "IMPORT_NAME":
            yield source_digest(instruction.argval)


def _is_definition(name: str, member: object) -> bool:
    """Whether a class's member is written in its body, and is not Python's own bookkeeping."""
    if isinstance(member, FunctionType | property | staticmethod | classmethod):
        return True
    return not name.startswith(("__", "_abc")) and not hasattr(member, "__get__")


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def names_a_file(text: str) -> bool:
    try:
        path = Path(text).expanduser()
        return path.is_file() or ("/" in text.strip("/.") and path.is_dir())
    except (OSError, RuntimeError, ValueError):
        return False


def _contents(path: Path) -> bytes:
    digest = hashlib.sha256()
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
        if file.is_file():
            with file.open("rb") as stream:
                digest.update(
                    bytes(file.relative_to(path)) + hashlib.file_digest(stream, "sha256").digest()
                )
    return digest.digest()
