"""The `latentnlp` command. Each subcommand imports what it needs, so that `--help` is quick."""

import signal
import sys
from typing import Annotated

import typer

from latentnlp import __version__
from latentnlp.cli._align import align
from latentnlp.cli._ask import ask
from latentnlp.cli._data import data
from latentnlp.cli._lab import lab
from latentnlp.cli._papers import list_papers, report
from latentnlp.cli._reproduce import ReproduceCommand, reproduce
from latentnlp.cli._tag import tag
from latentnlp.core import LatentNLPError

__all__ = ["main"]

_app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_app.command(cls=ReproduceCommand)(reproduce)
_app.command("list")(list_papers)
_app.command()(data)
_app.command()(report)
_app.command(context_settings={"ignore_unknown_options": True, "allow_extra_args": True})(lab)
_app.command()(align)
_app.add_typer(tag, name="tag")
_app.add_typer(ask, name="ask")


@_app.callback(invoke_without_command=True)
def _options(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Rerun classic NLP papers on learning hidden structure, and see whether their claims hold.

    Start with `latentnlp reproduce lu2008`, or read the notebooks with `latentnlp lab`.
    """
    if version:
        print(f"latentnlp {__version__}")
        raise typer.Exit


def main() -> None:
    """Run the command line. A problem for the user to fix ends in a message and status 2."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        _app(prog_name="latentnlp")
    except LatentNLPError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"error: {error.filename or 'input or output'}: {error.strerror}", file=sys.stderr)
        sys.exit(2)
