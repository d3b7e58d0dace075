"""What a paper's notebook uses: a record of its run, and cached sweeps."""

import importlib
from typing import TYPE_CHECKING

from latentnlp.repro._papers import Paper, paper, papers
from latentnlp.repro._results import load_results

if TYPE_CHECKING:
    from latentnlp.repro._run import Run
    from latentnlp.repro._sweep import sweep

__all__ = ["Paper", "Run", "load_results", "paper", "papers", "sweep"]

# These bring in pandas, Altair and joblib, which `latentnlp list` should not wait for.
_LAZY = {"Run": "_run", "sweep": "_sweep"}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_LAZY[name]}"), name)
