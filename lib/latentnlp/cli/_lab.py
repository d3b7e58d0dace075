"""`latentnlp lab`."""

import os
import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from latentnlp.cli._output import say


def lab(
    arguments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="PAPER or JUPYTER OPTION",
            help="The first paper named is opened. Options such as --port=9000 go to JupyterLab.",
        ),
    ] = None,
    folder: Annotated[
        Path | None,
        typer.Option(
            "--dir",
            metavar="DIR",
            help="Work on copies in this folder; files already there are kept. By default a"
            " checkout's own notebooks, or else ./latentnlp-notebooks.",
        ),
    ] = None,
) -> None:
    """Open the notebooks in JupyterLab."""
    from latentnlp.repro._locations import IN_CHECKOUT, NOTEBOOKS
    from latentnlp.repro._papers import select

    words = arguments or []
    first_option = next((n for n, word in enumerate(words) if word.startswith("-")), len(words))
    names, options = words[:first_option], words[first_option:]
    if names:
        page = select(names)[0].notebook.relative_to(NOTEBOOKS).as_posix()
        options.append(f"--LabApp.default_url=/lab/tree/{page}")
    folder = folder or (NOTEBOOKS if IN_CHECKOUT else Path("latentnlp-notebooks"))
    for notebook in NOTEBOOKS.rglob("*.ipynb"):
        copy = folder / notebook.relative_to(NOTEBOOKS)
        if not copy.exists() and ".ipynb_checkpoints" not in notebook.parts:
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(notebook, copy)
    say(f"Opening the notebooks in {folder}")
    # This environment's kernel must win over a `python3` kernel installed for the user.
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    root = f"--ServerApp.root_dir={folder.resolve()}"
    os.execv(sys.executable, [sys.executable, "-m", "jupyterlab", root, *options])
