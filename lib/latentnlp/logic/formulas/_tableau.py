"""A ground tableau: small enough to read, and quick only on small problems."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product

from latentnlp.logic.formulas._terms import (
    ALL,
    AND,
    EQUALS,
    IFF,
    IMPLIES,
    OR,
    Apply,
    Binary,
    Bind,
    Box,
    Expression,
    Not,
    Symbol,
    fresh_names,
    names_in,
    subterms,
    uncurried,
)

_Signed = tuple[bool, Expression]


@dataclass
class _Branch:
    waiting: list[_Signed]
    individuals: list[Expression]
    literals: dict[Expression, bool] = field(default_factory=dict)
    choices: list[list[list[_Signed]]] = field(default_factory=list)
    universals: list[tuple[bool, Bind]] = field(default_factory=list)
    used: set[tuple[int, Expression]] = field(default_factory=set)
    horizon: int = 8  # how many of the individuals are tried before splitting

    def with_(self, formulas: list[_Signed]) -> "_Branch":
        parts = (
            self.individuals.copy(),
            self.literals.copy(),
            self.choices.copy(),
            self.universals.copy(),
        )
        return _Branch(formulas, *parts, self.used.copy(), self.horizon)


def closes(formulas: Sequence[Expression], steps: int) -> bool | None:
    """True if the formulas contradict each other, False if they have a model, and else None."""
    fresh = fresh_names({name for formula in formulas for name in names_in(formula)})
    free = {name for formula in formulas for name in formula.free()}
    terms = [x for formula in formulas for part in subterms(formula) for x in _arguments(part)]
    names = [x for x in terms if isinstance(x, Symbol) and x.name in free]
    branches = [
        _Branch([(True, x) for x in formulas], list(dict.fromkeys(names)) or [Symbol(next(fresh))])
    ]
    for _ in range(steps):
        if not branches:
            return True
        branch = branches[-1]
        if branch.waiting:
            if not _expand(branch, *branch.waiting.pop(), fresh):
                branches.pop()
            continue
        # Splitting is dear, so it waits for what is forced and for the universals.
        branch.choices = sorted(_open_choices(branch), key=len)
        forced = branch.choices and len(branch.choices[0]) < 2
        if not forced and _instantiate(branch):
            continue
        if branch.choices:
            branches[-1:] = [branch.with_(own.copy()) for own in reversed(branch.choices.pop(0))]
        elif branch.horizon < len(branch.individuals):
            branch.horizon += 1
        else:
            # Equations are only rewritten with, which is not enough for function symbols.
            return False if all(isinstance(x, Symbol) for x in terms) else None
    return None if branches else True


def _expand(branch: _Branch, sign: bool, term: Expression, fresh: Iterator[str]) -> bool:
    """False if the branch closes."""
    match term:
        case Box():
            return sign
        case Not(body):
            branch.waiting.append((not sign, body))
        case Bind(binder, variable, body):
            if (binder == ALL) == sign:
                branch.universals.append((sign, term))
            else:
                branch.individuals.append(witness := Symbol(next(fresh)))
                branch.waiting.append((sign, body.substitute({variable: witness})))
        case Binary(operator, left, right) if operator == IFF:
            branch.choices.append([[(x, left), (x == sign, right)] for x in (True, False)])
        case Binary(operator, left, right) if operator in (AND, OR, IMPLIES):
            parts = [(sign != (operator == IMPLIES), left), (sign, right)]
            if (operator == AND) == sign:
                branch.waiting += parts
            else:
                branch.choices.append([[part] for part in parts])
        case Binary(_, left, right) if left == right:
            return sign
        case Binary(_, Symbol(name), right) | Binary(_, right, Symbol(name)) if (
            sign and name not in right.free()
        ):
            _rewrite(branch, name, right)
        case _:
            known = branch.individuals
            known += [x for x in dict.fromkeys(_arguments(term)) if x not in known]
            return branch.literals.setdefault(term, sign) == sign
    return True


def _open_choices(branch: _Branch) -> Iterator[list[list[_Signed]]]:
    """Those that the branch has not already met, less the options that it contradicts."""

    def holds(sign: bool, term: Expression) -> bool | None:
        if isinstance(term, Not):
            return holds(not sign, term.body)
        return None if (known := branch.literals.get(term)) is None else known == sign

    for options in branch.choices:
        truths = [[holds(*x) for x in own] for own in options]
        if not any(map(all, truths)):
            yield [own for own, found in zip(options, truths, strict=True) if False not in found]


def _instantiate(branch: _Branch) -> bool:
    """Try the oldest individual that some universal has not met. That order is fair."""
    for individual, (number, (sign, term)) in product(
        branch.individuals[: branch.horizon], enumerate(branch.universals)
    ):
        if (number, individual) not in branch.used:
            branch.used.add((number, individual))
            branch.waiting.append((sign, term.body.substitute({term.variable: individual})))
            return True
    return False


def _rewrite(branch: _Branch, name: str, value: Expression) -> None:
    def changed(formulas: Sequence[_Signed]) -> list[_Signed]:
        return [(sign, term.substitute({name: value})) for sign, term in formulas]

    branch.waiting = changed([*branch.waiting, *((sign, x) for x, sign in branch.literals.items())])
    branch.literals, branch.choices = (
        {},
        [list(map(changed, options)) for options in branch.choices],
    )
    branch.universals = [(sign, x) for sign, x in changed(branch.universals) if isinstance(x, Bind)]
    branch.individuals = list(
        dict.fromkeys(x.substitute({name: value}) for x in branch.individuals)
    )
    branch.used = {(number, x.substitute({name: value})) for number, x in branch.used}


def _arguments(term: Expression) -> list[Expression]:
    if isinstance(term, Binary) and term.operator == EQUALS:
        return [term.left, term.right]
    return uncurried(term)[1] if isinstance(term, Apply) else []
