"""The packages of the resources extra, which may be missing."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from latentnlp.core._errors import DataUnavailableError


def extra_file(package: str, path: str, purpose: str) -> Path:
    """A file or folder within a package, found without importing that."""
    spec = find_spec(package)
    if spec is not None and spec.origin and (found := Path(spec.origin).parent / path).exists():
        return found
    raise _missing(purpose)


def extra(module: str, purpose: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise _missing(purpose) from None


def _missing(purpose: str) -> DataUnavailableError:
    return DataUnavailableError(
        f'{purpose} must be installed. In the latentnlp folder, run: pip install -e ".[resources]"'
    )
