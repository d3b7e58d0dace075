"""What third-party data exists, where it comes from and on what terms: `catalogue/*.toml`."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias
from urllib.parse import quote

from latentnlp.core import InputError

_FOLDER = Path(__file__).parent / "catalogue"

Relation: TypeAlias = Literal["same", "substitute", "synthetic", "sample"]


class DataUse(NamedTuple):
    """A data set, and how it relates to the data that a paper used."""

    name: str
    relation: Relation


class DataFile(NamedTuple):
    location: str  # "<repo>/<commit>/<path>" on the host, ready for a URL
    sha256: str
    size: int


@dataclass(frozen=True)
class Dataset:
    name: str
    licence: str
    credit: str
    files: dict[str, DataFile]

    @property
    def size(self) -> int:
        """In bytes."""
        return sum(file.size for file in self.files.values())


def dataset_names() -> list[str]:
    """Every data set in the catalogue."""
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


@cache
def dataset(name: str) -> Dataset:
    """The catalogue's entry for a data set."""
    if name not in dataset_names():
        raise InputError.unknown("data set", name, dataset_names())
    record = tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))
    files = {
        entry["file"]: DataFile(
            quote(f"{source['repo']}/{source['commit']}/{entry['path']}"),
            entry["sha256"],
            entry["bytes"],
        )
        for source in record["sources"]
        for entry in source["files"]
    }
    return Dataset(name, record["licence"], record["credit"], files)
