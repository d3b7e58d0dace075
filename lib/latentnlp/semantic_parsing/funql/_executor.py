"""Running a FunQL query."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import TypeAlias

from latentnlp.core import InputError, Meaning, Term, parse_term
from latentnlp.core._tokens import is_number
from latentnlp.semantic_parsing.funql._geobase import Entity, Geobase, Pairs, Value

_Index: TypeAlias = dict[Value, list[Value]]
# Values in the order of the facts, which breaks ties, and with their repeats, which sums count.
_Bag: TypeAlias = Counter[Value]

_NAMES = {f"{kind}id": kind for kind in ("city", "country", "place", "river", "state")}
_ALIASES = {"len": "len_1", "size": "size_1", "longer": "longer_2"}
_SUPERLATIVES = {
    "largest": ("size_1", 1),
    "smallest": ("size_1", -1),
    "highest": ("elevation_1", 1),
    "lowest": ("elevation_1", -1),
    "longest": ("len_1", 1),
    "shortest": ("len_1", -1),
}
_SIGNS = {"largest_one": 1, "smallest_one": -1, "most": 1, "fewest": -1}
_OTHERS = ("answer", "each", "count", "sum", "exclude", "intersection")


class FunQL:
    """Answers queries such as `answer(count(state(next_to_2(stateid('utah')))))`.

    `facts` are terms in the Geobase schema: state, city, river, border, highlow and lake. A query
    that is well formed but senseless, such as the length of a city, has the empty answer.
    """

    def __init__(self, facts: Iterable[Term]) -> None:
        world = Geobase(facts)
        self._kinds = world.kinds
        # A kind is a step that keeps its members; a relation is one in each direction.
        self._steps = {
            kind: _first(_index([(member, member) for member in members]))
            for kind, members in world.kinds.items()
        }
        for name, pairs in (world.relations | world.attributes).items():
            forward = _index(pairs)
            self._steps[f"{name}_1"] = _first(forward) if name in world.attributes else forward
            self._steps[f"{name}_2"] = _index([(y, x) for x, y in pairs])

    def answer(self, query: str | Term | Meaning) -> frozenset[Value]:
        """The set of entities or numbers that a query denotes."""
        return frozenset(self._values(query if isinstance(query, Term) else parse_term(str(query))))

    def _values(self, term: Term) -> _Bag:
        if term.shape == "atom" and is_number(term.symbol):
            return _Bag()
        name = self._function(term)
        argument = term.args[0]
        if name in _NAMES:
            state = term.args[1].name if name == "cityid" and term.args[1].symbol != "_" else None
            return _Bag([Entity(_NAMES[name], argument.name, state)])
        if name in self._kinds and argument.symbol == "all":
            return _Bag(self._kinds[name])
        if name in ("largest_one", "smallest_one"):
            return self._best(
                self._values(argument.args[0]), self._function(argument), _SIGNS[name]
            )
        if name in ("most", "fewest"):
            return self._best_by_count(argument, _SIGNS[name])
        values = self._values(argument)
        if name in self._steps:
            return self._follow(name, values)
        if name in _SUPERLATIVES:
            return self._best(values, *_SUPERLATIVES[name])
        if name == "count":
            return _Bag([float(len(values))])
        if name == "sum":
            terms = [value * times for value, times in values.items() if isinstance(value, float)]
            return _Bag([math.fsum(terms)] if len(terms) == len(values) else [])
        if name in ("exclude", "intersection"):
            return _select(values, self._values(term.args[1]), name == "intersection")
        return values

    def _function(self, term: Term) -> str:
        """The function that a term applies, once it is known to be well formed."""
        name = _ALIASES.get(term.name, term.name)
        tables = (_NAMES, self._steps, _SUPERLATIVES, _SIGNS, _OTHERS)
        if not any(name in table for table in tables):
            known = [function for table in (*tables, _ALIASES) for function in table]
            raise InputError.unknown("FunQL function", term.symbol, known)
        arity = 2 if name in ("cityid", "exclude", "intersection") else 1
        if len(term.args) != arity:
            raise InputError(f"{term.name} takes {arity} argument(s), not {len(term.args)}: {term}")
        if name.endswith("_one") and self._function(term.args[0]) not in self._steps:
            raise InputError(f"{term.name} takes an attribute, as in {term.name}(area_1(...))")
        return name

    def _images(self, step: str, value: Value) -> list[Value]:
        if step == "size_1" and isinstance(value, float):
            return [value]
        return self._steps[step].get(value, [])

    def _follow(self, step: str, values: _Bag) -> _Bag:
        images = _Bag()
        for value, times in values.items():
            for image in self._images(step, value):
                images[image] += times
        return images

    def _best(self, values: _Bag, attribute: str, sign: int) -> _Bag:
        measures = {value: self._images(attribute, value) for value in values}
        return _first_best(
            {v: sign * m[0] for v, m in measures.items() if m and isinstance(m[0], float)}
        )

    def _best_by_count(self, term: Term, sign: int) -> _Bag:
        """For `filters(relation(X))`, the element of X with the most or fewest filtered images."""
        steps: list[str] = []
        while not steps or steps[-1] in self._kinds:
            name = self._function(term)
            if name not in self._steps or term.args[0].symbol == "all":
                return _Bag()
            steps.append(name)
            term = term.args[0]
        counts: dict[Value, float] = {}
        for value in self._values(term):
            images = _Bag([value])
            for step in reversed(steps):
                images = self._follow(step, images)
            counts[value] = sign * len(images)
        return _first_best(counts)


def _first_best(scores: dict[Value, float]) -> _Bag:
    return _Bag([max(scores, key=scores.__getitem__)] if scores else [])


def _select(values: _Bag, others: _Bag, among: bool) -> _Bag:
    """The values that are, or are not, among the others. A city with no state matches by name."""
    keys = {*others, *map(_any_city, others)}
    return _Bag({v: n for v, n in values.items() if (v in keys or _any_city(v) in others) == among})


def _any_city(value: Value) -> Value:
    return value._replace(state=None) if isinstance(value, Entity) else value


def _index(pairs: Pairs) -> _Index:
    """The images of each value, in order. A city is also found under its name alone."""
    index: _Index = defaultdict(list)
    for value, image in pairs:
        for key in dict.fromkeys([value, _any_city(value)]):
            index[key].append(image)
    return dict(index)


def _first(index: _Index) -> _Index:
    return {value: images[:1] for value, images in index.items()}
