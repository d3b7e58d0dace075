"""Hole Semantics (Bos 1996): pieces of formula, holes in them, and what must end up below what."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, Self

from latentnlp.core import InputError
from latentnlp.logic.formulas._reading import Formula
from latentnlp.logic.formulas._reduction import simplify
from latentnlp.logic.formulas._terms import (
    ALL,
    AND,
    EXISTS,
    IFF,
    IMPLIES,
    OR,
    Apply,
    Binary,
    Bind,
    Expression,
    Not,
    as_atom,
    atom,
    parts_of,
)

_CONNECTIVES = {"AND": AND, "OR": OR, "IMP": IMPLIES, "IFF": IFF}
_BINDERS = {"ALL": ALL, "EXISTS": EXISTS}


class Underspecified(NamedTuple):
    """`pieces` maps a label to its kind and arguments. `below` has (label, hole) pairs."""

    holes: tuple[str, ...]
    pieces: Mapping[str, tuple[str, ...]]
    below: frozenset[tuple[str, str]]

    @classmethod
    def of(cls, formula: Formula) -> Self:
        """From a conjunction of `HOLE(h)`, `LEQ(l,h)`, `ALL(l,x,m)`, `PRED(l,dog,x)` and their
        kin.
        """
        atoms = list(dict.fromkeys(_atoms(simplify(formula).renamed())))
        pieces = {x[1]: (x[0], *x[2:]) for x in atoms if x[0] not in ("HOLE", "LABEL", "LEQ")}
        below = frozenset((x[1], x[2]) for x in atoms if x[0] == "LEQ")
        return cls(tuple(x[1] for x in atoms if x[0] == "HOLE"), pieces, below)

    @property
    def top(self) -> str:
        """The hole that is in no piece."""
        tops = [x for x in self.holes if not any(x in piece for piece in self.pieces.values())]
        if len(tops) != 1:
            raise InputError(f"there must be one top hole, not {len(tops)}")
        return tops[0]

    @property
    def loose(self) -> list[str]:
        """The labels that are in no piece."""
        return [x for x in self.pieces if not any(x in piece for piece in self.pieces.values())]

    def pluggings(self) -> list[dict[str, str]]:
        """Each way to give every hole a label of its own so as to make a tree that keeps
        `below`.
        """
        return list(self._plugged([(self.top, frozenset())], self.loose, {}))

    def readings(self) -> list[Expression]:
        return [self.formula(plugging).renamed() for plugging in self.pluggings()]

    def formula(self, plugging: Mapping[str, str], node: str | None = None) -> Expression:
        node = node or self.top
        kind, *arguments = self.pieces[plugging.get(node, node)]
        if kind in _BINDERS:
            return Bind(_BINDERS[kind], arguments[0], self.formula(plugging, arguments[1]))
        if kind in _CONNECTIVES:
            return Binary(_CONNECTIVES[kind], *(self.formula(plugging, x) for x in arguments))
        return Not(self.formula(plugging, arguments[0])) if kind == "NOT" else atom(*arguments)

    def _plugged(
        self, waiting: list[tuple[str, frozenset[str]]], loose: list[str], done: dict[str, str]
    ) -> Iterator[dict[str, str]]:
        """From the top down. Each waiting node comes with the holes above it."""
        if not waiting:
            yield from [done] * (not loose)
            return
        (node, above), *rest = waiting
        if node in self.holes:
            for label in loose:
                others = [x for x in loose if x != label]
                yield from self._plugged(
                    [(label, above | {node}), *rest], others, done | {node: label}
                )
        elif all(hole in above for label, hole in self.below if label == node):
            inner = [
                (x, above) for x in self.pieces[node][1:] if x in self.pieces or x in self.holes
            ]
            yield from self._plugged(inner + rest, loose, done)


def _atoms(term: Expression) -> Iterator[tuple[str, ...]]:
    if isinstance(term, Apply) and (found := as_atom(term)):
        yield found
    elif isinstance(term, Bind) or getattr(term, "operator", "") == AND:
        for part in parts_of(term):
            yield from _atoms(part)
    else:
        raise InputError(f"{term} is not a statement about holes and labels")
