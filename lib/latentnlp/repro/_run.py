"""How a notebook records what it finds."""

import json
import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import altair as alt
import pandas as pd

from latentnlp.core import InputError
from latentnlp.core._files import write_text
from latentnlp.data import DataUse
from latentnlp.metrics import Interval
from latentnlp.repro import _papers, _sweep
from latentnlp.repro._kernel import FINDINGS_FILE, STAGING_VARIABLE
from latentnlp.repro._locations import RECORDED
from latentnlp.repro._markup import VERDICTS, csv_text
from latentnlp.repro._results import FILE_NAME, Claim, Exhibit, Findings, load_results, write_json
from latentnlp.viz import Picture, show

_Value = TypeVar("_Value")


class Run:
    """One run of a paper's notebook.

    Each method returns what the cell should show, and recording a name again replaces it, so
    cells can be rerun. Nothing is written to disk except by `finish` under `latentnlp reproduce`.
    """

    def __init__(self, paper: str, scale: str) -> None:
        if scale not in _papers.SCALES:
            raise InputError.unknown("scale", scale, _papers.SCALES)
        self.paper = _papers.paper(paper)
        self.scale = scale
        self._parameters: dict[str, Any] = {}
        self._data: dict[str, DataUse] = {}
        self._scores: dict[str, float] = {}
        self._claims: dict[str, Claim] = {}
        self._deviations: list[str] = []
        self._tables: dict[str, tuple[str, pd.DataFrame]] = {}
        self._pictures: dict[str, Picture] = {}
        self._cached_before = _sweep.cached_calls()
        # A notebook that prints a table is checked on all of it, whatever the screen's size.
        pd.set_option("display.max_colwidth", None, "display.max_rows", 100, "display.width", 1000)

    def uses(self, *data: DataUse) -> None:
        """Declare the data behind the scores."""
        self._data |= {use.name: use for use in data}

    def by_scale(self, name: str, given: _Value | None, **defaults: _Value) -> _Value:
        """A parameter's value: the one given, or else this scale's. The report shows it."""
        value = self._parameters[name] = defaults[self.scale] if given is None else given
        return value

    def printed(self, name: str) -> pd.DataFrame:
        """One of the paper's own tables."""
        if name not in self.paper.printed:
            raise InputError.unknown("printed table", name, self.paper.printed)
        table = self.paper.printed[name]
        return pd.DataFrame(table["rows"], columns=table["columns"])

    def table(self, name: str, frame: pd.DataFrame, title: str, digits: int = 1) -> pd.DataFrame:
        """Record a table for `tables/<name>.csv`, and return it rounded."""
        rounded = frame.round(digits)
        for column in (n for n, kind in enumerate(rounded.dtypes) if kind.kind == "f"):
            rounded.iloc[:, column] += 0.0  # no minus zero
        self._tables[_file_name(name)] = title, rounded
        return _shown(rounded)

    def chart(self, name: str, chart: alt.TopLevelMixin) -> Picture:
        """Record a chart for `figures/<name>.png` and `.vl.json`, and return its picture."""
        picture = self._pictures[_file_name(name)] = show(chart)
        return picture

    def score(self, name: str, value: float) -> None:
        """Record a headline number, in the paper's units."""
        if not math.isfinite(value):
            raise InputError(f"the score {name} is {value}")
        self._scores[name] = round(float(value), 4)

    def claim(self, text: str, holds: bool | None, evidence: str) -> None:
        """Record whether a claim holds; None if this scale or data cannot test it."""
        self._claims[text] = Claim(
            text=text, holds=None if holds is None else bool(holds), evidence=evidence
        )

    def claim_leads(self, text: str, leads: Mapping[str, Interval], testable: bool = True) -> None:
        """Record a claim that each of these differences is above zero.

        It holds if every interval is, and fails if any lies below zero. Otherwise the test data
        cannot tell, and the evidence says which differences are within noise.
        """
        noisy = [name for name, lead in leads.items() if lead.low <= 0 <= lead.high]
        evidence = "; ".join(
            f"{name}: {lead:+.2f}{', within noise' * (name in noisy)}"
            for name, lead in leads.items()
        )
        holds = False if any(lead.high < 0 for lead in leads.values()) else None if noisy else True
        self.claim(text, holds if testable else None, evidence)

    def deviation(self, text: str) -> None:
        """Record a way in which this reproduction differs from the paper."""
        if text not in self._deviations:
            self._deviations.append(text)

    def comparison(self) -> pd.DataFrame:
        """The headline scores: printed, recorded at full size, and from this run."""
        recorded = self._recorded()["scores"]
        rows = {
            headline.what: (headline.printed, recorded.get(name), self._scores.get(name))
            for name, headline in self.paper.headlines.items()
        }
        columns = ["printed", "recorded at full size", f"this run ({self.scale})"]
        return _shown(pd.DataFrame.from_dict(rows, "index", float, columns).round(2))

    def finish(self) -> pd.DataFrame:
        """End the run, and return its claims with their verdicts."""
        if missing := [name for name in self.paper.headlines if name not in self._scores]:
            raise InputError(f"the notebook recorded no score for {', '.join(missing)}")
        if staging := os.environ.get(STAGING_VARIABLE):
            self._write(Path(staging))
        recorded = {claim["text"]: VERDICTS[claim["holds"]] for claim in self._recorded()["claims"]}
        rows = [
            (text, recorded.get(text, ""), VERDICTS[claim["holds"]], claim["evidence"])
            for text, claim in self._claims.items()
        ]
        columns = [
            "claim",
            "recorded at full size",
            f"this run ({self.scale})",
            "evidence in this run",
        ]
        return pd.DataFrame(rows, range(1, len(rows) + 1), columns)

    def _recorded(self) -> Findings:
        folder = RECORDED / self.paper.id
        if (folder / FILE_NAME).exists():
            return load_results(folder)
        return Findings(parameters={}, data=[], scores={}, claims=[], deviations=[])

    def _write(self, folder: Path) -> None:
        exhibits = []
        for name, (title, frame) in self._tables.items():
            flat = (
                frame.reset_index()
                if any(frame.index.names) or frame.index.dtype.kind != "i"
                else frame
            )
            rows = [list(flat.columns), *_shown(flat).to_numpy().tolist()]
            write_text(folder / f"tables/{name}.csv", csv_text(rows))
            exhibits.append(Exhibit(file=f"tables/{name}.csv", title=title))
        for name, picture in self._pictures.items():
            write_text(folder / f"figures/{name}.vl.json", json.dumps(picture.spec) + "\n")
            (folder / f"figures/{name}.png").write_bytes(picture.png)
            exhibits.append(Exhibit(file=f"figures/{name}.png", title=picture.title))
        findings = Findings(
            parameters=self._parameters,
            data=[use._asdict() for use in self._data.values()],
            scores=self._scores,
            claims=list(self._claims.values()),
            deviations=self._deviations,
            exhibits=exhibits,
            cached_calls=_sweep.cached_calls() - self._cached_before,
        )
        write_json(folder / FINDINGS_FILE, findings)


def _shown(frame: pd.DataFrame) -> pd.DataFrame:
    """Blank, not NaN, where there is no value."""
    return frame.astype(object).fillna("")


def _file_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w-]*", name):
        raise InputError(f"{name!r} cannot name a file: use letters, digits, '_' and '-'")
    return name
