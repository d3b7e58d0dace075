"""Weighted formulas, made ready to be ground."""

import math
from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any, NamedTuple, TypeAlias

from latentnlp.core import InputError
from latentnlp.logic.formulas._terms import (
    ALL,
    AND,
    EQUALS,
    IFF,
    IMPLIES,
    LAMBDA,
    Binary,
    Bind,
    Box,
    Expression,
    Not,
    Symbol,
    as_atom,
    is_variable,
    operands,
)

Atom: TypeAlias = tuple[str, ...]
Pattern: TypeAlias = tuple[Any, ...]  # an atom in which a number is a variable
# ("atom", sign, pattern), ("and" or "or", parts), or ("all" or "exists", variable, body).
Tree: TypeAlias = tuple[Any, ...]

_MOST_NODES = 20_000


class Template(NamedTuple):
    weight: float
    tree: Tree
    variables: list[int]  # the free ones
    names: list[str]


def template(weight: float, formula: Expression) -> Template:
    """Free small-letter variables, and outermost universal ones, each give their own groundings."""
    if math.isnan(weight):
        raise InputError(f"the weight of {formula} is not a number")
    numbers, nodes = count(), count()
    free: dict[str, int] = {}
    while isinstance(formula, Bind) and formula.binder == ALL:
        free[formula.variable], formula = next(numbers), formula.body

    def argument(name: str, scope: Mapping[str, int]) -> str | int:
        if name not in scope and name not in free and is_variable(name) and name[0].islower():
            free[name] = next(numbers)
        return scope.get(name, free.get(name, name))

    def tree(term: Expression, sign: bool, scope: Mapping[str, int]) -> Tree:
        if next(nodes) > _MOST_NODES:
            raise InputError(f"a formula has over {_MOST_NODES:,} parts once it is written out")
        every, some = ("and", "or") if sign else ("or", "and")
        match term:
            case Box((), ()):
                return every, []
            case Not(body):
                return tree(body, not sign, scope)
            case Bind(binder, variable, body) if binder != LAMBDA:
                number = next(numbers)
                return (
                    "all" if (binder == ALL) == sign else "exists",
                    number,
                    tree(body, sign, {**scope, variable: number}),
                )
            case Binary("=", Symbol(left), Symbol(right)):
                return "atom", sign, (EQUALS, argument(left, scope), argument(right, scope))
            case Binary(operator, left, right) if operator == IFF:
                both = (Binary(IMPLIES, *pair) for pair in ((left, right), (right, left)))
                return every, [tree(x, sign, scope) for x in both]
            case Binary(operator, left, right) if operator == IMPLIES:
                return _flat(some, [tree(left, not sign, scope), tree(right, sign, scope)])
            case Binary("&" | "|" as operator, _, _):
                return _flat(
                    every if operator == AND else some,
                    [tree(x, sign, scope) for x in operands(term, operator)],
                )
        if (found := as_atom(term)) is None:
            raise InputError(f"{term} is not first-order, or has a function within a predicate")
        return "atom", sign, (found[0], *(argument(x, scope) for x in found[1:]))

    built = tree(formula, weight != -math.inf, {})
    return Template(
        abs(weight) if math.isinf(weight) else weight, built, list(free.values()), list(free)
    )


def literals(tree: Tree) -> Iterator[tuple[bool, Pattern]]:
    if tree[0] == "atom":
        yield tree[1], tree[2]
    else:
        for part in tree[1] if tree[0] in ("and", "or") else tree[2:]:
            yield from literals(part)


def implication(tree: Tree) -> tuple[list[Pattern], list[Tree]]:
    """A formula as atoms that must all hold for it to say anything, and the alternatives that it
    then offers.
    """
    parts = tree[1] if tree[0] == "or" else [tree]
    guards = [x for x in parts if x[0] == "atom" and not x[1] and x[2][0] != EQUALS]
    return [x[2] for x in guards], [x for x in parts if x not in guards]


def filled(pattern: Pattern, values: Mapping[int, str]) -> Atom:
    return tuple([values.get(x, x) for x in pattern])


def _flat(kind: str, parts: list[Tree]) -> Tree:
    return kind, [x for part in parts for x in (part[1] if part[0] == kind else [part])]
