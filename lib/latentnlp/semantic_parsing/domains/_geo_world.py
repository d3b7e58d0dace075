"""The GEO world and its lexical triggers, from facts in the Geobase schema."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from latentnlp.core import Term
from latentnlp.semantic_parsing.dcs import Lexicon, World
from latentnlp.semantic_parsing.dcs._lexicon import FUNCTION_WORDS, entries
from latentnlp.semantic_parsing.dcs._values import Cell, Entity, entity, number, tag_of
from latentnlp.semantic_parsing.funql._geobase import fact_rows

_MAJOR = {"city": ("population", 150_000), "river": ("len", 750), "lake": ("area", 5000)}
_SIZE = {
    "area": ("state", "lake", "country"),
    "population": ("city",),
    "len": ("river",),
    "elevation": ("place", "mountain"),
}
_UNIT = {
    "population": "people",
    "area": "area",
    "density": "density",
    "len": "length",
    "elevation": "length",
}
_GRADABLE = ("len", "size", "elevation", "density", "area")
_KINDS = ("city", "state", "country", "lake", "mountain", "river", "place", "person")

_PROTOTYPES = [
    *((word, word) for word in ("city", "state", "country", "lake", "mountain", "river")),
    *((word, word) for word in ("major", "capital", "population", "area")),
    *entries(person="people", place="point", location="where", high_point="high point"),
    *entries(len="long", neg_len="short", size="large", neg_size="small"),
    *entries(elevation="high", neg_elevation="low", density="dense", neg_density="sparse"),
]
_UNIT_WORDS = entries(
    length_unit="meter, kilometer, foot, mile", area_unit="squared kilometer, squared mile"
)


def city(name: str, state_abbreviation: str) -> Entity:
    return entity("city", f"{name}, {state_abbreviation}")


class _Builder:
    def __init__(self, facts: Iterable[Term]) -> None:
        self.rows = fact_rows(facts)
        self.tuples: dict[str, set[Cell]] = defaultdict(set)
        self.names: dict[str, set[Entity]] = defaultdict(set)
        name, population, area = self.rows["country"][0]
        self.country = self.add("country", name, population=population, area=area)

    def add(
        self, tag: str, name: str, states: Iterable[str] = (), key: str = "", **measures: Any
    ) -> Entity:
        value = key or entity(tag, name)
        self.names[entity(tag, name)].add(value)
        self.tuples[tag].add((value,))
        if tag != "country":
            self.tuples["loc"] |= {
                (value, self.country),
                *((value, entity("state", s)) for s in states),
            }
        for measure, degree in measures.items():
            self.tuples[measure].add((value, number(degree, _UNIT[measure])))
        return value

    def read_facts(self) -> None:
        rows, tuples = self.rows, self.tuples
        for name, short, capital, population, area, *rest in rows["state"]:
            state = self.add("state", name, population=population, area=area)
            for town in (capital, *rest[1:]):
                self.add("city", town, [name], city(town, short))
            tuples["capital"].add((city(capital, short),))
            tuples["capital_of"].add((state, city(capital, short)))
        for state, short, name, population in rows["city"]:
            self.add("city", name, [state], city(name, short), population=population)
        for name, length, states in rows["river"]:
            river = self.add("river", name, states, len=length)
            tuples["traverse"] |= {
                (river, self.country),
                *((river, entity("state", s)) for s in states),
            }
        for name, area, states in rows["lake"]:
            self.add("lake", name, states, area=area)
        for state, _, name, height in rows["mountain"]:
            self.add("mountain", name, [state], elevation=height)
        for state, _, high, top, low, bottom in rows["highlow"]:
            for relation, name, height in (("high_point", high, top), ("low_point", low, bottom)):
                tuples[relation].add(
                    (entity("state", state), self.add("place", name, [state], elevation=height))
                )
        for state, _, neighbours in rows["border"]:
            tuples["next_to"] |= {(entity("state", state), entity("state", n)) for n in neighbours}

    def add_rare_facts(self) -> None:
        """Some questions need kinds of fact that the Geobase lacks. One of each makes the type."""
        self.tuples["traverse"].add(("river:colorado", city("austin", "tx")))
        self.tuples["area"].add((city("seattle", "wa"), number(369.2, "area")))
        davidson = self.add("mountain", "mount davidson", ["california"], elevation=282)
        self.tuples["loc"].add((davidson, city("san francisco", "ca")))

    def derive(self) -> None:
        tuples = self.tuples
        tuples["next_to"] |= tuples["traverse"]
        tuples["next_to"] |= {pair[::-1] for pair in tuples["next_to"]}
        tuples["location"] = {(value,) for pair in tuples["loc"] for value in pair}
        areas = {place: area[1] for place, area in tuples["area"]}
        for place, (_, people) in tuples["population"]:
            crowd = entity("person", f"the people of {place}")
            tuples["person"].add((crowd,))
            tuples["has_inhabitant"].add((place, crowd))
            if areas.get(place):
                tuples["density"].add((place, number(people / areas[place], "density")))
        for tag, (measure, bar) in _MAJOR.items():
            tuples["major"] |= {
                (x,) for x, degree in tuples[measure] if tag_of(x) == tag and degree[1] > bar
            }
        for measure, tags in _SIZE.items():
            tuples["size"] |= {(x, degree) for x, degree in tuples[measure] if tag_of(x) in tags}
        for measure in _GRADABLE:
            tuples[f"neg_{measure}"] = {(x, number(-d, tag)) for x, (tag, d) in tuples[measure]}


def geo_domain(facts: Iterable[Term]) -> tuple[World, Lexicon]:
    """The world, and the augmented lexicon of the journal article's Figure 22."""
    builder = _Builder(facts)
    builder.read_facts()
    is_usa = builder.country == "country:usa"
    if is_usa:
        builder.add_rare_facts()
    builder.derive()
    world = World(
        {name: frozenset(cells) for name, cells in builder.tuples.items() if cells},
        {name: frozenset(bearers) for name, bearers in builder.names.items()},
        counts_as={
            entity("person", f"the people of {x}"): n[1] for x, n in builder.tuples["population"]
        },
        units={"length_unit": "length", "area_unit": "area"},
    )
    values = [(name.partition(":")[2], name) for name in sorted(world.constants)]
    values += [(name, builder.country) for name in ("us", "america", "united states") if is_usa]
    measures = [name for measure in _GRADABLE for name in (measure, f"neg_{measure}")]
    nouns = [name for name in (*_KINDS, "capital", "population") if name in world.predicates]
    lexicon = Lexicon(
        values,
        {
            "WRB": ["location"],
            "NN": [*nouns, builder.country, *measures],
            "JJ": [*measures, "major"],
        },
        traces=["loc", "next_to", "traverse", "has_inhabitant"],
        prototypes=[(word, name) for word, name in _PROTOTYPES if name in world.predicates],
        function_words=[*FUNCTION_WORDS, *_UNIT_WORDS],
    )
    return world, lexicon
