"""The registry: one TOML record for each paper, in `papers/`."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from latentnlp.core import InputError
from latentnlp.repro._locations import NOTEBOOKS

_RECORDS = Path(__file__).parent / "papers"

SCALES = ("sample", "quick", "paper")


class Headline(NamedTuple):
    """A score that the scoreboard shows: what it measures, and any comparable printed value."""

    what: str
    printed: float | None = None


@dataclass(frozen=True)
class Paper:
    """`data` names catalogued data sets. `printed` holds the paper's tables, by name."""

    id: str
    family: str
    title: str
    authors: str
    venue: str
    link: str
    data: tuple[str, ...]
    headlines: dict[str, Headline]
    printed: dict[str, dict[str, Any]] = field(repr=False)

    @property
    def notebook(self) -> Path:
        return NOTEBOOKS / self.family / f"{self.id}.ipynb"


def papers() -> list[Paper]:
    """Every paper, by family."""
    return sorted(map(_read, _RECORDS.glob("*.toml")), key=lambda paper: (paper.family, paper.id))


def paper(name: str) -> Paper:
    """The paper with this id, or with an id that starts so."""
    known = papers()
    matches = [p for p in known if p.id == name] or [p for p in known if p.id.startswith(name)]
    if not matches:
        raise InputError.unknown("paper", name, [n for p in known for n in (p.id, p.family)])
    if len(matches) > 1:
        raise InputError(f"{name!r} could be any of: {', '.join(p.id for p in matches)}")
    return matches[0]


def select(names: Iterable[str]) -> list[Paper]:
    """The papers named by id, unique prefix or family; all of them if none is named."""
    known = papers()
    chosen = [p for name in names for p in [p for p in known if p.family == name] or [paper(name)]]
    return list({p.id: p for p in chosen}.values()) or known


def _read(path: Path) -> Paper:
    record = tomllib.loads(path.read_text(encoding="utf-8"))
    record["data"] = tuple(record["data"])
    record["headlines"] = {name: Headline(**h) for name, h in record.get("headlines", {}).items()}
    record.setdefault("printed", {})
    return Paper(id=path.stem, **record)
