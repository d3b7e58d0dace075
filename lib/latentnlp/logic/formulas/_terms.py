"""First-order logic with lambdas and discourse boxes, as immutable terms."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from latentnlp.core import InputError

LAMBDA, ALL, EXISTS = "\\", "all", "exists"
AND, OR, IMPLIES, IFF, EQUALS, MERGE, LABELS = "&", "|", "->", "<->", "=", "+", ":"

_VARIABLE = re.compile(r"[A-Za-z][0-9]*")


class Expression:
    """Two expressions are equal if they differ only in the names of bound variables.

    Calling one applies it, and `+` merges boxes.
    """

    def __call__(self, *arguments: "Expression | str") -> "Expression":
        result = self
        for argument in arguments:
            result = Apply(result, Symbol(argument) if isinstance(argument, str) else argument)
        return result

    def __add__(self, other: "Expression") -> "Expression":
        return Binary(MERGE, self, other)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        return _written(self)

    def free(self) -> set[str]:
        """The names that nothing binds, with those of constants and predicates."""
        found: set[str] = set()
        rewritten(self, {}, str, found.add)
        return found

    def substitute(self, values: Mapping[str, "Expression"]) -> "Expression":
        """Put terms in place of free names. A binder that would capture something is renamed."""
        exposed = {name for value in values.values() for name in value.free()}
        fresh = fresh_names(exposed | names_in(self))
        return rewritten(self, values, lambda name: next(fresh) if name in exposed else name)

    def renamed(self, names: Iterable[str] | None = None) -> "Expression":
        """Give the bound variables these names in order, or else x1, x2 and so on."""
        free = self.free()
        if names is None:
            numbers = (n for n in count(1) if not {f"x{n}", f"P{n}"} & free)
            return rewritten(self, {}, lambda x: f"{'P' if x[0].isupper() else 'x'}{next(numbers)}")
        wanted = iter(names)
        result = rewritten(self, {}, lambda name: next(wanted, name))
        if result != self:
            raise InputError("those names would capture a variable")
        return result

    @cached_property
    def _key(self) -> str:
        numbers = count()
        return _written(rewritten(self, {}, lambda _: f"#{next(numbers)}"))


@dataclass(frozen=True, eq=False, repr=False)
class Symbol(Expression):
    name: str


@dataclass(frozen=True, eq=False, repr=False)
class Apply(Expression):
    function: Expression
    argument: Expression


@dataclass(frozen=True, eq=False, repr=False)
class Bind(Expression):
    """`binder` is a backslash for lambda, "all" or "exists"."""

    binder: str
    variable: str
    body: Expression


@dataclass(frozen=True, eq=False, repr=False)
class Not(Expression):
    body: Expression


@dataclass(frozen=True, eq=False, repr=False)
class Binary(Expression):
    """`operator` is one of & | -> <-> =, or + for a merge, or : for a box that a variable names."""

    operator: str
    left: Expression
    right: Expression


@dataclass(frozen=True, eq=False, repr=False)
class Box(Expression):
    """A discourse representation structure. Its referents also bind to the right of + and ->."""

    referents: tuple[str, ...] = ()
    conditions: tuple[Expression, ...] = ()


TRUE = Box()


def is_variable(name: str) -> bool:
    """A letter, and perhaps digits. A capital one stands for a function."""
    return _VARIABLE.fullmatch(name) is not None


def fresh_names(taken: set[str]) -> Iterator[str]:
    return (f"z{n}" for n in count(1) if not {f"z{n}", f"Z{n}"} & taken)


def joined(operator: str, parts: Sequence[Expression]) -> Expression:
    """A balanced conjunction or disjunction, so that a long one is not deep."""
    if len(parts) < 2:
        return parts[0] if parts else TRUE if operator == AND else Not(TRUE)
    middle = (len(parts) + 1) // 2
    return Binary(operator, joined(operator, parts[:middle]), joined(operator, parts[middle:]))


def operands(term: Expression, operator: str) -> list[Expression]:
    if isinstance(term, Binary) and term.operator == operator:
        return operands(term.left, operator) + operands(term.right, operator)
    return [term]


def bound(binder: str, variables: Iterable[str], body: Expression) -> Expression:
    for variable in reversed(list(variables)):
        body = Bind(binder, variable, body)
    return body


def uncurried(term: Expression) -> tuple[Expression, list[Expression]]:
    arguments: list[Expression] = []
    while isinstance(term, Apply):
        arguments.insert(0, term.argument)
        term = term.function
    return term, arguments


def as_atom(term: Expression) -> tuple[str, ...] | None:
    """A predicate and its arguments, if all are plain names."""
    head, arguments = uncurried(term)
    names = [x.name for x in (head, *arguments) if isinstance(x, Symbol)]
    return tuple(names) if len(names) == len(arguments) + 1 else None


def atom(predicate: str, *arguments: str) -> Expression:
    return Symbol(predicate)(*arguments)


def parts_of(term: Expression) -> tuple[Expression, ...]:
    match term:
        case Apply(first, second) | Binary(_, first, second):
            return first, second
        case Bind(_, _, body) | Not(body):
            return (body,)
    return term.conditions if isinstance(term, Box) else ()


def with_parts(term: Expression, parts: Sequence[Expression]) -> Expression:
    match term:
        case Apply() | Not():
            return type(term)(*parts)
        case Binary():
            return Binary(term.operator, *parts)
        case Bind():
            return Bind(term.binder, term.variable, *parts)
    return Box(term.referents, tuple(parts)) if isinstance(term, Box) else term


def subterms(term: Expression) -> Iterator[Expression]:
    waiting = [term]
    while waiting:
        yield (term := waiting.pop())
        waiting += reversed(parts_of(term))


def names_in(term: Expression) -> set[str]:
    found: set[str] = set()
    for part in subterms(term):
        found.update(getattr(part, field) for field in ("name", "variable") if hasattr(part, field))
        found.update(getattr(part, "referents", ()))
    return found


def rewritten(
    term: Expression,
    values: Mapping[str, Expression],
    rename: Callable[[str], str],
    meet: Callable[[str], object] = len,
    boxes_only: bool = False,
) -> Expression:
    """The one walk that knows what binds what. `meet` is told of each free name that has no
    value.
    """

    def walk(
        term: Expression, scope: Mapping[str, Expression]
    ) -> tuple[Expression, Mapping[str, Expression]]:
        match term:
            case Symbol(name):
                if name not in scope:
                    meet(name)
                return scope.get(name, term), scope
            case Bind(binder, variable, body):
                name = variable if boxes_only else rename(variable)
                name = name.upper() if variable[0].isupper() and is_variable(name) else name
                return Bind(binder, name, walk(body, {**scope, variable: Symbol(name)})[0]), scope
            case Box(referents, conditions):
                names = tuple(map(rename, referents))
                inner = {**scope, **dict(zip(referents, map(Symbol, names), strict=True))}
                return Box(names, tuple(walk(x, inner)[0] for x in conditions)), inner
            case Binary(operator, left, right) if operator in (MERGE, IMPLIES):
                left, between = walk(left, scope)
                right, after = walk(right, between)
                return Binary(operator, left, right), after if operator == MERGE else scope
        return with_parts(term, [walk(x, scope)[0] for x in parts_of(term)]), scope

    return walk(term, values)[0]


def _written(term: Expression) -> str:
    match term:
        case Symbol(name):
            return name
        case Apply():
            head, arguments = uncurried(term)
            name = f"({head})" if isinstance(head, Bind | Not) else _written(head)
            return f"{name}({','.join(map(_written, arguments))})"
        case Bind(binder):
            variables = []
            while isinstance(term, Bind) and term.binder == binder:
                variables.append(term.variable)
                term = term.body
            # A lambda would end before the arguments of anything but a plain name.
            cut = (
                binder == LAMBDA
                and isinstance(term, Apply)
                and not isinstance(uncurried(term)[0], Symbol)
            )
            names = " " * (binder != LAMBDA) + " ".join(variables)
            return f"{binder}{names}.({term})" if cut else f"{binder}{names}.{term}"
        case Not(body):
            return f"-{body}"
        case Binary(operator, left, right):
            if operator == LABELS:
                return f"{left}:{right}"
            parts = operands(term, operator) if operator in (AND, OR, MERGE) else [left, right]
            # A quantifier would take an equation on its right as its own.
            texts = (
                f"({x})" if operator == EQUALS and isinstance(x, Bind | Not) else str(x)
                for x in parts
            )
            return f"({f' {operator} '.join(texts)})"
    assert isinstance(term, Box)
    return f"([{','.join(term.referents)}],[{', '.join(map(_written, term.conditions))}])"
