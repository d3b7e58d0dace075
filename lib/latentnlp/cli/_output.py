"""Results go to stdout; progress and errors to stderr."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from latentnlp.core import InputError


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = [header, *rows]
    widths = [max(len(row[column]) for row in table) for column in range(len(header))]
    for row in table:
        print(
            "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
        )


def check_model_path(path: Path) -> None:
    """Refuse, before any training, to save a model over something else."""
    from latentnlp.core._saving import is_model

    if path.is_dir() or (path.exists() and path.stat().st_size and not is_model(path)):
        raise InputError.at(path, None, "is not a model, so it will not be overwritten")


def say(message: str) -> None:
    sys.stdout.flush()
    print(message, file=sys.stderr, flush=True)
