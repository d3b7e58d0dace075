"""For SumTime's wind forecasts alone: alignment by patterns, and custom features (Section 5.4)."""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise

from latentnlp.core import FieldSpan, Mention, Record
from latentnlp.data import Scenario

_COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()
_POINT = f"(?:{'|'.join(sorted(_COMPASS, key=len, reverse=True))})(?: ly)?"
WIND_TRIGGER = f"{_POINT}(?: - {_POINT})?|variable"

_DIRECTION = re.compile(f"(?<= )(?:{WIND_TRIGGER})(?= )")
_LONE = re.compile(f" (?:{WIND_TRIGGER})(?= )")
_SPEEDS = re.compile(r"(?<!gusts)(?<!gust)(?<!to) (\d+) (?:- (\d+)|or less)(?= )")
_GUSTS = re.compile(r" gust\w* (?:\w+ )??(\d+)(?: - (\d+))?(?= )")
_TIME = re.compile(
    r"(?<= )(?:(?:by|in|during|this|around|after|for|towards|from|through|later|the|early|mid|late"
    r"|end|of|a) )*(?:morning|afternoon|evening|midday|midnight|\w*night|later|period|time)(?= )"
)
_OPENING = re.compile(
    r"(?<= )(?:,|then|and|but|before|soon|(?!early)\w{3,}ly|(?!dur|morn|even|gust)\w+ing)(?= )"
)


def wind_mentions(scenario: Scenario) -> list[Mention]:
    """A mention for each record in turn, anchored at its speeds or direction; or none at all."""
    text, records = f" {' '.join(scenario.words)} ", scenario.records
    anchors, at = [], 0
    for record in records:
        if not (anchor := (_SPEEDS if "min" in record.fields else _LONE).search(text, at)):
            return []
        anchors.append(anchor)
        at = anchor.end()
    if len(_SPEEDS.findall(text)) != sum("min" in record.fields for record in records):
        return []
    cuts = [1]
    for before, after in pairwise(anchors):
        found = (x.search(text, before.end(), after.start() + 1) for x in (_OPENING, _DIRECTION))
        cuts.append(min([match.start() for match in found if match], default=after.start() + 1))
    mentions = []
    for number, (anchor, (low, high)) in enumerate(
        zip(anchors, pairwise([*cuts, len(text)]), strict=True)
    ):
        gusts, time = (x.search(text, anchor.end(), high) for x in (_GUSTS, _TIME))
        way = _DIRECTION.search(text, low, anchor.end() + 1)
        speed = anchor if anchor.re is _SPEEDS else None
        places = {"dir": (way, 0), "min": (speed, 1), "max": (speed, 2), "time": (time, 0)}
        places |= {"gust min": (gusts, 1), "gust max": (gusts, 2)}
        first, last = text.count(" ", 1, low), text.count(" ", 1, high)
        names: list[str | None] = [None] * last
        for field, (match, group) in places.items():
            if match and match[group] and field in records[number].fields:
                start, end = (text.count(" ", 1, at) for at in match.span(group))
                names[start : end + 1] = [field] * (end + 1 - start)
        runs = ((name, list(run)) for name, run in groupby(range(first, last), names.__getitem__))
        spans = tuple(FieldSpan(name, run[0], run[-1] + 1) for name, run in runs)
        mentions.append(Mention(number, first, last, spans))
    return mentions


def with_wind_changes(records: Sequence[Record]) -> list[Record]:
    """Each with categories that compare it with the winds before, to serve as hints.

    They are "has", "gusts", "turn", "change", "turn and change", "elapsed" and "cardinal".
    """
    found, last = list[Record](), dict[str, float]()
    for record in records:
        fields, now = record.fields, dict[str, float]()
        if points := [_COMPASS.index(x) for x in str(fields.get("dir")).split() if x in _COMPASS]:
            now["angle"] = points[0] + _turn(points[-1] - points[0]) / 2
        if speeds := [x for x in (fields.get("min"), fields.get("max")) if isinstance(x, int)]:
            now["speed"] = sum(speeds) / len(speeds)
        if str(time := fields.get("time")).isdecimal():
            now["hour"] = int(str(time)) // 100
        moved = {name: now[name] - last[name] for name in now if name in last}
        turn = (
            _named(_turn(moved.get("angle", 0)), "anticlockwise", "clockwise") if found else "first"
        )
        change = _named(moved.get("speed", 0), "slower", "faster") if found else "first"
        hints = {
            "has": " ".join(name for name in ("dir", "min", "gust min") if name in fields)
            or "nothing",
            "gusts": " ".join(name for name in fields if "gust" in name) or "none",
            "turn": turn,
            "change": change,
            "turn and change": f"{turn} and {change}",
            "elapsed": f"{moved['hour'] % 24:.0f}" if "hour" in moved else "unknown",
            "cardinal": "yes" if fields.get("dir") in _COMPASS[::4] else "no",
        }
        found.append(Record(record.type, {**fields, **hints}))
        last |= now
    return found


def _turn(points: float) -> float:
    """The shorter way round."""
    return (points + 8) % 16 - 8


def _named(change: float, less: str, more: str) -> str:
    return less if change < 0 else more if change else "same"
