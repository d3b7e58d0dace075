"""A notebook's parameters: their defaults, and checking the values that users give."""

import ast
import json
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from latentnlp.core import InputError
from latentnlp.repro._papers import Paper


def defaults(notebook: Path) -> dict[str, Any]:
    """The plain assignments in the cell tagged `parameters`."""
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    tagged = [cell for cell in cells if "parameters" in cell["metadata"].get("tags", [])]
    values = {}
    for statement in ast.parse("".join(tagged[0]["source"])).body if tagged else ():
        match statement:
            case ast.Assign([ast.Name(name)], value) if _is_literal(value):
                values[name] = ast.literal_eval(value)
            case _:
                cause = f"a parameter must be a plain assignment, not {ast.unparse(statement)!r}"
                raise InputError.at(notebook, None, cause)
    return values


def _is_literal(value: ast.expr) -> bool:
    try:
        ast.literal_eval(value)
    except ValueError:
        return False
    return True


def overrides(
    papers: Sequence[Paper], given: Iterable[tuple[str, str]]
) -> dict[str, dict[str, Any]]:
    """For each paper, the given values that it takes. Some paper must take each one."""
    known = {paper.id: defaults(paper.notebook) for paper in papers}
    chosen: dict[str, dict[str, Any]] = {paper.id: {} for paper in papers}
    for name, text in given:
        if name == "scale":
            raise InputError("set the scale with --scale")
        takers = [paper for paper, values in known.items() if name in values]
        if not takers:
            valid = {name for values in known.values() for name in values} - {"scale"}
            raise InputError.unknown("parameter", name, valid)
        for paper in takers:
            chosen[paper][name] = _convert(name, text, known[paper][name])
    return chosen


def _convert(name: str, text: str, default: Any) -> Any:
    """Read a value as the type of its default. A default of None takes anything."""
    if isinstance(default, str):
        return text
    try:
        value = json.loads(text.lower() if text.lower() in ("true", "false") else text)
    except ValueError:
        try:
            value = ast.literal_eval(text)
        except (ValueError, SyntaxError):
            value = text
    value = list(value) if isinstance(value, tuple | set) else value
    if type(default) is float and type(value) is int:
        value = float(value)
    wrong_type = default is not None and type(value) is not type(default)
    if wrong_type or (isinstance(value, float) and not math.isfinite(value)):
        raise InputError(f"parameter {name} takes a value like {default!r}, not {text!r}")
    return value
