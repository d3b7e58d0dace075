"""Finite models, and what a formula denotes in one."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, Self

from latentnlp.core import InputError
from latentnlp.logic.formulas._boxes import first_order
from latentnlp.logic.formulas._reading import Formula, as_formula
from latentnlp.logic.formulas._reduction import simplify
from latentnlp.logic.formulas._terms import (
    ALL,
    AND,
    EQUALS,
    EXISTS,
    IMPLIES,
    OR,
    Apply,
    Binary,
    Bind,
    Expression,
    Not,
    Symbol,
    uncurried,
)


class Model:
    """`values` gives a name its individual, a proposition its truth, a predicate its set of
    individuals or of tuples, and a function its dictionary from tuples."""

    def __init__(self, values: Mapping[str, Any], domain: Iterable[str] = ()) -> None:
        self.values, members = dict(values), set(domain)
        for name, value in values.items():
            if isinstance(value, str):
                members.add(value)
            elif not isinstance(value, bool | Mapping):
                self.values[name] = {(x,) if isinstance(x, str) else tuple(x) for x in value}
                members.update(x for row in self.values[name] for x in row)
        self.domain = sorted(members)

    @classmethod
    def parse(cls, text: str) -> Self:
        """From lines such as `fido => f`, `dog => {f, r}` and `chase => {(f, r)}`."""
        values: dict[str, Any] = {}
        for number, line in enumerate(text.splitlines(), 1):
            if match := re.fullmatch(r"\s*(\w+)\s*=>\s*(?:(\w+)|\{([\w\s,()]*)\})\s*", line):
                rows = re.findall(r"\([^()]*\)|\w+", match[3] or "")
                values[match[1]] = match[2] or {tuple(re.findall(r"\w+", row)) for row in rows}
            elif line.strip():
                raise InputError(f"line {number}: expected a name, =>, and a name or a set")
        return cls(values)

    def evaluate(self, formula: Formula, assignment: Mapping[str, str] | None = None) -> Any:
        """A truth value or an individual. A lambda gives a dictionary from each individual."""
        return self._value(first_order(simplify(formula)), assignment or {})

    def satisfiers(self, formula: Formula, variable: str) -> set[str]:
        term = first_order(simplify(as_formula(formula)))
        return {x for x in self.domain if self._truth(term, {variable: x})}

    def __repr__(self) -> str:
        values = {x: sorted(y) if isinstance(y, set) else y for x, y in sorted(self.values.items())}
        return f"Model({values}, domain={self.domain})"

    def _truth(self, term: Expression, scope: Mapping[str, str]) -> bool:
        if not isinstance(value := self._value(term, scope), bool):
            raise InputError(f"{term} is neither true nor false")
        return value

    def _value(self, term: Expression, scope: Mapping[str, str]) -> Any:
        match term:
            case Symbol(name):
                if name not in scope and name not in self.values:
                    raise InputError.unknown("name", name, self.values)
                return scope[name] if name in scope else self.values[name]
            case Apply():
                head, arguments = uncurried(term)
                function, row = (
                    self._value(head, scope),
                    tuple(self._value(x, scope) for x in arguments),
                )
                table = function if isinstance(function, set | Mapping) else [None]
                if not all(isinstance(x, str) for x in row) or len(
                    next(iter(table), row) or ()
                ) != len(row):
                    raise InputError(f"{head} cannot take the arguments in {term}")
                return function[row] if isinstance(function, Mapping) else row in function
            case Bind(binder, variable, body):
                if binder in (ALL, EXISTS):
                    truths = (self._truth(body, {**scope, variable: x}) for x in self.domain)
                    return all(truths) if binder == ALL else any(truths)
                return {x: self._value(body, {**scope, variable: x}) for x in self.domain}
            case Not(body):
                return not self._truth(body, scope)
            case Binary(operator, left, right):
                if operator == EQUALS:
                    return self._value(left, scope) == self._value(right, scope)
                first, second = self._truth(left, scope), self._truth(right, scope)
                table = {AND: first and second, OR: first or second, IMPLIES: second or not first}
                return table.get(operator, first == second)
        return True  # the empty box
