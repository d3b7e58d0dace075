"""Executing a notebook with papermill, in a kernel of the running interpreter."""

import logging
import os
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# How `reproduce` speaks to the code inside the kernel.
STAGING_VARIABLE = "LATENTNLP_STAGING"
JOBS_VARIABLE = "LATENTNLP_JOBS"
FRESH_VARIABLE = "LATENTNLP_FRESH"
SCHEDULER_VARIABLE = "LATENTNLP_SCHEDULER"
FINDINGS_FILE = "findings.json"


class NotebookError(Exception):
    """A notebook that did not run to its end. The message names the cell and the cause."""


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
        cell = _running_cell(output)
        raise NotebookError(f"the kernel died in cell [{cell}]; it may be out of memory") from None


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
        try:
            manager.start_kernel(env=os.environ | dict(variables), extra_arguments=options)
            yield manager
        finally:
            if manager.has_kernel:
                manager.shutdown_kernel(now=True)


def _running_cell(output: Path) -> int:
    import nbformat

    cells = nbformat.read(output, as_version=4).cells
    return sum(c.cell_type == "code" and c.metadata.papermill.start_time is not None for c in cells)
