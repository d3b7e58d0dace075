"""The model file: a versioned `.npz` of arrays plus JSON metadata. Nothing is pickled."""

import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from latentnlp.core._errors import InputError
from latentnlp.core._files import replacing

FORMAT = 1
_HEADER = "latentnlp.json"
_DAMAGE = (
    AttributeError,
    EOFError,
    LookupError,
    NotImplementedError,
    OSError,
    TypeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
)


def save_model(
    path: str | PathLike[str],
    kind: str,
    metadata: Mapping[str, Any],
    arrays: Mapping[str, NDArray[Any]],
    compress: bool = True,
) -> None:
    header = json.dumps({"format": FORMAT, "kind": kind, "metadata": metadata}).encode()
    contents: dict[str, Any] = {_HEADER: np.frombuffer(header, np.uint8), **arrays}
    try:
        with replacing(Path(path)) as scratch, scratch.open("wb") as file:
            (np.savez_compressed if compress else np.savez)(file, **contents)
    except OSError as error:
        raise InputError.at(path, None, f"cannot be written ({error.strerror})") from error


def is_model(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return f"{_HEADER}.npy" in archive.namelist()
    except _DAMAGE:
        return False


@contextmanager
def open_model(
    path: str | PathLike[str], kind: str
) -> Iterator[tuple[dict[str, Any], dict[str, NDArray[Any]]]]:
    """Yield a model's metadata and arrays. A block that finds them unusable gives an InputError."""
    if not Path(path).is_file():
        raise InputError.at(path, None, "no such file")
    try:
        with Path(path).open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
            arrays = {name: archive[name] for name in archive.files}
        header = json.loads(arrays.pop(_HEADER).tobytes())
        if header["format"] > FORMAT:
            cause = f"has format {header['format']}, from a newer latentnlp; upgrade to open it"
            raise InputError.at(path, None, cause)
        if header["kind"] != kind:
            raise InputError.at(path, None, f"holds a {header['kind']}, not a {kind}")
        yield header["metadata"], arrays
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError.at(path, None, "is not a latentnlp model, or is damaged") from error
