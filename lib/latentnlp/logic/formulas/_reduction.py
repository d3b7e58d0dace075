"""Beta reduction, merging boxes, and Montague's types."""

from collections.abc import Iterator
from itertools import count
from typing import TypeAlias

from latentnlp.core import InputError
from latentnlp.logic.formulas._reading import Formula, as_formula
from latentnlp.logic.formulas._terms import (
    EQUALS,
    LABELS,
    LAMBDA,
    MERGE,
    Apply,
    Binary,
    Bind,
    Box,
    Expression,
    Symbol,
    fresh_names,
    is_variable,
    names_in,
    parts_of,
    rewritten,
    with_parts,
)

_MOST_VISITS = 100_000
_Type: TypeAlias = "str | int | tuple[_Type, _Type]"  # a number is a type that is not yet known


def simplify(formula: Formula) -> Expression:
    """Apply every lambda and merge all boxes that can be. Referents that clash are renamed."""
    try:
        return _merged(_apart(_reduced(_apart(as_formula(formula)), iter(range(_MOST_VISITS)))))
    except RecursionError:
        raise InputError("the term keeps growing as it is reduced") from None


def type_of(formula: Formula) -> str:
    """Such as `<e,<e,t>>`. A small-letter variable is an entity, and other types are inferred.

    Where the formula leaves it open, an argument is an entity and a result is a truth value.
    """
    inference = _Inference()
    return inference.written(inference.infer(as_formula(formula), {}))


def _reduced(term: Expression, budget: Iterator[int]) -> Expression:
    while isinstance(term, Apply):
        function = _reduced(term.function, budget)
        if not (isinstance(function, Bind) and function.binder == LAMBDA):
            return Apply(function, _reduced(term.argument, budget))
        term = function.body.substitute({function.variable: term.argument})
    if next(budget, None) is None:
        raise InputError("the term does not stop reducing")
    return with_parts(term, [_reduced(part, budget) for part in parts_of(term)])


def _apart(term: Expression) -> Expression:
    """No two boxes share a referent, nor one with a variable that is free or otherwise bound."""
    taken, fresh = term.free(), fresh_names(names_in(term))

    def rename(name: str) -> str:
        name = next(fresh) if name in taken else name
        taken.add(name)
        return name

    def clashes(part: Expression, binders: frozenset[str]) -> None:
        taken.update(binders.intersection(getattr(part, "referents", ())))
        for inner in parts_of(part):
            clashes(inner, binders | {part.variable} if isinstance(part, Bind) else binders)

    clashes(term, frozenset())
    return rewritten(term, {}, rename, boxes_only=True)


def _merged(term: Expression) -> Expression:
    match term := with_parts(term, list(map(_merged, parts_of(term)))):
        case Binary(operator, Box() as left, Box() as right) if operator == MERGE:
            return Box(left.referents + right.referents, left.conditions + right.conditions)
    return term


class _Inference:
    def __init__(self) -> None:
        self.solved: dict[int, _Type] = {}
        self.constants: dict[str, _Type] = {}
        self.unknowns = count()

    def infer(self, term: Expression, scope: dict[str, _Type]) -> _Type:
        match term:
            case Symbol(name):
                return (
                    scope[name]
                    if name in scope
                    else self.constants.setdefault(name, self.by_name(name))
                )
            case Apply(function, argument):
                first, second, result = (
                    self.infer(function, scope),
                    self.infer(argument, scope),
                    next(self.unknowns),
                )
                wanted, given = self.written(first), self.written(second, "e")
                if not self.unify(first, (second, result)):
                    raise InputError(
                        f"{function} has the type {wanted}, and cannot take {argument}, which has"
                        f" {given}"
                    )
                return result
            case Bind(binder, variable, body) if binder == LAMBDA:
                return (own := self.by_name(variable)), self.infer(body, scope | {variable: own})
            case Bind(_, variable, _):
                scope = scope | {variable: self.by_name(variable)}
            case Box(referents, _):
                scope = scope | dict.fromkeys(referents, "e")
        operator = getattr(term, "operator", "")
        kinds = {EQUALS: "ee", LABELS: "et"}.get(operator, "t" * len(parts_of(term)))
        for part, kind in zip(parts_of(term), kinds, strict=True):
            if not self.unify(found := self.infer(part, scope), kind):
                raise InputError(
                    f"{part} has the type {self.written(found)}, where {term} needs {kind}"
                )
        return "t"

    def by_name(self, name: str) -> _Type:
        return "e" if is_variable(name) and name[0].islower() else next(self.unknowns)

    def resolved(self, kind: _Type) -> _Type:
        while isinstance(kind, int) and kind in self.solved:
            kind = self.solved[kind]
        return kind

    def unify(self, first: _Type, second: _Type) -> bool:
        first, second = self.resolved(first), self.resolved(second)
        if isinstance(first, tuple) and isinstance(second, tuple):
            return all(map(self.unify, first, second))
        for unknown, other in (first, second), (second, first):
            if isinstance(unknown, int) and first != second and not self.holds(other, unknown):
                self.solved[unknown] = other
                return True
        return first == second

    def holds(self, kind: _Type, unknown: int) -> bool:
        kind = self.resolved(kind)
        return (
            any(self.holds(x, unknown) for x in kind)
            if isinstance(kind, tuple)
            else kind == unknown
        )

    def written(self, kind: _Type, default: str = "t") -> str:
        kind = self.resolved(kind)
        if isinstance(kind, tuple):
            return f"<{self.written(kind[0], 'e')},{self.written(kind[1])}>"
        return default if isinstance(kind, int) else kind
