"""Markov logic (Richardson and Domingos 2006): weighted formulas and evidence in, marginals out."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from os import PathLike
from typing import NamedTuple

from latentnlp.core import InputError
from latentnlp.data._text import read_lines
from latentnlp.logic.formulas._reading import Formula, as_formula, parse_formula
from latentnlp.logic.formulas._terms import Expression, Not, Symbol, as_atom, is_variable
from latentnlp.logic.markov._elimination import elimination_order, exact_marginals, table_of
from latentnlp.logic.markov._factors import Factor
from latentnlp.logic.markov._grounding import Grounder, NetworkTooLargeError
from latentnlp.logic.markov._sampling import sampled_marginals
from latentnlp.logic.markov._templates import Atom, template

HARD = math.inf
_METHODS = ("auto", "exact", "mc-sat")
_WIDEST_TABLE = {"auto": 16, "exact": 22, "mc-sat": 0}
_WEIGHT = re.compile(r"\s*([-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s+(?=\S)")


class Rule(NamedTuple):
    """An infinite weight makes a formula hard."""

    weight: float
    formula: Expression

    def __repr__(self) -> str:
        return f"{'hard' if self.weight == HARD else format(self.weight, '+.3f')}  {self.formula}"


class MarkovLogic:
    """A world's probability goes with exp(the sum of the weights of its true ground formulas).

    - `rules`: (weight, formula) pairs. A letter in lower case, with any digits, is a variable, and
      other names are constants. A variable ranges over the constants seen in places like its own.
    - `evidence`: ground atoms, such as `smokes(Anna)` or `-smokes(Bob)`.
    - `closed`: predicates that are false wherever the evidence does not say that they are true.
    - `supported`: every atom is false unless some chain of rules leads to it from the evidence.
    - `most`: the most groundings to make for one call.
    """

    def __init__(
        self,
        rules: Iterable[tuple[float, Formula]],
        evidence: Iterable[Formula] = (),
        *,
        closed: Collection[str] = (),
        supported: bool = False,
        most: int = 200_000,
    ) -> None:
        self.rules = [Rule(float(weight), as_formula(formula)) for weight, formula in rules]
        self.closed, self.supported, self.most = (
            [closed] if isinstance(closed, str) else closed,
            supported,
            most,
        )
        self._templates, self._evidence = (
            [template(*rule) for rule in self.rules],
            dict[Atom, bool](),
        )
        for literal in map(as_formula, [evidence] if isinstance(evidence, str) else evidence):
            found, true = _literal(literal)
            if self._evidence.setdefault(found, true) != true:
                raise InputError(f"the evidence has both {literal} and its opposite")

    def probability(
        self, query: Formula, method: str = "auto", samples: int = 10_000, seed: int = 0
    ) -> float:
        """Of any formula with no free variables."""
        if template(1, Not(as_formula(query))).variables:
            raise InputError(f"{query} has a free variable: use marginals, or a quantifier")
        return next(iter(self.marginals([query], method, samples, seed).values()))

    def marginals(
        self, queries: Iterable[Formula], method: str = "auto", samples: int = 10_000, seed: int = 0
    ) -> dict[str, float]:
        """The probability of each query, and of each instance of one with free variables.

        Only what bears on them is ground. Each connected part of that is solved exactly if it is
        narrow enough, and else by `samples` rounds of MC-SAT. `method` may insist on "exact" or
        "mc-sat".
        """
        if method not in _METHODS or samples < 1:
            raise (
                InputError.unknown("method", method, _METHODS)
                if samples > 0
                else InputError("samples must be at least 1")
            )
        asked = list(
            map(as_formula, [queries] if isinstance(queries, str | Expression) else queries)
        )
        # Two negations keep a query's own universal quantifier from being opened up.
        templates = [template(1, Not(Not(query))) for query in asked]
        grounder = Grounder(
            self._templates, templates, self._evidence, self.closed, self.supported, self.most
        )
        answers: dict[str, bool | int] = {}
        for number, (query, own) in enumerate(zip(asked, templates, strict=True)):
            for values in grounder.instances(number):
                names = {
                    name: Symbol(values[n])
                    for name, n in zip(own.names, own.variables, strict=True)
                }
                found = grounder.query(number, values)
                answers[str(query.substitute(names) if names else query)] = (
                    found if isinstance(found, bool) else grounder.factors.literal(found)
                )
        grounder.complete()
        chances: dict[int, float] = {}
        for part in _components(grounder.factors.factors):
            if (
                order := elimination_order((x.scope for x in part), _WIDEST_TABLE[method])
            ) is not None:
                chances |= exact_marginals(list(map(table_of, part)), order)
            elif method == "exact":
                raise NetworkTooLargeError(
                    f"a part of {len(part):,} ground formulas is too tangled to solve exactly"
                )
            else:
                chances |= sampled_marginals(part, samples, seed)
        return {
            name: float(x) if isinstance(x, bool) else abs((x < 0) - chances.get(abs(x) - 1, 0.5))
            for name, x in answers.items()
        }


def read_rules(
    path: str | PathLike[str], encoding: str | None = None
) -> tuple[list[Rule], list[Expression]]:
    """The rules and the evidence in a file, one on each line. `#` and `//` begin comments.

    A line is a weight and a formula, or a hard formula, or a ground atom, which is evidence.
    """
    rules, evidence = [], []
    for number, line in enumerate(read_lines(path, encoding), 1):
        text = re.split("#|//", line)[0].rstrip().removesuffix(".")
        weight = _WEIGHT.match(text)
        start = weight.end() if weight else 0
        try:
            if text.strip():
                formula = parse_formula(" " * start + text[start:])
                own = template(
                    value := float(weight[1].replace(",", ".")) if weight else HARD, formula
                )
                if (
                    not weight
                    and own.tree[0] == "atom"
                    and not own.variables
                    and own.tree[2][0] != "="
                ):
                    evidence.append(formula)
                else:
                    rules.append(Rule(value, formula))
        except InputError as error:
            raise InputError.at(path, number, error) from None
    if not rules:
        raise InputError.at(path, None, "has no rules")
    return rules, evidence


def _literal(term: Expression) -> tuple[Atom, bool]:
    found = as_atom(term.body if isinstance(term, Not) else term)
    if found is None or any(is_variable(x) and x[0].islower() for x in found[1:]):
        raise InputError(f"evidence must be an atom with no variables, or its negation, not {term}")
    return found, not isinstance(term, Not)


def _components(factors: Sequence[Factor]) -> Iterator[list[Factor]]:
    uses: dict[int, list[int]] = {}
    scopes, seen = [factor.scope for factor in factors], set[int]()
    for number, scope in enumerate(scopes):
        for variable in scope:
            uses.setdefault(variable, []).append(number)
    for first in range(len(factors)):
        if first not in seen:
            seen.add(first)
            for number in (part := [first]):
                for variable in scopes[number]:
                    fresh = [x for x in uses.pop(variable, ()) if x not in seen]
                    seen.update(fresh)
                    part += fresh
            yield [factors[number] for number in part]
