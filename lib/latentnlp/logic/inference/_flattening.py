"""A box as flat facts, each marked with the box that it stands in (Garrette, Erk and Mooney
2011).
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from latentnlp.core import InputError
from latentnlp.logic.formulas._boxes import as_box
from latentnlp.logic.formulas._reading import Formula
from latentnlp.logic.formulas._terms import (
    IMPLIES,
    LABELS,
    OR,
    Binary,
    Box,
    Expression,
    Not,
    as_atom,
    atom,
)


class Word(NamedTuple):
    """One occurrence of a predicate. `source` is "p" in a premise and "h" in a hypothesis."""

    lemma: str
    referent: str
    source: str

    @property
    def constant(self) -> str:
        return f"{self.lemma}_{self.source}{self.referent.lower()}"

    @property
    def predicate(self) -> str:
        return "named" if self.lemma[0].isupper() else "pred"

    @property
    def is_verb(self) -> bool:
        return self.referent[0] == "E"


@dataclass(eq=False)
class Flat:
    """One box. `kind` is how it hangs from its parent: "not", "prop", "if", "then" or "or"."""

    label: str
    kind: str = "top"
    parent: "Flat | None" = None
    name: str = ""  # the referent of a "prop"
    referents: list[str] = field(default_factory=list)
    words: list[Word] = field(default_factory=list)
    relations: list[tuple[str, str, str]] = field(default_factory=list)
    children: list[tuple["Flat", ...]] = field(default_factory=list)
    guards: tuple[Expression, ...] = ()  # what must hold for an instance of a universal to count

    def line(self) -> list["Flat"]:
        """This box and those whose referents it can see."""
        if self.parent is None:
            return [self]
        before = [
            pair[0] for pair in self.parent.children if pair[-1] is self and self.kind == "then"
        ]
        return [self, *before, *self.parent.line()]

    def boxes(self) -> Iterator["Flat"]:
        yield self
        for group in self.children:
            for child in group:
                yield from child.boxes()

    def free(self) -> set[str]:
        inside = list(self.boxes())
        used = {x.referent for box in inside for x in box.words}
        used |= {x for box in inside for relation in box.relations for x in relation[1:]}
        return used - {x for box in inside for x in box.referents}

    def facts(self) -> Iterator[Expression]:
        for box in self.boxes():
            for word in box.words:
                yield atom(word.predicate, box.label, word.constant, word.referent)
            yield from (atom("event", box.label, x) for x in box.referents if x[0] == "E")
            names = {group[0].name: group[0].label for group in box.children}
            for role, first, second in box.relations:
                yield atom("rel", box.label, role, first, names.get(second, second))
            for group in box.children:
                kind = {"if": "imp", "not": "neg", "or": "disj"}.get(group[0].kind, group[0].kind)
                yield atom(kind, box.label, *(x.label for x in group))


def flatten(formula: Formula) -> list[Expression]:
    """The facts `pred`, `named`, `event` and `rel`, and `neg`, `imp`, `disj` and `prop` between
    boxes.
    """
    return list(flat_box(as_box(formula), "p", count()).facts())


def flat_box(
    box: Box, source: str, numbers: Iterator[int], kind: str = "top", parent: Flat | None = None
) -> Flat:
    flat = Flat(
        f"L{next(numbers)}", kind, parent, referents=[_constant(x, source) for x in box.referents]
    )
    for condition in box.conditions:
        inner: Sequence[tuple[str, Expression]] = ()
        match as_atom(condition), condition:
            case (lemma, referent), _:
                flat.words.append(Word(lemma, _constant(referent, source), source))
            case (role, first, second), _:
                flat.relations.append((role, _constant(first, source), _constant(second, source)))
            case _, Not(body):
                inner = [("not", body)]
            case _, Binary(operator, left, right) if operator in (IMPLIES, OR, LABELS):
                inner = {
                    IMPLIES: [("if", left), ("then", right)],
                    OR: [("or", left), ("or", right)],
                }.get(operator, [("prop", right)])
            case _:
                raise InputError(
                    f"cannot flatten {condition}: a predicate may have one argument or two"
                )
        if inner:
            group = tuple(
                flat_box(x if isinstance(x, Box) else Box((), (x,)), source, numbers, how, flat)
                for how, x in inner
            )
            group[0].name = (
                _constant(str(getattr(condition, "left", "")), source)
                if inner[0][0] == "prop"
                else ""
            )
            flat.children.append(group)
    return flat


def instance(
    box: Flat,
    values: Mapping[str, str],
    numbers: Iterator[int],
    parent: Flat,
    kind: str,
    guards: tuple[Expression, ...],
) -> Flat:
    """A copy with these values for outer referents, and new referents of its own."""
    label = f"L{next(numbers)}"
    values = {**values, **{x: f"{x}_{label}" for x in box.referents}}
    copy = Flat(
        label,
        kind,
        parent,
        values.get(box.name, box.name),
        [values[x] for x in box.referents],
        guards=guards,
    )
    copy.words = [x._replace(referent=values.get(x.referent, x.referent)) for x in box.words]
    copy.relations = [(role, values.get(x, x), values.get(y, y)) for role, x, y in box.relations]
    copy.children = [
        tuple(instance(x, values, numbers, copy, x.kind, guards) for x in own)
        for own in box.children
    ]
    return copy


def copy_along(top: Flat, chain: Sequence[str], whole_phrases: bool) -> None:
    """Give each referent of a chain the words of the others, and perhaps all that hangs from
    them.
    """
    homes = {x: box for box in top.boxes() for x in box.referents}
    members = [_constant(x, "p") for x in chain]
    if missing := [x for x, y in zip(chain, members, strict=True) if y not in homes]:
        raise InputError.unknown("referent", missing[0], map(str.lower, homes))
    words = [x for box in top.boxes() for x in box.words]
    relations = [
        x for box in top.boxes() for x in box.relations if x[1] in members and whole_phrases
    ]
    for member in members:
        copies = [x._replace(referent=member) for x in words if x.referent in members]
        copies += [x for _, _, part in relations for x in words if x.referent == part]
        homes[member].words = list(dict.fromkeys(homes[member].words + copies))
        homes[member].relations += [
            (role, member, part) for role, own, part in relations if own != member
        ]


def _constant(referent: str, source: str) -> str:
    """Capitals make it a constant of the network."""
    return referent.upper() + "h" * (source == "h")
