"""The symbols of a query language, with their types and a few words for each."""

from collections.abc import Iterable
from typing import NamedTuple

from latentnlp.core import InputError, Production, Term
from latentnlp.core._terms import quote
from latentnlp.semantic_parsing.funql._geobase import Geobase, fact_rows


class Symbol(NamedTuple):
    """Symbols of one `name` share their weights, as all the states do.

    A `light` symbol may be expressed by any preposition or light verb, as well as by its `phrases`.
    """

    name: str
    productions: tuple[Production, ...]
    phrases: tuple[str, ...]
    constant: bool = False
    light: bool = False

    @classmethod
    def function(cls, name: str, types: str, words: str, light: bool = False) -> "Symbol":
        """`types` lists signatures, such as "State>City State,State>State >State".

        One with no arguments is the function applied to `all`.
        """
        productions = []
        for signature in types.split():
            given, arrow, result = signature.partition(">")
            arguments = tuple(filter(None, given.split(",")))
            if not arrow or not result or len(arguments) > 2:
                raise InputError(f"{signature!r} is not a signature such as A>B, A,B>C or >C")
            pieces = (f"{name}(", *[", "] * (len(arguments) - 1), ")")
            productions.append(
                Production(result, pieces if arguments else (f"{name}(all)",), arguments)
            )
        return cls(name, tuple(productions), tuple(words.split()), light=light)

    @classmethod
    def entity(cls, name: str, category: str, text: str, *phrases: str) -> "Symbol":
        """A constant, which a query writes as `text`."""
        return cls(name, (Production(category, (text,)),), phrases, constant=True)


def _each(template: str, types: str = "City Place River State") -> str:
    return " ".join(template.replace("#", name) for name in types.split())


# A type such as OfState is a measure of states, which only largest_one and smallest_one take.
# The commonest come first, since they win ties in pruning.
_FUNCTIONS = [
    ("state", "State>State >State", "state"),
    ("city", "City>City >City", "city"),
    ("river", "River>River >River", "river"),
    ("next_to_2", "State>State River>State", "borders next adjacent"),
    ("traverse_1", "River>State", "run through"),
    ("traverse_2", "State>River Country>River", "run through"),
    ("loc_1", _each("#>State", "City Place River"), "where"),
    ("loc_2", _each("Country>#") + " " + _each("State>#", "City Place River"), "in"),
    ("population_1", _each("#>Num #>Of#", "City State") + " Country>Num", "population people"),
    ("largest", _each("#>#"), "largest biggest"),
    ("major", "City>City River>River Place>Place", "major"),
    ("size", _each("#>Num"), "size big"),
    ("place", "Place>Place >Place", "point"),
    ("capital", "City>City >City", "capital"),
    ("capital_2", "City>State", "capital"),
    ("mountain", "Place>Place >Place", "mountain"),
    ("lake", "Place>Place >Place", "lake"),
    ("next_to_1", "State>State", "borders"),
    ("area_1", "State>Num State>OfState City>Num Country>Num", "area"),
    ("density_1", "State>Num State>OfState Country>Num", "density"),
    ("elevation_1", "Place>Num", "elevation high"),
    ("len", "River>Num", "length long"),
    ("count", _each("#>Num"), "many number"),
    ("sum", "Num>Num", "total"),
    ("smallest", _each("#>#"), "smallest"),
    ("highest", "Place>Place", "highest"),
    ("lowest", "Place>Place", "lowest"),
    ("longest", "River>River", "longest"),
    ("shortest", "River>River", "shortest"),
    ("largest_one", _each("Of#>#", "City State"), "largest most highest"),
    ("smallest_one", _each("Of#>#", "City State"), "smallest least lowest"),
    ("most", _each("#>State") + " State>River", "most"),
    ("fewest", _each("#>State") + " State>River", "fewest"),
    ("higher_2", "Place>Place", "higher"),
    ("lower_2", "Place>Place", "lower"),
    ("longer", "River>River", "longer"),
    ("exclude", _each("#,#>#"), "not"),
    ("intersection", _each("#,#>#", "City River State"), "and"),
]
_LIGHT = ("loc_1", "loc_2", "intersection")
_MARK = "'"
_COUNTRY_NAMES = {"usa": ("us", "united states", "america")}


def geography_symbols(facts: Iterable[Term]) -> list[Symbol]:
    """FunQL's functions with a model-written seed lexicon, and a constant for each name."""
    listed = list(facts)
    kinds, states = Geobase(listed).kinds, {row[1]: row[0] for row in fact_rows(listed)["state"]}
    symbols = [Symbol.function(*entry, light=entry[0] in _LIGHT) for entry in _FUNCTIONS]
    for kind in ("state", "river", "city", "place", "country"):
        for name in dict.fromkeys(entity.name for entity in kinds[kind]):
            text = f"{kind}id({quote(name, _MARK)}{', _' * (kind == 'city')})"
            others = ("country", *_COUNTRY_NAMES.get(name, ())) if kind == "country" else ()
            symbols.append(Symbol.entity(f"{kind}id", kind.title(), text, name, *others))
    for _, name, state in kinds["city"]:
        text, phrases = (
            f"cityid({quote(name, _MARK)}, {quote(state or '', _MARK)})",
            (state, states.get(state, state)),
        )
        symbols.append(Symbol.entity("cityid", "City", text, *(f"{name} {x}" for x in phrases)))
    return symbols
