"""Errors that are the user's to fix. Commands print them without a traceback."""

import difflib
from collections.abc import Iterable
from os import PathLike

_NAMES_LISTED = 60


class LatentNLPError(Exception):
    """A problem with a message that says what to do."""


class InputError(LatentNLPError, ValueError):
    """A file, name or value that cannot be used."""

    @classmethod
    def at(cls, path: str | PathLike[str], line: int | None, cause: object) -> "InputError":
        """An error that names a file and, where there is one, a line (from 1)."""
        return cls(f"{path}: {cause}" if line is None else f"{path}, line {line}: {cause}")

    @classmethod
    def unknown(cls, kind: str, name: str, valid: Iterable[str]) -> "InputError":
        """An error that offers the valid names nearest to a mistyped one."""
        names = sorted(set(valid))
        nearest = difflib.get_close_matches(name, names, n=3, cutoff=0.5)
        if nearest:
            return cls(f"unknown {kind} {name!r}. Did you mean {' or '.join(nearest)}?")
        listed = ", ".join(names[:_NAMES_LISTED] + ["..."] * (len(names) > _NAMES_LISTED))
        return cls(f"unknown {kind} {name!r}. Choose from: {listed}")


class DataUnavailableError(LatentNLPError):
    """A catalogued file is not on this machine and cannot be downloaded."""
