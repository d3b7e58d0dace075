"""Each case runs in a process of its own, so that its peak memory is its own."""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar

Table: TypeAlias = list[list[str]]  # the header, and then the rows
_Result = TypeVar("_Result")

_KB_PER_GB = 2**20


class Cost(NamedTuple):
    seconds: float
    gigabytes: float


def apart(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Also for preparing data: a child's peak memory starts from its parent's."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def peak_gigabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _KB_PER_GB


def command(program: str, *arguments: str | Path, output: Path = Path(os.devnull)) -> Cost:
    """Run a program of this environment, from start-up to exit."""
    line = [str(part) for part in (Path(sys.executable).with_name(program), *arguments)]
    started = time.perf_counter()
    with output.open("wb") as stream, subprocess.Popen(line, stdout=stream) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), line)
    return Cost(time.perf_counter() - started, usage.ru_maxrss / _KB_PER_GB)
