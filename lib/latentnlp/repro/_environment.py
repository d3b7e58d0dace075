"""What a result was computed with."""

import importlib.metadata
import os
import platform
import subprocess
from pathlib import Path
from typing import Any

from latentnlp.repro._locations import IN_CHECKOUT, NOTEBOOKS

_PACKAGES = ("latentnlp", "numba", "numpy", "pandas", "scipy")


def environment() -> dict[str, Any]:
    packages = {name: importlib.metadata.version(name) for name in _PACKAGES}
    cpu = f"{_processor()}, {os.cpu_count()} cores"
    return {
        "commit": _commit(),
        "cpu": cpu,
        "packages": {"python": platform.python_version()} | packages,
    }


def _commit() -> str | None:
    """The checkout's commit, marked if the library or the notebooks differ from it."""
    if not IN_CHECKOUT:
        return None

    def git(*arguments: str) -> str:
        command = ["git", "-C", str(NOTEBOOKS.parent), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    try:
        changed = git("status", "--porcelain", "lib", "notebooks")
        return git("rev-parse", "--short=12", "HEAD") + ("+changes" if changed else "")
    except (OSError, subprocess.CalledProcessError):
        return None


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor() or platform.machine()
