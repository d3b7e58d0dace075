"""Proving formulas and finding models, by z3 or by our own tableau."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from latentnlp.core import InputError
from latentnlp.logic.formulas._boxes import first_order
from latentnlp.logic.formulas._models import Model
from latentnlp.logic.formulas._reading import Formula, as_formula
from latentnlp.logic.formulas._reduction import simplify
from latentnlp.logic.formulas._tableau import closes
from latentnlp.logic.formulas._terms import (
    ALL,
    AND,
    EQUALS,
    IFF,
    IMPLIES,
    LAMBDA,
    OR,
    Binary,
    Bind,
    Box,
    Expression,
    Not,
    Symbol,
    parts_of,
    uncurried,
)

_STEPS = {"z3": 2_000_000, "tableau": 5000}
_LARGEST_TABLE = 100_000


class Proof(NamedTuple):
    """`status` is "proved", "refuted" or "unknown". With z3, `model` is a counterexample."""

    status: str
    model: Model | None = None

    def __bool__(self) -> bool:
        raise TypeError('a proof may be unknown: compare its status with "proved"')


def prove(
    goal: Formula,
    assumptions: Iterable[Formula] = (),
    prover: str = "z3",
    steps: int | None = None,
    with_model: bool = True,
) -> Proof:
    """Whether the goal follows. Free variables are constants.

    The budget counts the prover's `steps`, and not time, so the result is the same on any machine.
    """
    if prover not in _STEPS:
        raise InputError.unknown("prover", prover, _STEPS)
    given = [assumptions] if isinstance(assumptions, str | Expression) else assumptions
    formulas = [first_order(simplify(x)) for x in (*given, Not(as_formula(goal)))]
    signature: dict[str, tuple[int, bool]] = {}
    for formula in formulas:
        _declare(formula, True, frozenset(), signature)
    budget = _STEPS[prover] if steps is None else max(steps, 1)
    closed, model = (
        (closes(formulas, budget), None)
        if prover == "tableau"
        else _by_z3(formulas, signature, budget, with_model)
    )
    return Proof({True: "proved", False: "refuted", None: "unknown"}[closed], model)


def equivalent(first: Formula, second: Formula, prover: str = "z3") -> Proof:
    """Try to prove that each follows from the other."""
    return prove(Binary(IFF, as_formula(first), as_formula(second)), (), prover)


def satisfy(formulas: Iterable[Formula], steps: int | None = None) -> Proof:
    """Try to prove a contradiction: "proved" if they are inconsistent, or "refuted" with a
    model.
    """
    return prove(Not(Box()), formulas, "z3", steps)


def _declare(
    term: Expression,
    is_formula: bool,
    bound: frozenset[str],
    signature: dict[str, tuple[int, bool]],
) -> None:
    """Note each name's number of arguments and whether it is a predicate, and refuse what is not
    first-order.
    """
    head, arguments = uncurried(term)
    if isinstance(head, Symbol):
        use = len(arguments), is_formula
        if use != ((0, False) if head.name in bound else signature.setdefault(head.name, use)):
            raise InputError(
                f"{head} is used in two ways, or as a variable over predicates, in {term}"
            )
        for argument in arguments:
            _declare(argument, False, bound, signature)
    elif arguments or not is_formula or getattr(term, "binder", "") == LAMBDA:
        raise InputError(f"{term} is not first-order where it stands")
    else:
        inner = bound | {term.variable} if isinstance(term, Bind) else bound
        for part in parts_of(term):
            _declare(part, getattr(term, "operator", "") != EQUALS, inner, signature)


def _by_z3(
    formulas: Sequence[Expression],
    signature: Mapping[str, tuple[int, bool]],
    steps: int,
    with_model: bool,
) -> tuple[bool | None, Model | None]:
    import z3

    context = z3.Context()  # a shared one would let earlier problems change the count of steps
    things, truths = z3.DeclareSort("Thing", context), z3.BoolSort(context)
    names = {
        x: z3.Function(x, *[things] * size, truths if is_predicate else things)
        for x, (size, is_predicate) in signature.items()
    }
    connectives = {AND: z3.And, OR: z3.Or, IMPLIES: z3.Implies}

    def translated(term: Expression, scope: dict[str, Any]) -> Any:
        match term:
            case Box():
                return z3.BoolVal(True, context)
            case Not(body):
                return z3.Not(translated(body, scope))
            case Bind(binder, variable, body):
                own = z3.FreshConst(things)
                return (z3.ForAll if binder == ALL else z3.Exists)(
                    own, translated(body, scope | {variable: own})
                )
            case Binary(operator, left, right):
                first, second = translated(left, scope), translated(right, scope)
                return (
                    connectives[operator](first, second)
                    if operator in connectives
                    else first == second
                )
        head, arguments = uncurried(term)
        return (
            scope[str(head)]
            if str(head) in scope
            else names[str(head)](*(translated(x, scope) for x in arguments))
        )

    solver, anything = z3.SimpleSolver(context), z3.FreshConst(things)
    solver.set(rlimit=steps)
    solver.add(*(translated(x, {}) for x in formulas), z3.FreshFunction(things, truths)(anything))
    if (result := solver.check()) != z3.sat:
        return (True if result == z3.unsat else None), None
    found = solver.model()
    universe = found.get_universe(things) or [found.eval(anything, True)]
    members = {f"d{n}": x for n, x in enumerate(universe)}
    if not with_model or any(
        len(members) ** size > _LARGEST_TABLE for size, _ in signature.values()
    ):
        return False, None
    labels, values = {x.get_id(): name for name, x in members.items()}, dict[str, Any]()
    for name, (size, is_predicate) in signature.items():
        table = {
            row: found.eval(names[name](*map(members.get, row)), True)
            for row in product(members, repeat=size)
        }
        if is_predicate:
            values[name] = (
                {row for row, x in table.items() if z3.is_true(x)}
                if size
                else z3.is_true(table[()])
            )
        else:
            named = {row: labels[x.get_id()] for row, x in table.items()}
            values[name] = named if size else named[()]
    return False, Model(values, members)
