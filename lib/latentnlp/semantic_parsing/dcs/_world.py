"""A world: what each predicate holds."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from latentnlp.core import InputError
from latentnlp.core._tokens import is_number
from latentnlp.semantic_parsing.dcs._values import (
    Answer,
    Cell,
    Entity,
    Value,
    is_numeric,
    number,
    rounded,
    show,
)


@dataclass(frozen=True, eq=False, repr=False)
class World:
    """A database as DCS sees it. What is computed from it is remembered, so do not change it.

    predicates: the tuples of each predicate, all of one length, 1 or 2.
    constants: for `"city:springfield"`, every city of that name. `"number:3"` needs no entry.
    labels: how an entity appears in an answer, if not as itself.
    counts_as: entities that stand for a crowd, such as a city's people, and the crowd's size.
    units: predicates that give a plain number a tag, such as `mile`, and that tag.
    max_rows: a step of evaluation that would pair up more rows than this is refused.
    """

    predicates: dict[str, frozenset[Cell]]
    constants: dict[str, frozenset[Value]] = field(default_factory=dict)
    labels: dict[Entity, str] = field(default_factory=dict)
    counts_as: dict[Entity, float] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    max_rows: int | None = None

    def tuples(self, predicate: str) -> Iterable[Cell]:
        if predicate in self.predicates:
            return self.predicates[predicate]
        if predicate in self.constants:
            return [(value,) for value in self.constants[predicate]]
        tag, _, name = predicate.partition(":")
        if is_number(name):
            return [(number(float(name), tag),)]
        raise InputError.unknown("predicate", predicate, [*self.predicates, *self.constants])

    def answer(self, values: Iterable[Value]) -> Answer:
        """What is compared with the right answer: labels, and numbers without their tags."""
        return frozenset(map(self._label, values))

    def _label(self, value: Value) -> str | float:
        if isinstance(value, str):
            return self.labels.get(value, value)
        return rounded(value[1]) if is_numeric(value) else show(value)

    def __repr__(self) -> str:
        tuples = sum(map(len, self.predicates.values()))
        return f"<World: {len(self.predicates)} predicates, {tuples} tuples>"
