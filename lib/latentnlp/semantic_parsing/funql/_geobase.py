"""The kinds, relations and attributes that FunQL sees in a list of Geobase facts.

These are the rules under which the GeoQuery benchmark's answers were computed, oddities included:
a lake is a bare name, a mountain is any high or low point, and order follows the facts.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

from latentnlp.core import Term

_MAJOR_CITY, _MAJOR_RIVER = 150_000, 750


class Entity(NamedTuple):
    """A city also has its state's abbreviation, or None to stand for any city of that name."""

    kind: str
    name: str
    state: str | None = None

    def __str__(self) -> str:
        return f"{self.name}, {self.state}" if self.state else self.name


Value: TypeAlias = Entity | float
Pairs: TypeAlias = list[tuple[Any, Any]]


class Geobase:
    def __init__(self, facts: Iterable[Term]) -> None:
        rows = fact_rows(facts)
        country = Entity("country", rows["country"][0][0] if rows["country"] else "usa")
        states = [(_state(row[0]), row) for row in rows["state"]]
        cities = [(Entity("city", row[2], row[1]), row) for row in rows["city"]]
        rivers = [(Entity("river", row[0]), row) for row in rows["river"]]
        highs = [(_state(row[0]), Entity("place", row[2]), row[3]) for row in rows["highlow"]]
        lows = [(_state(row[0]), Entity("place", row[4]), row[5]) for row in rows["highlow"]]

        self.attributes: dict[str, Pairs] = {
            "population": [(entity, row[3]) for entity, row in states + cities],
            "area": [(state, row[4]) for state, row in states],
            "density": [(state, row[3] / row[4]) for state, row in states if row[4]],
            "len": [(river, row[1]) for river, row in rivers],
            "elevation": [(place, height) for _, place, height in lows + highs],
        }
        self.attributes["size"] = [
            *self.attributes["area"],
            *((city, row[3]) for city, row in cities),
            *self.attributes["len"],
            *self.attributes["elevation"],
        ]
        capitals = [(state, Entity("city", row[2], row[1])) for state, row in states]
        places = [place for _, place, _ in highs + lows]
        self.kinds: dict[str, list[Entity]] = {
            "country": [country],
            "state": [state for state, _ in states],
            "city": [city for city, _ in cities],
            "capital": [city for _, city in capitals],
            "river": [river for river, _ in rivers],
            "place": places,
            "mountain": places,
            "lake": [Entity("lake", row[0]) for row in rows["lake"]],
            "major": [city for city, row in cities if row[3] > _MAJOR_CITY]
            + [river for river, row in rivers if row[1] > _MAJOR_RIVER],
        }
        traverse = [(river, _state(name)) for river, row in rivers for name in row[2]]
        inland = [x for kind in ("city", "state", "river", "place") for x in self.kinds[kind]]
        summit = sorted(highs, key=lambda point: -point[2])[:1]
        bottom = sorted(lows, key=lambda point: point[2])[:1]
        self.relations: dict[str, Pairs] = {
            "loc": [(entity, country) for entity in inland]
            + [(city, _state(row[0])) for city, row in cities]
            + [(place, state) for state, place, _ in highs + lows]
            + traverse,
            "traverse": traverse,
            "next_to": [(_state(row[0]), _state(n)) for row in rows["border"] for n in row[2]],
            "capital": capitals,
            "high_point": [point[:2] for point in highs] + [(country, p[1]) for p in summit],
            "low_point": [point[:2] for point in lows] + [(country, p[1]) for p in bottom],
            "higher": _exceeding(self.attributes["elevation"]),
            "lower": _exceeding([(place, -h) for place, h in self.attributes["elevation"]]),
            "longer": _exceeding(self.attributes["len"]),
        }


def fact_rows(facts: Iterable[Term]) -> dict[str, list[list[Any]]]:
    """The arguments of each kind of fact, as strings, numbers and lists."""
    rows = defaultdict(list)
    for fact in facts:
        rows[fact.name].append([_plain(argument) for argument in fact.args])
    return rows


def _state(name: str) -> Entity:
    return Entity("state", name)


def _exceeding(measured: Pairs) -> Pairs:
    return [(x, y) for x, larger in measured for y, smaller in measured if larger > smaller]


def _plain(term: Term) -> Any:
    if term.shape == "list":
        return [_plain(item) for item in term.args]
    return float(term.symbol) if term.symbol[0] in "-0123456789" else term.name
