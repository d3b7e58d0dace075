"""Simple lambda-DCS: logical forms that denote sets, as S-expressions and as SPARQL."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import TypeAlias
from urllib.parse import quote as percent_encoded

from latentnlp.core import InputError, Term, parse_term
from latentnlp.core._terms import is_quoted, quote

_BARE = re.compile(r"(?!(?:and|count|date|number|reverse)$)[\w/:.#-]+")
_RDF_TERM = re.compile(
    r'<[^<>"{}|^`\\\x00-\x20]*>|"(?:[^"\\\n\r]|\\.)*"(?:@[\w-]+|\^\^<[^<>"\s]*>)?'
)


@dataclass(frozen=True, slots=True)
class Entity:
    id: str

    def __str__(self) -> str:
        return _symbol(self.id)


@dataclass(frozen=True, slots=True)
class Join:
    """The subjects that have `property` to something in `argument`; if `reverse`, the objects."""

    property: str
    argument: "Form"
    reverse: bool = False

    def __str__(self) -> str:
        name = _symbol(self.property)
        if self.reverse:
            name = f"(reverse {name})" if is_quoted(name) else f"!{name}"
        return f"({name} {self.argument})"


@dataclass(frozen=True, slots=True)
class And:
    first: "Form"
    second: "Form"

    def __str__(self) -> str:
        return f"(and {self.first} {self.second})"


@dataclass(frozen=True, slots=True)
class Count:
    """Only a whole form can be a count."""

    argument: "Form"

    def __str__(self) -> str:
        return f"(count {self.argument})"


Form: TypeAlias = Entity | Join | And | Count


def parse_form(text: str) -> Form:
    """Read what `str` writes, which is SEMPRE's notation: `(and (type city) (!born_in obama))`.

    A lambda must be applied at once. A date or a number is an entity.
    """
    term = parse_term(text)
    if term.symbol == "count" and len(term.args) == 1:
        return Count(_set(term.args[0], {}))
    return _set(term, {})


def rdf_term(identifier: str) -> str:
    """An id that came from N-Triples is as it was. Any other is an address under `urn:kb:`."""
    if _RDF_TERM.fullmatch(identifier):
        return identifier
    return f"<urn:kb:{percent_encoded(identifier, safe='/')}>"


def sparql(form: Form) -> str:
    """A query whose one column is the form's denotation."""
    counted = isinstance(form, Count)
    patterns = _patterns(form.argument if isinstance(form, Count) else form, "?x", count(1))
    selected = "(COUNT(DISTINCT ?x) AS ?n)" if counted else "DISTINCT ?x"
    return f"SELECT {selected} WHERE {{ {' '.join(patterns)} }}"


def _patterns(form: Form, variable: str, fresh: Iterator[int]) -> list[str]:
    match form:
        case Entity():
            return [f"VALUES {variable} {{ {rdf_term(form.id)} }}"]
        case And():
            return _patterns(form.first, variable, fresh) + _patterns(form.second, variable, fresh)
        case Join(argument=argument):
            other = rdf_term(argument.id) if isinstance(argument, Entity) else f"?x{next(fresh)}"
            rest = [] if isinstance(argument, Entity) else _patterns(argument, other, fresh)
            subject, value = (other, variable) if form.reverse else (variable, other)
            return [f"{subject} {rdf_term(form.property)} {value} .", *rest]
    raise InputError("only a whole form can be a count")


def _symbol(name: str) -> str:
    return name if _BARE.fullmatch(name) else quote(name, '"')


def _set(term: Term, bound: dict[str, Form]) -> Form:
    head, parts = term.symbol, term.args
    if term.shape == "atom":
        return Entity(term.name)
    if head in ("date", "number"):
        return Entity(str(term))
    if head == "var" and len(parts) == 1 and parts[0].symbol in bound:
        return bound[parts[0].symbol]
    if head == "and" and len(parts) == 2:
        return And(_set(parts[0], bound), _set(parts[1], bound))
    if head not in ("", "and", "count") and len(parts) == 1:
        return Join(head.removeprefix("!"), _set(parts[0], bound), head.startswith("!"))
    if not head and len(parts) == 2:
        function, argument = parts[0], _set(parts[1], bound)
        if function.shape == "atom":
            return Join(function.name, argument)
        if function.symbol == "reverse" and len(function.args) == 1:
            return Join(function.args[0].name, argument, True)
        if function.symbol == "lambda" and len(function.args) == 2:
            return _set(function.args[1], bound | {function.args[0].symbol: argument})
    raise InputError(f"{term} is not an entity, a join or an intersection")
