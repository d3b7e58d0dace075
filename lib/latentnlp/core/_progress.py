"""Progress bars that stay out of a notebook's checked output."""

import os
import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

from tqdm import tqdm

_Item = TypeVar("_Item")

PROGRESS_VARIABLE = "LATENTNLP_PROGRESS"


def progress(items: Iterable[_Item], label: str, total: int | None = None) -> Iterator[_Item]:
    """Iterate, with a bar that appears after two seconds and goes when the work is done.

    `LATENTNLP_PROGRESS=off` hides it. `terminal` is for a kernel started by `reproduce`: the bar
    passes the notebook by and goes under that command's own.
    """
    mode = os.environ.get(PROGRESS_VARIABLE)
    stream = sys.__stderr__ if mode == "terminal" else sys.stderr
    in_notebook = mode is None and "ipykernel" in sys.modules
    visible = mode != "off" and stream is not None and (in_notebook or stream.isatty())
    yield from tqdm(
        items,
        desc=label,
        total=total,
        file=stream,
        disable=not visible,
        delay=2,
        leave=False,
        position=1 if mode == "terminal" else None,
    )
