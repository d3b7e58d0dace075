"""Corpora of texts with records: sportscasts, two kinds of forecast, and encyclopaedic facts."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from xml.etree import ElementTree

from latentnlp.core import Record, tokenize
from latentnlp.core._records import Value
from latentnlp.data._catalogue import DataUse, dataset
from latentnlp.data._fetch import fetch
from latentnlp.data._scenarios import GoldLine, Scenario, ScenarioCorpus
from latentnlp.data._text import read_lines

_MEASURES = "temperature windChill windSpeed windDir gust skyCover precipPotential".split()
_CHANCES = "thunderChance rainChance snowChance freezingRainChance sleetChance".split()
_PERIODS = {"17-30": "17-21 17-26 21-30 26-30", "6-21": "6-9 6-13 9-21 13-21"}
_WIND_FIELDS = "dir", "min", "max", "gust min", "gust max", "time"
_WIND_TOKEN = re.compile(r"[a-z]+|\d+|[^\s']")
_FOLDS = 5


@cache
def sportscasts() -> ScenarioCorpus:
    """Chen and Mooney's (2008) 1,919 comments on four RoboCup finals, in lower case, by game.

    A comment is one line, about one event at most. That may be missing from its candidates.
    """

    def event(text: str | None) -> Record:
        name, *arguments = re.findall(r"\w+", text or "")
        return Record(name, {f"arg{n}": value for n, value in enumerate(arguments, 1)})

    def game(year: int) -> Iterator[Scenario]:
        train, gold = (
            ElementTree.parse(fetch("robocup_sportscasting", f"{year}final-{kind}"))
            for kind in ("train", "gold")
        )
        events = {x.get("id"): event(x.text) for x in train.iter("sem")}
        answers = {x.attrib["id"]: x for x in gold.iter("example")}
        comments = answers | {x.attrib["id"]: x for x in train.iter("example")}
        for key in sorted(comments, key=int):
            words = tuple(comments[key].findtext("nl", "").lower().split())
            records = tuple(events[n] for n in comments[key].findtext("semid", "").split())
            right = (event(answers[key].findtext("mrl")),) if key in answers else ()
            yield Scenario(records, words, (GoldLine(0, len(words), right),))

    games = [list(game(year)) for year in range(2001, 2005)]
    return ScenarioCorpus(DataUse("robocup_sportscasting", "same"), games)


@cache
def weathergov() -> ScenarioCorpus:
    """Liang et al.'s (2009) forecasts in lower case: 3,528 from `test`, then 1,000 from `valid`.

    The copy dropped the records whose mode is "--", which are put back. It also lost the gold lines
    that have no record. Where that leaves the lines uncertain, one line covers the whole text.
    """

    def part(name: str) -> list[Scenario]:
        files = (read_lines(fetch("weathergov", f"{name}.{x}")) for x in ("records", "tgt", "src"))
        rows = (row for row in zip(*files, strict=True) if any(row))
        return [_forecast(*(x.strip("'") for x in row)) for row in rows]

    return ScenarioCorpus(DataUse("weathergov", "substitute"), [part("test"), part("valid")])


def _forecast(table: str, text: str, gold: str) -> Scenario:
    given = {}
    for name, rest in pairwise(re.split(f"({'|'.join(_MEASURES + _CHANCES)}) ", table)[1:]):
        if name in _MEASURES + _CHANCES:
            cells = re.sub(r"mode-bucket\S*", "mode", rest).split()
            pairs = zip(cells[::2], [*cells[1::2], "--"], strict=False)
            fields: dict[str, Value] = {k: v if k in ("time", "mode") else int(v) for k, v in pairs}
            given[name, fields["time"]] = Record(name, fields)
    whole = str(next(iter(given))[1])
    records = {
        (name, time): given.get((name, time)) or _nothing(name, time)
        for name in _MEASURES + _CHANCES
        for time in [whole, *_PERIODS[whole].split() * (name in ("skyCover", *_CHANCES))]
    }
    words = tuple(text.lower().split())
    groups = [
        tuple(records[key] for key in re.findall(r"type \| (\w+).*?time \| ([\d-]+)", group))
        for group in gold.split("[X_SEP]")
    ]
    ends = [n for n, word in enumerate(words, 1) if word in ",." or n == len(words)]
    if len(ends) != len(groups):
        ends, groups = [len(words)], [sum(groups, ())]
    lines = (GoldLine(*span, x) for span, x in zip(pairwise([0, *ends]), groups, strict=True))
    return Scenario(tuple(records.values()), words, tuple(lines))


@cache
def _nothing(name: str, time: str) -> Record:
    return Record(name, {"time": time, "mode": "--"})


@cache
def sumtime() -> ScenarioCorpus:
    """Wind forecasts for oil rigs (Belz 2008): the first text of each of 483 inputs, in five folds.

    The records are in the order of the text. A hyphen and the suffix "ly" are tokens.
    """
    found: dict[str, Scenario] = {}
    files = (read_lines(fetch("sumtime", f"All.{kind}")) for kind in ("data", "text"))
    for table, text in zip(*files, strict=False):
        if words := tuple(_WIND_TOKEN.findall(text)):
            records = (_wind(row.split(",")[1:]) for row in re.findall(r"\[([^][]+)\]", table))
            found.setdefault(table, Scenario(tuple(records), words))
    scenarios = list(found.values())
    return ScenarioCorpus(DataUse("sumtime", "same"), [scenarios[n::_FOLDS] for n in range(_FOLDS)])


def _wind(cells: list[str]) -> Record:
    fields: dict[str, Value] = {}
    for name, cell in zip(_WIND_FIELDS, cells, strict=True):
        if name == "dir" and cell != "-":
            fields[name] = cell.strip("_").lower().replace("-", " - ")
        elif cell not in ("-", "-1"):
            fields[name] = cell if name == "time" else int(cell)
    return Record("wind", fields)


@cache
def webnlg() -> ScenarioCorpus:
    """Texts of the enriched WebNLG corpus, by topic. A fact's predicate is its record's type.

    A line is a sentence. A text is left out unless it has as many as the gold alignment.
    """

    def fact(text: str | None) -> Record:
        subject, predicate, value = (
            x.replace("_", " ").strip('" ') for x in (text or "").split("|")
        )
        return Record(predicate, {"subject": tokenize(subject), "object": tokenize(value)})

    def topic(name: str) -> Iterator[Scenario]:
        for entry in ElementTree.parse(fetch("webnlg_enriched", name)).iter("entry"):
            records = tuple(fact(x.text) for x in entry.iter("mtriple"))
            for text in entry.iter("lex"):
                groups = [tuple(fact(x.text) for x in s) for s in text.iter("sentence") if len(s)]
                words = _sentence_tokens(text.findtext("text", ""))
                ends = [n for n, word in enumerate(words, 1) if word == "." or n == len(words)]
                if groups and len(ends) == len(groups):
                    spans = zip(pairwise([0, *ends]), groups, strict=True)
                    yield Scenario(records, words, tuple(GoldLine(*s, group) for s, group in spans))

    parts = [list(topic(name)) for name in sorted(dataset("webnlg_enriched").files)]
    return ScenarioCorpus(DataUse("webnlg_enriched", "substitute"), parts)


def _sentence_tokens(text: str) -> tuple[str, ...]:
    """An abbreviation loses its last stop, so that a stop of its own ends a sentence."""
    return tokenize(re.sub(r"\b((?:[A-Z]\.)*[A-Z]|St|Dr|Jr|Mr|Prof)\.(?=\s*\S)", r"\1", text))
