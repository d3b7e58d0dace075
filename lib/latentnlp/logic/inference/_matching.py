"""The query: every way in which a hypothesis's boxes can be found in a premise's.

To show that one box entails another, each condition of the second must be met by one that the first
can see. Under a negation the two change places. What the network must decide, such as whether a box
is true or a word may replace another, is collected on the way.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from latentnlp.logic.formulas._terms import Expression, atom
from latentnlp.logic.inference._flattening import Flat, Word
from latentnlp.logic.markov._grounding import NetworkTooLargeError

MOST_WAYS = 200
_MOST_STEPS = 200_000

# What must hold for the first word to entail the second, as stated in a premise box; or None.
Lexical = Callable[[Word, Word, Flat], Expression | None]


class Way(NamedTuple):
    values: Mapping[str, str]  # referents that are sought, and those found for them
    needs: tuple[Expression, ...]


class Place(NamedTuple):
    """Boxes to look in, each with what must hold for it to count."""

    boxes: Sequence[tuple[Flat, tuple[Expression, ...]]]
    stated_in: Flat | None = None  # the premise box of the two; with None, each box's own
    inner: Sequence[tuple[Flat, ...]] = ()  # with `stated_in`, the boxes within that may be used


class Matcher:
    """`truths` says which premise boxes the rules make true or false. `downward` are the named
    boxes, such as what is refused, within which less entails more."""

    def __init__(
        self, premise: Flat, truths: Mapping[str, bool], downward: set[str], lexical: Lexical
    ) -> None:
        self._truths, self._downward, self._lexical, self._steps = truths, downward, lexical, 0
        self._premise = premise
        self._true, self._false = (
            [
                (x, (atom(name, x.label), *x.guards))
                for x in premise.boxes()
                if truths.get(x.label) is value
            ]
            for name, value in (("true", True), ("false", False))
        )

    def ways(self, wanted: Flat) -> list[Way]:
        """Those in which a box holds of the premise's true boxes."""
        found = self._box(wanted, Place(self._true), Way({}, ()), set(wanted.referents))
        return list(islice(found, MOST_WAYS))

    def _box(self, wanted: Flat, place: Place, way: Way, sought: set[str]) -> Iterator[Way]:
        # Each word comes with the relations of its referent, so that a wrong choice fails soon.
        conditions = dict.fromkeys(
            x
            for word in wanted.words
            for x in (word, *(y for y in wanted.relations if word.referent in y[1:]))
        )
        rest = [*(conditions | dict.fromkeys(wanted.relations)), *wanted.children]
        return self._all(rest, place, way, sought | set(wanted.referents))

    def _all(
        self, conditions: Sequence[object], place: Place, way: Way, sought: set[str]
    ) -> Iterator[Way]:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise NetworkTooLargeError(f"matching the two texts takes over {_MOST_STEPS:,} steps")
        if not conditions:
            yield way
            return
        for found in self._one(conditions[0], place, way, sought):
            yield from self._all(conditions[1:], place, found, sought)

    def _one(self, condition: Any, place: Place, way: Way, sought: set[str]) -> Iterator[Way]:
        if isinstance(condition[0], Flat):
            yield from self._complex(condition, place, way, sought)
            return
        for box, guards in place.boxes:
            if isinstance(condition, Word):
                for word in box.words:
                    found = _paired(way, sought, [(condition.referent, word.referent)])
                    if (
                        found
                        and (need := self._lexical(word, condition, place.stated_in or box))
                        is not None
                    ):
                        yield Way(found.values, (*way.needs, *guards, need))
            else:
                for role, *ends in box.relations:
                    if role == condition[0] and (
                        found := _paired(way, sought, list(zip(condition[1:], ends, strict=True)))
                    ):
                        yield Way(found.values, (*way.needs, *guards))

    def _complex(
        self, wanted: tuple[Flat, ...], place: Place, way: Way, sought: set[str]
    ) -> Iterator[Way]:
        kind, given = wanted[0].kind, [(group, tuple[Expression, ...]()) for group in place.inner]
        if place.stated_in is None:
            given = [(group, guards) for box, guards in place.boxes for group in box.children]
        if kind == "not" and place.stated_in is None:
            given = [((box,), guards) for box, guards in self._false]
        elif kind == "or":
            for side in wanted:
                yield from self._box(side, place, way, sought)
        for group, guards in given:
            start = Way(way.values, (*way.needs, *guards))
            if kind == "not" and (group[0].kind == kind or place.stated_in is None):
                yield from self._entails(wanted[0], group[0], start, sought)
            elif group[0].kind != kind:
                continue
            elif kind == "prop":
                flipped = {group[0].label, wanted[0].label} & self._downward
                if named := _paired(start, sought, [(wanted[0].name, group[0].name)]):
                    yield from self._entails(
                        *((wanted[0], group[0]) if flipped else (group[0], wanted[0])),
                        named,
                        sought,
                    )
            else:
                first = (wanted[0], group[0]) if kind == "if" else (group[0], wanted[0])
                for found in self._entails(*first, start, sought):
                    yield from self._entails(
                        group[1], wanted[1], found, sought | set(first[1].referents)
                    )

    def _entails(self, given: Flat, wanted: Flat, way: Way, sought: set[str]) -> Iterator[Way]:
        """A box also sees its antecedent and the true boxes around it."""
        line = given.line()
        visible = [x for x in line if x is given or x.kind == "if" or self._truths.get(x.label)]
        stated_in = given if line[-1] is self._premise else wanted
        place = Place([(x, ()) for x in visible], stated_in, given.children)
        return self._box(wanted, place, way, sought)


def _paired(way: Way, sought: set[str], pairs: Sequence[tuple[str, str]]) -> Way | None:
    """Make each pair one referent, by giving the first a value if it is still sought."""
    values = dict(way.values)
    for pair in pairs:
        first, second = (_resolved(x, values) for x in pair)
        if first != second:
            if first not in sought:
                return None
            values[first] = second
    return Way(values, way.needs)


def _resolved(referent: str, values: Mapping[str, str]) -> str:
    while referent in values:
        referent = values[referent]
    return referent
