"""A ground network as groups of clauses over numbered variables."""

import math
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from latentnlp.core import InputError
from latentnlp.logic.markov._templates import Atom

# True, False, ("literal", atom, sign), or ("and" or "or", parts).
Ground: TypeAlias = bool | tuple[Any, ...]
Clause: TypeAlias = tuple[int, ...]  # variable v is v + 1, and its negation -(v + 1)

_WIDEST = 8  # variables in one factor


class Factor(NamedTuple):
    """A world gains the weight, which is positive, if it satisfies all the clauses."""

    weight: float
    clauses: tuple[Clause, ...]

    @property
    def scope(self) -> list[int]:
        return sorted({abs(x) - 1 for clause in self.clauses for x in clause})


class Factors:
    """A formula too wide for one factor has its parts named by new variables.

    Those are defined by hard factors, and so change no probability.
    """

    def __init__(self) -> None:
        self.factors: list[Factor] = []
        self.atoms: list[Atom] = []
        self.size, self._numbers = 0, dict[Atom, int]()

    def add(self, weight: float, formula: Ground) -> None:
        if formula is False and weight == math.inf:
            raise InputError("the hard formulas contradict the evidence")
        if weight and not isinstance(formula, bool):
            tree = self._narrowed(formula)
            self.factors.append(Factor(abs(weight), _clauses(tree, weight > 0)))

    def literal(self, formula: tuple[Any, ...]) -> int:
        """One that is true just when the formula is."""
        return self._named(self._narrowed(formula))

    def _narrowed(self, formula: tuple[Any, ...]) -> Any:
        if formula[0] == "literal":
            if formula[1] not in self._numbers:
                self.atoms.append(formula[1])
                self._numbers[formula[1]] = self.size = self.size + 1
            return self._numbers[formula[1]] * (1 if formula[2] else -1)
        kind, parts = formula[0], list(map(self._narrowed, formula[1]))
        if _leaves((kind, parts)) > _WIDEST:
            parts = list(map(self._named, parts))
        while len(parts) > _WIDEST:
            parts = [self._named((kind, parts[:2])), *parts[2:]]
        return kind, parts

    def _named(self, tree: Any) -> int:
        if isinstance(tree, int):
            return tree
        name = self.size = self.size + 1
        both = [(*clause, -sign * name) for sign in (1, -1) for clause in _clauses(tree, sign > 0)]
        self.factors.append(Factor(math.inf, tuple(both)))
        return name


def _leaves(tree: Any) -> int:
    return 1 if isinstance(tree, int) else sum(map(_leaves, tree[1]))


def _clauses(tree: Any, sign: bool) -> tuple[Clause, ...]:
    if isinstance(tree, int):
        return ((tree if sign else -tree,),)
    parts = [_clauses(part, sign) for part in tree[1]]
    if (tree[0] == "and") == sign:
        return tuple(clause for part in parts for clause in part)
    return tuple(
        tuple(dict.fromkeys(x for clause in choice for x in clause)) for choice in product(*parts)
    )
