"""Options that several commands share."""

from typing import Annotated, Any

import typer


def option(metavar: str, text: str, *flags: str, **limits: Any) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, show_default=False, **limits)


Encoding = Annotated[str | None, option("NAME", "The files' legacy code page, such as cp1252.")]
