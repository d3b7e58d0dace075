"""Executing a notebook with papermill, in a kernel of the running interpreter."""

import logging
import os
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from latentnlp.core import InputError

# How `reproduce` speaks to the code inside the kernel.
STAGING_VARIABLE = "LATENTNLP_STAGING"
JOBS_VARIABLE = "LATENTNLP_JOBS"
FRESH_VARIABLE = "LATENTNLP_FRESH"
SCHEDULER_VARIABLE = "LATENTNLP_SCHEDULER"
FINDINGS_FILE = "findings.json"

# jsonschema builds a grammar of IRIs if this package is there, which takes over a second. Nothing
# of ours checks an IRI, so our own processes hide it.
SLOW_IMPORT = "rfc3987_syntax"
QUICK_START = f"__import__('sys').modules.setdefault({SLOW_IMPORT!r}, None);"

_processes: set[Any] = set()
_stopping = threading.Event()


class NotebookError(Exception):
    """A notebook that did not run to its end. The message names the cell and the cause."""


def default_jobs() -> int:
    """The number in `LATENTNLP_JOBS`, or else one for each core that this process may use."""
    import joblib

    given = os.environ.get(JOBS_VARIABLE, "").strip()
    if given and not given.isdecimal():
        raise InputError(f"{JOBS_VARIABLE} must be a number of workers, not {given!r}")
    return int(given or 0) or joblib.cpu_count()


def execute(
    notebook: Path, output: Path, parameters: Mapping[str, Any], variables: Mapping[str, str]
) -> None:
    """Run `notebook` from the current folder, and save it as `output` even if it fails."""
    import papermill
    from nbclient.exceptions import DeadKernelError

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    bar = {"desc": notebook.stem, "leave": False, "disable": not sys.stderr.isatty()}
    try:
        with _kernel(variables) as manager:
            papermill.execute_notebook(
                notebook,
                output,
                dict(parameters),
                kernel_name="python3",
                km=manager,
                progress_bar=bar,
            )
    except papermill.PapermillExecutionError as error:
        cause = (error.evalue or "").strip()
        raise NotebookError(f"cell [{error.exec_count}] raised {error.ename}: {cause}") from None
    except DeadKernelError:
        if _stopping.is_set():
            raise KeyboardInterrupt from None
        cell = _running_cell(output)
        raise NotebookError(f"the kernel died in cell [{cell}]; it may be out of memory") from None


@contextmanager
def stopping() -> Iterator[None]:
    """Kill the kernels of other threads, and any that start within the block."""
    _stopping.set()
    try:
        for process in list(_processes):
            process.kill()
        yield
    finally:
        _stopping.clear()


@contextmanager
def _kernel(variables: Mapping[str, str]) -> Iterator[Any]:
    """A started kernel. On the way out it is killed with its whole process group of workers."""
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import KernelManager

    with tempfile.TemporaryDirectory() as sockets:
        # With no folders to search, `python3` can only mean ipykernel in this interpreter.
        manager = KernelManager(
            kernel_name="python3",
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            client_class="jupyter_client.asynchronous.AsyncKernelClient",
        )
        if os.name == "posix":
            manager.transport, manager.ip = "ipc", str(Path(sockets, "kernel"))
        options = ["--IPKernelApp.capture_fd_output=False", "--HistoryManager.enabled=False"]
        options.append(f"--IPKernelApp.exec_lines={QUICK_START}")
        process = None
        try:
            manager.start_kernel(env=os.environ | dict(variables), extra_arguments=options)
            _processes.add(process := getattr(manager.provisioner, "process", None))
            if _stopping.is_set():
                raise KeyboardInterrupt
            yield manager
        finally:
            _processes.discard(process)
            if manager.has_kernel:
                manager.shutdown_kernel(now=True)


def _running_cell(output: Path) -> int:
    import nbformat

    cells = nbformat.read(output, as_version=4).cells
    return sum(c.cell_type == "code" and c.metadata.papermill.start_time is not None for c in cells)
