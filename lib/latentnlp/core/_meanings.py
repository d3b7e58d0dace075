"""Meanings as trees of typed productions."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from latentnlp.core._terms import interleave, is_quoted
from latentnlp.core._tokens import is_number, plain_number

_CALLED = re.compile(r"([^\s(),]+)\(")
_OPERATOR = re.compile(r"\(([^\s(){}\"']+)")


class Production(NamedTuple):
    """One typed step of a meaning, such as `State: exclude(State, State)`.

    `pieces` is the text around the arguments, here `("exclude(", ", ", ")")`, and `arguments`
    are their categories.
    """

    category: str
    pieces: tuple[str, ...]
    arguments: tuple[str, ...] = ()

    @property
    def function(self) -> str:
        """The function symbol: `exclude`, or `pass` in `(pass Region)`. Empty for a constant."""
        if is_quoted(self.pieces[0]):
            return ""
        operator = _OPERATOR.match(self.pieces[0])
        return operator[1] if operator else " ".join(_CALLED.findall(self.pieces[0]))

    @property
    def is_literal(self) -> bool:
        """Whether this is a number or a quoted string."""
        return not self.arguments and (is_number(self.pieces[0]) or is_quoted(self.pieces[0]))

    def __str__(self) -> str:
        return f"{self.category}: {interleave(self.pieces, list(self.arguments))}"


@dataclass(frozen=True, slots=True, repr=False)
class Meaning:
    """A production with a meaning for each of its arguments. `str` gives the formal language."""

    production: Production
    children: tuple["Meaning", ...] = ()

    def __post_init__(self) -> None:
        found = tuple(child.production.category for child in self.children)
        if found != self.production.arguments:
            raise ValueError(f"{self.production} cannot take children of categories {found}")

    @classmethod
    def from_preorder(cls, productions: Iterable[Production]) -> "Meaning":
        """The tree that has these productions, each parent before its children."""
        stack: list[Meaning] = []
        for production in reversed(list(productions)):
            children = tuple(stack.pop() for _ in production.arguments if stack)
            stack.append(cls(production, children))
        if len(stack) != 1:
            raise ValueError(f"the productions make {len(stack)} trees, not one")
        return stack[0]

    def preorder(self) -> Iterator["Meaning"]:
        """This node and all below it, each parent before its children."""
        yield self
        for child in self.children:
            yield from child.preorder()

    def __str__(self) -> str:
        return interleave(self.production.pieces, [str(child) for child in self.children])

    def __repr__(self) -> str:
        return f"<Meaning {self}>"


def canonical_form(meaning: Meaning, commutes_from: Mapping[Production, int] | None = None) -> str:
    """Text that two meanings share if they differ only in how numbers are spelled or in order.

    `commutes_from` maps a production to the position from which its arguments may be reordered.
    """
    children = [canonical_form(child, commutes_from) for child in meaning.children]
    if not children:
        return plain_number(meaning.production.pieces[0])
    fixed = (commutes_from or {}).get(meaning.production, len(children))
    return interleave(meaning.production.pieces, children[:fixed] + sorted(children[fixed:]))
