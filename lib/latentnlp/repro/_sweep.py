"""Running one function over a grid of settings, in parallel, with results kept on disk."""

import itertools
import os
import pickle
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import cloudpickle
import joblib

from latentnlp.core._files import cache_folder, replacing
from latentnlp.core._progress import PROGRESS_VARIABLE, progress
from latentnlp.repro._fingerprint import Fingerprinter
from latentnlp.repro._kernel import FRESH_VARIABLE, SCHEDULER_VARIABLE, default_jobs

_Result = TypeVar("_Result")

_computed_here: set[Path] = set()
_resumed: list[Path] = []


def sweep(function: Callable[..., _Result], /, **grid: Iterable[Any]) -> list[_Result]:
    """Call `function` with every combination of the keyword values; the last varies fastest.

    `sweep(f, size=[10, 100], fold=range(3))` returns `[f(size=10, fold=0), f(size=10, fold=1),
    ...]`. Each result is stored as it arrives, under a digest of the arguments, of the globals
    that the function names, and of the code and data that it can reach. An interrupted sweep
    therefore resumes, and a changed one is computed again. `function` must not depend on
    anything else, such as the clock or an unseeded generator.
    """
    calls = [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
    fingerprint, folder = Fingerprinter(), cache_folder() / "sweeps"
    paths = [folder / f"{fingerprint((function, call))}.pickle" for call in calls]
    fresh = os.environ.get(FRESH_VARIABLE, "") not in ("", "0")
    results = dict(_stored({n: p for n, p in enumerate(paths) if not fresh or p in _computed_here}))
    _resumed.extend(paths[number] for number in results if paths[number] not in _computed_here)

    waiting = [number for number in range(len(calls)) if number not in results]
    if waiting:
        finished = _finished([(n, function, calls[n]) for n in waiting])
        for number, result in progress(
            finished, getattr(function, "__name__", "sweep"), len(waiting)
        ):
            results[number] = result
            _store(paths[number], result)
            _computed_here.add(paths[number])
    return [results[number] for number in range(len(calls))]


def cached_calls() -> int:
    """How many results this process has taken from earlier ones."""
    return len(_resumed)


def _finished(calls: list[tuple[Any, ...]]) -> Iterable[tuple[int, Any]]:
    if address := os.environ.get(SCHEDULER_VARIABLE):
        from latentnlp.repro._cluster import scattered

        return scattered(address, _call, calls)
    jobs = min(default_jobs(), len(calls))
    # joblib renews a worker whose memory has grown. That loses nothing and is no news.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
    parallel = joblib.Parallel(jobs, return_as="generator_unordered", batch_size=1)
    return parallel(joblib.delayed(_call)(*call) for call in calls)


def _call(number: int, function: Callable[..., Any], arguments: dict[str, Any]) -> tuple[int, Any]:
    """The sweep has one bar; the calls within it show none."""
    before = os.environ.get(PROGRESS_VARIABLE)
    os.environ[PROGRESS_VARIABLE] = "off"
    try:
        return number, function(**arguments)
    finally:
        if before is None:
            os.environ.pop(PROGRESS_VARIABLE, None)
        else:
            os.environ[PROGRESS_VARIABLE] = before


def _stored(paths: dict[int, Path]) -> Iterable[tuple[int, Any]]:
    for number, path in paths.items():
        try:
            yield number, pickle.loads(path.read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError, AttributeError, ImportError):
            continue  # absent or damaged: compute it again


def _store(path: Path, result: object) -> None:
    try:
        with replacing(path) as scratch:
            scratch.write_bytes(cloudpickle.dumps(result))
    except OSError:
        return  # a full or read-only cache must not cost the result
