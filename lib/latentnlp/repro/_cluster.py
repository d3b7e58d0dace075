"""Running notebooks, and the sweeps within them, on a Dask cluster that shares no files with us."""

import io
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import cloudpickle

from latentnlp import __version__
from latentnlp.core import InputError, LatentNLPError
from latentnlp.repro import _reproduce
from latentnlp.repro._fingerprint import names_a_file
from latentnlp.repro._kernel import NotebookError
from latentnlp.repro._pages import Report, write_page
from latentnlp.repro._papers import Paper, paper
from latentnlp.repro._results import FILE_NAME, load_results, write_json

_SECONDS_TO_CONNECT = 10


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client. Whatever it has submitted is dropped when the block ends."""
    try:
        from distributed import Client
    except ImportError:
        raise LatentNLPError(
            'Dask must be installed. In the latentnlp folder, run: pip install -e ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise InputError(f"no Dask scheduler answers at {address}") from None
    with client:
        yield client


def scattered(
    address: str, function: Callable[..., Any], calls: Sequence[tuple[Any, ...]]
) -> Iterator[Any]:
    """Each call's result, as it finishes. Dask runs a call again if its worker dies."""
    from distributed import as_completed

    with connected(address) as client:
        futures = [
            client.submit(_unpickled, cloudpickle.dumps((function, x)), pure=False, priority=1)
            for x in calls
        ]
        for future in as_completed(futures, loop=client.loop):
            yield cloudpickle.loads(future.result())


def submit(
    client: Any,
    job: Paper,
    scale: str | None,
    out: Path,
    parameters: Mapping[str, Any],
    fresh: bool,
) -> Callable[[], Report]:
    """Start a paper, and return a function that waits for it and writes `out/<id>/`.

    A file or folder that a parameter names is sent along.
    """
    from distributed import KilledWorker

    _reproduce.check_replaceable(out / job.id)
    named = {
        x: Path(y).expanduser()
        for x, y in parameters.items()
        if isinstance(y, str) and names_a_file(y)
    }
    inputs = {
        name: (path.name, _packed(path.parent, [path, *path.rglob("*")]))
        for name, path in named.items()
    }
    future = client.submit(
        _on_worker, __version__, job.id, scale, dict(parameters), inputs, fresh, pure=False
    )

    def collect() -> Report:
        try:
            archive, failure = future.result()
        except KilledWorker:
            raise NotebookError(
                "several workers died while running it; they may be out of memory"
            ) from None
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=out, prefix=".") as scratch:
            zipfile.ZipFile(io.BytesIO(archive)).extractall(scratch)
            staging, failed = Path(scratch, job.id), out / f"{job.id}.failed.ipynb"
            if failure:
                Path(scratch, failed.name).replace(failed)
                raise NotebookError(f"{failure}\n  The executed notebook is {failed}")
            results = load_results(staging)
            results["parameters"] |= {name: parameters[name] for name in inputs}
            write_json(staging / FILE_NAME, results)
            write_page(staging, Report(job, results))
            _reproduce.publish(staging, out / job.id)
        return Report(job, results)

    return collect


def _on_worker(
    version: str,
    name: str,
    scale: str | None,
    parameters: dict[str, Any],
    inputs: Mapping[str, tuple[str, bytes]],
    fresh: bool,
) -> tuple[bytes, str]:
    """The report's files, or else the failed notebook and the cause."""
    from distributed import get_worker, secede

    if version != __version__:
        raise LatentNLPError(f"a worker has latentnlp {__version__}, and not {version}")
    # The kernel mostly waits for its sweeps, which may need this very worker.
    secede()
    with tempfile.TemporaryDirectory() as scratch:
        out, failure = Path(scratch, "out"), ""
        for parameter, (file, archive) in inputs.items():
            zipfile.ZipFile(io.BytesIO(archive)).extractall(
                folder := Path(scratch, "in", parameter)
            )
            parameters = parameters | {parameter: str(folder / file)}
        try:
            plan = _reproduce.plan(paper(name), scale)
            _reproduce.reproduce(plan, out, parameters, None, fresh, get_worker().scheduler.address)
        except NotebookError as error:
            failure = str(error).partition("\n  The executed notebook")[0]
        return _packed(out, out.rglob("*")), failure


def _packed(root: Path, paths: Iterable[Path]) -> bytes:
    with zipfile.ZipFile(
        buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, strict_timestamps=False
    ) as archive:
        for path in paths:
            archive.write(path, path.relative_to(root))
    return buffer.getvalue()


def _unpickled(call: bytes) -> bytes:
    function, arguments = cloudpickle.loads(call)
    return cloudpickle.dumps(function(*arguments))
