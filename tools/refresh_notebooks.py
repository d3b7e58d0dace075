"""Rerun notebooks at `sample` scale and keep their outputs: `make notebooks`."""

import sys
import tempfile
from pathlib import Path

import nbformat

from latentnlp.core import LatentNLPError
from latentnlp.core._files import write_text
from latentnlp.core._progress import PROGRESS_VARIABLE
from latentnlp.repro._kernel import FRESH_VARIABLE, NotebookError, execute
from latentnlp.repro._locations import TOUR
from latentnlp.repro._papers import select

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def refresh(path: Path) -> None:
    """Keep outputs and tags, and drop the timings and paths that papermill adds."""
    with tempfile.TemporaryDirectory() as scratch:
        executed = Path(scratch, path.name)
        execute(path, executed, {}, {PROGRESS_VARIABLE: "off", FRESH_VARIABLE: "1"})
        notebook = nbformat.read(executed, as_version=4)
    notebook.metadata = METADATA
    for cell in notebook.cells:
        cell.metadata = {"tags": cell.metadata.tags} if cell.metadata.get("tags") else {}
    write_text(path, nbformat.writes(notebook) + "\n")


if __name__ == "__main__":
    try:
        names = [name for name in sys.argv[1:] if name != TOUR.stem]
        chosen = [paper.notebook for paper in select(names) if names or not sys.argv[1:]]
        for path in chosen + [TOUR] * (TOUR.stem in sys.argv or not names):
            print(f"Refreshing {path.stem}", file=sys.stderr)
            refresh(path)
    except (LatentNLPError, NotebookError) as error:
        sys.exit(f"error: {error}")
