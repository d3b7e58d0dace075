"""Invented records with texts: forecasts, sportscasts, winds at sea and match reports."""

import random
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import TypeAlias, TypeVar

from latentnlp.core import Record
from latentnlp.core._records import Value
from latentnlp.data._catalogue import DataUse
from latentnlp.data._scenarios import GoldLine, Scenario, ScenarioCorpus

_Item = TypeVar("_Item")
_Lines: TypeAlias = list[tuple[str, list[Record]]]

_SKIES = {"0-25": "sunny", "25-50": "mostly sunny", "50-75": "mostly cloudy", "75-100": "cloudy"}
_WINDS = {"N": "north", "E": "east", "S": "south", "W": "west"}
_RAINS = {"Chc": "a chance of showers", "Def": "steady rain"}
_COMPASS = "n ne e se s sw w nw".split()
_TIMES = {"1200": "by midday", "1500": "by mid afternoon", "1800": "by evening", "0000": "later"}
_COMMENTS = {
    "pass": "{0} passes to {1}|{0} passes to {1}|{0} finds {1}|{1} gets the ball from {0}",
    "turnover": "{0} loses the ball to {1}|{1} takes it away from {0}",
    "kick": "{0} shoots|{0} tries a long shot",
    "ballstopped": "",
}
_CHATTER = "what a game this is", "the crowd is on its feet", "a slow spell now"
_FIRST, _LAST = "Ada Ben Cy Dee Eli Fay".split(), "Ash Birch Cole Dunn Ford Gray Hart Ives".split()


