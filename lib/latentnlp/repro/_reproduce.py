"""One paper from start to finish: choose its scale, run its notebook, publish its report."""

import json
import os
import shutil
import signal
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from latentnlp.core import DataUnavailableError, InputError
from latentnlp.core._progress import PROGRESS_VARIABLE
from latentnlp.data import fetch_all
from latentnlp.repro import _kernel
from latentnlp.repro._environment import environment
from latentnlp.repro._kernel import NotebookError
from latentnlp.repro._pages import Report, write_page
from latentnlp.repro._papers import Paper
from latentnlp.repro._parameters import defaults
from latentnlp.repro._results import FILE_NAME, FORMAT, Results, load_results, write_json

PUBLISHING = threading.Lock()  # while one paper's report is swapped in, no thread may list them

_NOTEBOOK = "executed.ipynb"
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_FALLBACK = "The paper's data could not be had, so this run used the built-in sample."


class Plan(NamedTuple):
    """`missing` says what data was lacking, if that is why the scale is `sample`."""

    paper: Paper
    scale: str
    missing: DataUnavailableError | None = None


def plan(paper: Paper, scale: str | None) -> Plan:
    """Get the paper's data. With no scale asked for: `quick`, or `sample` if that fails."""
    try:
        for name in paper.data if scale != "sample" else ():
            fetch_all(name)
    except DataUnavailableError as error:
        if scale is not None:
            raise
        return Plan(paper, "sample", error)
    return Plan(paper, scale or "quick")


def reproduce(
    job: Plan,
    out: Path,
    parameters: Mapping[str, Any],
    jobs: int | None,
    fresh: bool,
    scheduler: str = "",
    alone: bool = True,
) -> Report:
    """Write `out/<id>/`. A failure leaves it as it was, and keeps `out/<id>.failed.ipynb`."""
    paper, target = job.paper, out / job.paper.id
    check_replaceable(target)
    staging, failed = out / f".{paper.id}.{os.getpid()}", out / f"{paper.id}.failed.ipynb"
    staging.mkdir(parents=True, exist_ok=True)
    variables = {
        _kernel.STAGING_VARIABLE: str(staging.resolve()),
        _kernel.FRESH_VARIABLE: "1" if fresh else os.environ.get(_kernel.FRESH_VARIABLE, ""),
        PROGRESS_VARIABLE: os.environ.get(PROGRESS_VARIABLE, "terminal"),
    } | ({_kernel.JOBS_VARIABLE: str(jobs)} if jobs else {})
    variables |= {_kernel.SCHEDULER_VARIABLE: scheduler} if scheduler else {}
    if not alone:  # bars would overwrite each other, and idle BLAS threads would spin
        variables |= {PROGRESS_VARIABLE: "off"} | dict.fromkeys(_THREAD_VARIABLES, str(jobs))
    try:
        provenance, started = environment(), time.monotonic()
        _kernel.execute(
            paper.notebook, staging / _NOTEBOOK, {"scale": job.scale, **parameters}, variables
        )
        run = {"seconds": round(time.monotonic() - started, 1), "environment": provenance}
        report = Report(paper, _results(job, staging, parameters, run))
        write_page(staging, report)
        publish(staging, target)
    except NotebookError as error:
        (staging / _NOTEBOOK).replace(failed)
        raise NotebookError(f"{error}\n  The executed notebook is {failed}") from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return report


def check_replaceable(target: Path) -> None:
    if target.exists() and not (target / FILE_NAME).exists() and any(target.iterdir()):
        raise InputError.at(target, None, "is not a report, so it will not be replaced")


def publish(staging: Path, target: Path) -> None:
    with _uninterrupted(), PUBLISHING:
        _replace(target, staging)
        target.with_name(f"{target.name}.failed.ipynb").unlink(missing_ok=True)


def _results(
    job: Plan, staging: Path, parameters: Mapping[str, Any], run: dict[str, Any]
) -> Results:
    path = staging / _kernel.FINDINGS_FILE
    if not path.exists():
        raise NotebookError("the notebook ended without calling Run.finish()")
    findings = json.loads(path.read_bytes())
    path.unlink()
    settings = defaults(job.paper.notebook) | dict(parameters) | findings["parameters"]
    findings["parameters"] = {name: value for name, value in settings.items() if name != "scale"}
    results = {"format": FORMAT, "paper": job.paper.id, "scale": job.scale}
    results |= {"notice": _FALLBACK} if job.missing else {}
    write_json(staging / FILE_NAME, results | findings | run)
    return load_results(staging)


def _replace(target: Path, staging: Path) -> None:
    """Swap the new report in. Files that no run writes, such as someone's notes, move with it."""
    old = staging.with_name(f"{staging.name}.old")
    if target.exists():
        ours = {FILE_NAME, "README.md", _NOTEBOOK, "tables", "figures"}
        target.rename(old)
        for path in [path for path in old.iterdir() if path.name not in ours]:
            path.rename(staging / path.name)
    staging.rename(target)
    shutil.rmtree(old, ignore_errors=True)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back until the block is over."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    signals = (signal.SIGINT, signal.SIGTERM)
    handlers = [signal.signal(number, lambda number, _: held.append(number)) for number in signals]
    try:
        yield
    finally:
        for number, handler in zip(signals, handlers, strict=True):
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])
