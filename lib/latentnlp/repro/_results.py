"""`results.json`: what one run of one paper found."""

import json
from os import PathLike
from pathlib import Path
from typing import Any, NotRequired, TypedDict, cast

from latentnlp.core import InputError
from latentnlp.core._files import write_text

FORMAT = 1
FILE_NAME = "results.json"


class Claim(TypedDict):
    text: str
    holds: bool | None
    evidence: str


class Exhibit(TypedDict):
    file: str  # relative to the report's folder
    title: str


class Findings(TypedDict):
    """The part that the notebook supplies."""

    parameters: dict[str, Any]
    data: list[dict[str, str]]
    scores: dict[str, float]
    claims: list[Claim]
    deviations: list[str]
    exhibits: NotRequired[list[Exhibit]]
    cached_calls: NotRequired[int]  # sweep results reused, which make `seconds` too small


class Results(Findings):
    format: int
    paper: str
    scale: str
    seconds: float
    environment: dict[str, Any]
    notice: NotRequired[str]  # why the run was not at the scale expected


def load_results(folder: str | PathLike[str]) -> Results:
    """Read the `results.json` in a paper's report folder."""
    path = Path(folder) / FILE_NAME
    try:
        results = json.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError.at(path, None, f"cannot be read ({error.strerror})") from None
    except ValueError as error:
        raise InputError.at(path, getattr(error, "lineno", None), "is not valid JSON") from None
    version = results.get("format") if isinstance(results, dict) else None
    if isinstance(version, int) and version > FORMAT:
        raise InputError.at(path, None, f"has format {version}, from a newer latentnlp")
    if version != FORMAT or not Results.__required_keys__ <= results.keys():
        raise InputError.at(path, None, "is not the record of a latentnlp run")
    return cast(Results, results)


def write_json(path: Path, record: object) -> None:
    write_text(path, json.dumps(record, indent=2, ensure_ascii=False, allow_nan=False) + "\n")