@cache
def forecasts(count: int = 300) -> ScenarioCorpus:
    """Like `data.weathergov`: so many to train on, and a third as many to test on."""
    return _corpus("forecasts", _forecast, [count, count // 3])


@cache
def sportscasts(count: int = 100) -> ScenarioCorpus:
    """Like `data.sportscasts`: four games of so many comments."""
    return _corpus("sportscasts", _comment, [count] * 4)


@cache
def winds(count: int = 30) -> ScenarioCorpus:
    """Like `data.sumtime`: five folds of so many."""
    return _corpus("winds", _wind, [count] * 5)


@cache
def recaps(count: int = 150) -> ScenarioCorpus:
    """Match reports with names to copy, in which one clause may be about a play and its score."""
    return _corpus("recaps", _recap, [count])


def _corpus(
    name: str, make: Callable[[random.Random], tuple[list[Record], _Lines]], sizes: list[int]
) -> ScenarioCorpus:
    def scenarios(draw: random.Random, size: int) -> Iterator[Scenario]:
        for _ in range(size):
            (records, clauses), words, lines = make(draw), list[str](), []
            for text, about in clauses:
                lines.append(GoldLine(len(words), len(words) + len(text.split()), tuple(about)))
                words += text.split()
            yield Scenario(tuple(records), tuple(words), tuple(lines))

    parts = [list(scenarios(random.Random(950 + n), size)) for n, size in enumerate(sizes)]
    return ScenarioCorpus(DataUse(f"sample_{name}", "sample"), parts)


def _pick(draw: random.Random, items: Sequence[_Item]) -> _Item:
    return draw.choices(items)[0]


def _forecast(draw: random.Random) -> tuple[list[Record], _Lines]:
    time, cover = _pick(draw, ["day", "night"]), _pick(draw, list(_SKIES))
    low, slow, way = (
        _pick(draw, range(25, 60)),
        _pick(draw, range(3, 22)),
        _pick(draw, list(_WINDS)),
    )
    high, chance = low + _pick(draw, range(6, 20)), _pick(draw, ["--", "--", *_RAINS])
    chance = chance if cover in ("50-75", "75-100") else "--"
    records = [
        heat := Record("temperature", {"time": time, "min": low, "max": high}),
        speed := Record("windSpeed", {"min": slow, "max": slow + _pick(draw, range(4, 12))}),
        wind := Record("windDir", {"mode": way}),
        sky := Record("skyCover", {"mode": cover}),
        rain := Record("rainChance", {"mode": chance}),
        Record("humidity", {"mean": _pick(draw, range(62, 99))}),
    ]
    lines: _Lines = [(f"{_RAINS[chance]} .", [rain])] if chance in _RAINS else []
    lines.append((f"{_SKIES[cover]} ,", [sky]))
    degrees = f"high near {high}" if time == "day" else f"low around {low - _pick(draw, [0, 0, 1])}"
    lines.append((f"with a {degrees} .", [heat]))
    said = slow if draw.random() < 0.5 else 5 * round(slow / 5)
    if slow > 6:
        text = _pick(draw, ["between {} and {}"] * 2 + ["of {} to {}"]).format(
            said, speed.fields["max"]
        )
        lines.append((f"{_WINDS[way]} wind {text} mph .", [wind, speed]))
    return records, lines + [("have a good one .", [])] * (draw.random() < 0.1)


def _comment(draw: random.Random) -> tuple[list[Record], _Lines]:
    def event(name: str) -> Record:
        teams = _pick(draw, [["pink", "purple"], ["purple", "pink"]])
        sides = {"pass": teams[:1] * 2, "turnover": teams, "kick": teams[:1]}.get(name, [])
        players = (
            f"{team}{_pick(draw, range(1 + 3 * n, 4 + 3 * n))}" for n, team in enumerate(sides)
        )
        return Record(name, {f"arg{n}": player for n, player in enumerate(players, 1)})

    told = event(draw.choices(list(_COMMENTS), [5, 2, 1, 0])[0])
    others = [event(name) for name in draw.choices(list(_COMMENTS), [1, 1, 3, 3], k=2)]
    records = sorted([told, *others], key=lambda _: draw.random())
    if draw.random() < 0.15:
        return others, [(_pick(draw, _CHATTER), [])]
    text = _pick(draw, _COMMENTS[told.type].split("|")).format(*told.fields.values())
    return records, [(text, [told])]


def _wind(draw: random.Random) -> tuple[list[Record], _Lines]:
    way, speed, records, words = _pick(draw, range(8)), _pick(draw, range(10, 30, 2)), [], []
    times = [time for time in _TIMES if draw.random() < 0.45]
    for n, time in enumerate(["0600", *times]):
        turn, change = (_pick(draw, [-1, 0, 0, 1]), _pick(draw, [-6, 6])) if n else (0, 0)
        change = change if speed > 12 or not n else 6
        way, speed = (way + turn) % 8, speed + change
        fields: dict[str, Value] = {"min": speed, "max": speed + 4, "time": time}
        words += ["then"] * (n > 1)
        if n:
            words.append(["easing" if change < 0 else "increasing", "veering", "backing"][turn])
        if turn or not n:
            fields["dir"] = _COMPASS[way]
            words.append(_COMPASS[way] + " ly" * (way % 2 == 0))
        words.append(f"{speed} - {speed + 4}")
        if speed > 24:
            fields["gust min"] = speed + 14
            words.append(f"gusts {speed + 14}")
        words += [_TIMES[time]] if n else []
        records.append(Record("wind", fields))
    return records, [(" ".join(words), records)]


def _recap(draw: random.Random) -> tuple[list[Record], _Lines]:
    records, lines = list[Record](), list[tuple[str, list[Record]]]()
    for _ in range(4):
        name, yards = (_pick(draw, _FIRST), _pick(draw, _LAST)), _pick(draw, range(5, 80))
        kind, scored = _pick(draw, ["run", "catch"]), draw.random() < 0.4
        about = [Record(kind, {"player": name, "yards": yards})]
        about += [Record("score", {"player": name, "yards": yards})] * scored
        records += about
        if scored or not lines or draw.random() < 0.4:
            said = " ".join(name[draw.random() < 0.4 :])
            deed = f"ran {yards} yards" if kind == "run" else f"caught a pass for {yards} yards"
            lines.append((f"{said} {deed}{' to score' * scored} .", about))
    return sorted(records, key=lambda _: draw.random()), lines
