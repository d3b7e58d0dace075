"""A small project of toy papers, and the real command line pointed at it."""

import gc
import os
import signal
import subprocess
import sys

import nbformat
import pytest

from latentnlp.cli import main

LAUNCH = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
from pathlib import Path
from latentnlp.cli import main
from latentnlp.repro import _papers
_papers._RECORDS, _papers.NOTEBOOKS = Path("records"), Path("notebooks").resolve()
main()
"""
RECORD = """
family = "{family}"
title = "On <b>toys</b>"
authors = "Nobody"
venue = "Nowhere"
link = "https://example.org"
data = {data}
headlines.f1 = {{ what = "Toy F", printed = 50.0 }}
"""
OPENING = """
from latentnlp.data import DataUse
from latentnlp.repro import Run, sweep
run = Run("lu2008", scale)
run.uses(DataUse("toy", "sample" if scale == "sample" else "same"))
for name in ["f1", *run.paper.headlines]:
    run.score(name, size)
run.claim("Size is large", size > 5, f"size {size}")
"""


class Project:
    def __init__(self, root):
        self.root = root
        self.variables = os.environ | {"LATENTNLP_CACHE": str(root / "cache"), "LATENTNLP_DATA": ""}

    def add(self, name, *cells, family="toys", data=()):
        for folder in ("records", f"notebooks/{family}"):
            (self.root / folder).mkdir(parents=True, exist_ok=True)
        (self.root / f"records/{name}.toml").write_text(
            RECORD.format(family=family, data=list(data))
        )
        sources = ['scale = "sample"\nsize = 3\nlabel = ""', OPENING, *cells, "run.finish()"]
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
        notebook.cells[0].metadata.tags = ["parameters"]
        notebook.metadata.language_info = {"name": "python"}
        nbformat.write(notebook, self.root / f"notebooks/{family}/{name}.ipynb")

    def start(self, *arguments):
        command = [sys.executable, "-c", LAUNCH, *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, cwd=self.root, env=self.variables, **pipes)

    def run(self, *arguments):
        process = self.start(*arguments)
        out, err = process.communicate(timeout=180)
        assert "Traceback" not in err, err
        return process.returncode, out, err


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Run the command line in this process, in an empty folder: (status, stdout, stderr)."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["latentnlp", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        gc.enable()
        return stop.value.code, *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    return run
