"""The categories of Combinatory Categorial Grammar, and which of them can stand side by side."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from latentnlp.core._errors import InputError

_ATOM = re.compile(r"([^:\[\]]+|:)(?::([^:\[\]]+)|\[([^\[\]]+)\])?")
_MOST_PIECES = 300


@dataclass(frozen=True)
class Atom:
    name: str
    feature: str = ""

    def __str__(self) -> str:
        return f"{self.name}:{self.feature}" if self.feature else self.name


@dataclass(frozen=True)
class Functor:
    """Wants its `argument` on the right if the slash is "/", and on the left if it is "\\"."""

    result: "Category"
    slash: str
    argument: "Category"

    def __str__(self) -> str:
        parts = (self.result, self.argument)
        return self.slash.join(f"({p})" if isinstance(p, Functor) else str(p) for p in parts)


Category: TypeAlias = Atom | Functor


def parse_category(text: str) -> Category:
    r"""Read `(s:dcl\np)/np` or `S[dcl]\NP/NP`. The feature X is a variable, and is dropped."""
    pieces = re.findall(r"[()/\\]|[^()/\\\s]+", text)[::-1]
    error = InputError(f"{text!r} is not a CCG category")

    def operand() -> Category:
        piece = pieces.pop() if pieces else ")"
        if piece == "(":
            inner = expression()
            if not pieces or pieces.pop() != ")":
                raise error
            return inner
        if piece in ")/\\" or not (match := _ATOM.fullmatch(piece)):
            raise error
        feature = match[2] or match[3] or ""
        return Atom(match[1], "" if feature == "X" else feature)

    def expression() -> Category:
        category = operand()
        while pieces and pieces[-1] in "/\\":
            category = Functor(category, pieces.pop(), operand())
        return category

    if len(pieces) > _MOST_PIECES:
        raise error
    category = expression()
    if pieces:
        raise error
    return category


def atoms(category: Category) -> list[Atom]:
    if isinstance(category, Atom):
        return [category]
    return atoms(category.result) + atoms(category.argument)


def combinable(left: Category | str | None, right: Category | str | None) -> bool:
    """Whether the two could combine, once each has found what it wants on its far side.

    The rules are application, composition and backward crossed composition. A noun may serve as a
    noun phrase. `None` is the edge of the sentence, where nothing more can be found.
    """
    first, second = (parse_category(c) if isinstance(c, str) else c for c in (left, right))
    if first is None:
        return second is not None and not _wants(second, "\\")
    if second is None:
        return not _wants(first, "/")
    return any(_combine(a, b) for a in _stripped(first, "\\") for b in _stripped(second, "/"))


def _wants(category: Category, slash: str) -> bool:
    return isinstance(category, Functor) and (
        category.slash == slash or _wants(category.result, slash)
    )


def _stripped(category: Category, slash: str) -> Iterator[Category]:
    yield category
    if isinstance(category, Functor) and category.slash == slash:
        yield from _stripped(category.result, slash)


def _combine(left: Category, right: Category) -> bool:
    """Harmonic composition needs no case: it is application after one more argument is stripped."""
    if isinstance(left, Functor) and left.slash == "/" and _fills(right, left.argument):
        return True
    return (
        isinstance(right, Functor)
        and right.slash == "\\"
        and (
            _fills(left, right.argument)
            or (isinstance(left, Functor) and _unify(left.result, right.argument))
        )
    )


def _fills(given: Category, wanted: Category) -> bool:
    if isinstance(given, Atom) and isinstance(wanted, Atom):
        return (given.name.lower(), wanted.name.lower()) == ("n", "np") or _unify(given, wanted)
    return _unify(given, wanted)


def _unify(a: Category, b: Category) -> bool:
    if isinstance(a, Atom) and isinstance(b, Atom):
        return a.name == b.name and (a.feature == b.feature or not (a.feature and b.feature))
    if isinstance(a, Functor) and isinstance(b, Functor):
        return a.slash == b.slash and _unify(a.result, b.result) and _unify(a.argument, b.argument)
    return False
