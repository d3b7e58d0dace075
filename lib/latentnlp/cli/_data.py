"""`latentnlp data`."""

import shutil
import textwrap
from collections import Counter
from typing import Annotated

import typer

from latentnlp.cli._output import say
from latentnlp.core import DataUnavailableError, InputError


def data(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="NAME", help="Data sets, or papers for theirs. By default all."),
    ] = None,
    download: Annotated[bool, typer.Option("--download", help="Fetch what is missing.")] = False,
    verify: Annotated[
        bool,
        typer.Option(
            "--verify",
            help="Check hashes. Fails if a file is damaged, or if one that was named is missing.",
        ),
    ] = False,
) -> None:
    """List, download or verify data sets.

    Each is shown with its size, presence, licence and credit.

    Files are looked for in the folder LATENTNLP_DATA, then in the cache (LATENTNLP_CACHE).
    LATENTNLP_OFFLINE=1 forbids downloads.
    """
    from latentnlp.data import dataset, dataset_names, fetch_all
    from latentnlp.data._fetch import status

    chosen = dict.fromkeys(found for name in names or [] for found in _data_sets(name))
    width = min(shutil.get_terminal_size().columns, 100)
    problems: list[str] = []
    fetch_error = None
    for entry in map(dataset, chosen if names else dataset_names()):
        if download:
            try:
                fetch_all(entry.name)
            except DataUnavailableError as error:
                fetch_error = fetch_error or error
        states = {file: status(entry, file, verify) for file in entry.files}
        counts = Counter(states.values())
        presence = ", ".join(f"{count} {state}" for state, count in sorted(counts.items()))
        print(f"{entry.name}  {entry.size / 1e6:.2f} MB  files: {presence}")
        for label, text in (("Licence: ", entry.licence), ("Credit:  ", entry.credit)):
            print(
                textwrap.fill(text, width, initial_indent=f"  {label}", subsequent_indent=" " * 11)
            )
        faults = ("damaged", "missing") if names else ("damaged",)
        problems += [
            f"{entry.name}/{f} is {s}" for f, s in states.items() if verify and s in faults
        ]
    for problem in [*problems, *filter(None, [fetch_error])]:
        say(f"error: {problem}")
    raise typer.Exit(1 if problems or fetch_error else 0)


def _data_sets(name: str) -> list[str]:
    from latentnlp.data import dataset_names
    from latentnlp.repro import papers

    if name in dataset_names():
        return [name]
    users = [paper for paper in papers() if paper.id.startswith(name) or paper.family == name]
    if not users:
        raise InputError.unknown("data set", name, [*dataset_names(), *(p.id for p in papers())])
    return [data for paper in users for data in paper.data]
