"""The site's pages: a scoreboard, the claims that failed, and a notebook and a report for each
paper.
"""

import hashlib
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby
from pathlib import Path, PurePosixPath

import altair as alt
import pandas as pd

from latentnlp.core import InputError
from latentnlp.repro import _markup, _pages
from latentnlp.repro._locations import TOUR
from latentnlp.repro._pages import Report
from latentnlp.repro.site._html import from_markdown, from_notebook, picture, stylesheet
from latentnlp.viz import show

_MARK = ".latentnlp-site"
_MENU = {"index": "latentnlp", TOUR.stem: "Start here", "failed": "Claims that did not hold"}
# Whatever a page may hold, a browser will neither run it nor fetch anything for it.
_POLICY = "default-src 'none'; img-src 'self' file: data:; style-src 'self' file: 'unsafe-inline'"
_AT_SAMPLE = (
    '<p class="note">These outputs are from a small built-in sample. The verdict is from the full'
    ' run, whose <a href="{}_results.html">tables and figures</a> have a page of their own.</p>'
)


def build_site(reports: Sequence[Report], results: Path, target: Path) -> Path:
    """Replace `target` with a site for these reports, whose files are in `results`. Return its
    first page.
    """
    if (
        target.exists()
        and not (target / _MARK).exists()
        and (target.is_file() or any(target.iterdir()))
    ):
        raise InputError.at(target, None, "is not a site of latentnlp, so it will not be replaced")
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        site = _Site(Path(scratch, "site"), results, reports)
        site.write()
        if target.exists():
            target.rename(Path(scratch, "old"))
        site.folder.rename(target)
    return target / "index.html"


class _Site:
    def __init__(self, folder: Path, results: Path, reports: Sequence[Report]) -> None:
        self.folder, self._results, self._reports = folder, results, reports
        self._notebooks = {TOUR.stem, *(report.paper.id for report in reports)}

    def write(self) -> None:
        (self.folder / "pictures").mkdir(parents=True)
        (self.folder / _MARK).touch()
        (self.folder / "style.css").write_text(stylesheet(), "utf-8")
        self._page("index", "Scoreboard", "\n".join(self._index()))
        self._page("failed", "Claims that did not hold", self._markdown(*self._failures()))
        self._page(TOUR.stem, "Start here", from_notebook(TOUR, self._address, self._store))
        for report in self._reports:
            self._paper(report)

    def _paper(self, report: Report) -> None:
        paper, source = report.paper, self._results / report.paper.id
        note = _AT_SAMPLE.format(paper.id)
        self._page(
            paper.id, paper.title, note + from_notebook(paper.notebook, self._address, self._store)
        )
        files = {
            x["file"]
            for x in report.results.get("exhibits", [])
            if re.fullmatch(r"(tables|figures)/[\w-]+\.\w+", x["file"])
        }
        for file in files:
            (copy := self.folder / paper.id / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source / file, copy)
        text = "\n\n".join(_pages.page_parts(source, report, f"{paper.id}.ipynb"))
        body = from_markdown(text, lambda x: f"{paper.id}/{x}" if x in files else self._address(x))
        self._page(f"{paper.id}_results", f"Results: {paper.title}", body)

    def _index(self) -> Iterator[str]:
        verdicts = [x["holds"] for report in self._reports for x in report.results["claims"]]
        yield self._markdown(
            f"# {len(self._reports)} papers, run again",
            "Classic papers on learning hidden structure in language from weak supervision."
            f" Of their claims, {verdicts.count(True)} hold here, [{verdicts.count(False)} do"
            " not](failed.html),"
            f" and {verdicts.count(None)} could not be tested or are within noise."
            f" New here? [Take the tour]({TOUR.name}).",
        )
        if len(scores := self._comparable()):
            png = show(_comparison(scores)).png
            yield picture(
                png, self._store(png), "Printed and reproduced scores, as in the tables below"
            )
        for family, own in groupby(self._reports, lambda report: report.paper.family):
            rows = [
                [
                    name and f"[{name}]({name}.ipynb) ([results]({name}_results.html))",
                    *map(_markup.escape, cells),
                ]
                for report in own
                for name, *cells in _pages.scoreboard_rows(report)
            ]
            yield self._markdown(
                f"## {family.replace('_', ' ').capitalize()}",
                _markup.markdown_table(_pages.SCOREBOARD_HEADER, rows),
            )
        yield self._markdown(_pages.KEY)

    def _comparable(self) -> pd.DataFrame:
        """Printed scores with ours, at full size. A share of 1 becomes a percentage."""
        rows = [
            (
                f"{paper.id.partition('_')[0]}: {what}",
                *(x * (100 if printed <= 1 else 1) for x in (printed, results["scores"][name])),
            )
            for paper, results in self._reports
            for name, (what, printed) in paper.headlines.items()
            if printed is not None and name in results["scores"] and results["scale"] == "paper"
        ]
        return pd.DataFrame(rows, columns=["score", "printed", "reproduced"]).round(2)

    def _failures(self) -> Iterator[str]:
        yield "# Claims that did not hold"
        yield "Many were tested on stand-in data. Each notebook's verdict discusses why."
        for paper, results in self._reports:
            if failed := [claim for claim in results["claims"] if claim["holds"] is False]:
                yield f"## [{_markup.escape(paper.title)}]({paper.id}.ipynb)"
                yield "\n".join(
                    f"- **{_markup.escape(x['text'])}.** {_markup.escape(x['evidence'])}"
                    for x in failed
                )

    def _markdown(self, *parts: str) -> str:
        return from_markdown("\n\n".join(parts), self._address)

    def _address(self, url: str) -> str | None:
        """A link to something that the site lacks is left as its text."""
        path = PurePosixPath(url.partition("#")[0])
        if url.startswith(("https://", "http://")) or (path.suffix == ".html" and path.name == url):
            return url
        return (
            f"{path.stem}.html"
            if path.suffix == ".ipynb" and path.stem in self._notebooks
            else None
        )

    def _store(self, png: bytes) -> str:
        (
            self.folder / (name := f"pictures/{hashlib.sha256(png).hexdigest()[:16]}.png")
        ).write_bytes(png)
        return name

    def _page(self, name: str, title: str, body: str) -> None:
        menu = "".join(f'<a href="{page}.html">{label}</a>' for page, label in _MENU.items())
        head = (
            '<meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
            f'<title>{escape(title)}</title><link rel="stylesheet" href="style.css">'
        )
        page = f'<!doctype html>\n<html lang="en"><head>{head}</head>\n<body><nav>{menu}</nav>\n'
        (self.folder / f"{name}.html").write_text(
            f"{page}<main>{body}</main></body></html>\n", "utf-8"
        )


def _comparison(scores: pd.DataFrame) -> alt.LayerChart:
    y = alt.Y("score", sort=None, title=None).axis(labelLimit=380)
    gaps = alt.Chart(scores).mark_rule(color="#999999").encode(alt.X("printed"), y, x2="reproduced")
    x = alt.X("value", title="Score, with shares of 1 shown out of 100").scale(domain=[0, 100])
    dots = alt.Chart(scores.melt("score")).mark_point(size=60, filled=True, opacity=0.85)
    marks = dots.encode(
        x,
        y,
        alt.Color("variable", title=None).legend(orient="top"),
        alt.Shape("variable", title=None),
    )
    return alt.LayerChart(
        layer=[marks, gaps], title="Printed and reproduced scores", width=340, height=alt.Step(17)
    )
