"""Discourse boxes: into first-order logic, resolving their pronouns, and from Boxer's clauses."""

import re
from collections.abc import Iterable, Sequence
from itertools import product

from latentnlp.core import InputError
from latentnlp.logic.formulas._reading import RESERVED, Formula, as_formula
from latentnlp.logic.formulas._reduction import simplify
from latentnlp.logic.formulas._terms import (
    ALL,
    AND,
    EQUALS,
    EXISTS,
    IMPLIES,
    LABELS,
    MERGE,
    OR,
    Binary,
    Box,
    Expression,
    Not,
    Symbol,
    as_atom,
    atom,
    bound,
    is_variable,
    joined,
    parts_of,
    with_parts,
)

_PRONOUN = "PRO"


def first_order(formula: Formula) -> Expression:
    """A box's referents become existential, or universal on the left of an implication.

    A merge that has not been simplified is a conjunction. A box that a variable names has no
    first-order meaning, and is left out.
    """
    match term := as_formula(formula):
        case Box(referents, conditions):
            return bound(EXISTS, referents, joined(AND, list(map(first_order, conditions))))
        case Binary(operator, Box() as left, right) if operator == IMPLIES:
            condition = first_order(Box((), left.conditions))
            return bound(ALL, left.referents, Binary(IMPLIES, condition, first_order(right)))
        case Binary(operator, left, right) if operator == MERGE:
            return Binary(AND, first_order(left), first_order(right))
        case Binary(operator, left, _) if operator == LABELS:
            return Binary(EQUALS, left, left)
    return with_parts(term, list(map(first_order, parts_of(term))))


def resolve_pronouns(formula: Formula) -> list[Expression]:
    """Each way to turn every `PRO(x)` into an equation with an accessible referent. There may be
    none.
    """

    def readings(term: Expression, accessible: tuple[str, ...]) -> list[Expression]:
        found = as_atom(term)
        if found and found[0] == _PRONOUN and len(found) == 2:
            return [
                Binary(EQUALS, Symbol(found[1]), Symbol(x)) for x in accessible if x != found[1]
            ]
        scopes = [accessible + _antecedents(term)] * len(parts_of(term))
        if isinstance(term, Binary) and term.operator == IMPLIES:
            scopes[1] += _antecedents(term.left)
        return [
            with_parts(term, parts) for parts in product(*map(readings, parts_of(term), scopes))
        ]

    return readings(simplify(formula), ())


def box_from_clauses(clauses: Iterable[Sequence[str]]) -> Box:
    """From the clauses of Boxer and the Parallel Meaning Bank, such as `b1 REF x1`.

    Boxes that nothing embeds, which hold what is presupposed, are merged. Senses are dropped, a
    name becomes a capitalised predicate, and what is possible or necessary is a named box.
    """
    by_box: dict[str, list[Sequence[str]]] = {}
    for label, *rest in clauses:
        by_box.setdefault(label, []).append(rest)
    opened: set[str] = set()

    def built(label: str) -> Box:
        referents, conditions = list[str](), list[Expression]()
        own = [] if label in opened else by_box.get(label, [])
        opened.add(label)
        for kind, *rest in own:
            inner = [built(x) for x in rest if x in by_box] if kind.isupper() else []
            if kind == "REF":
                referents += rest
            elif kind == "NOT" and inner:
                conditions.append(Not(inner[0]))
            elif kind in ("IMP", "DUP", "DIS") and len(inner) == 2:
                conditions.append(Binary(OR if kind == "DIS" else IMPLIES, *inner))
            elif kind in ("PRP", "POS", "NEC") and inner:
                conditions.append(
                    Binary(LABELS, Symbol(rest[0] if kind == "PRP" else kind.lower()), inner[0])
                )
            elif any(x in by_box for x in rest):
                referents += [x for box in inner for x in box.referents]
                conditions += [x for box in inner for x in box.conditions]
            elif kind == "Name":
                conditions += [
                    atom(symbol_for(x.title()), rest[0]) for x in rest[1].strip('"').split("~")
                ]
            elif re.fullmatch(r'"[nvar]\.\d+"', rest[0]):
                conditions.append(atom(symbol_for(kind), rest[1]))
            else:
                conditions.append(
                    atom(
                        symbol_for(kind.lower()), *(symbol_for(x) if '"' in x else x for x in rest)
                    )
                )
        return Box(tuple(referents), tuple(conditions))

    embedded = {x for own in by_box.values() for _, *rest in own for x in rest}
    tops = [built(label) for label in by_box if label not in embedded]
    return Box(
        tuple(dict.fromkeys(x for box in tops for x in box.referents)),
        tuple(x for box in tops for x in box.conditions),
    )


def as_box(formula: Formula) -> Box:
    if not isinstance(term := simplify(formula), Box):
        raise InputError(f"expected a box, such as ([x],[dog(x)]), not {term}")
    return term


def symbol_for(word: str) -> str:
    """A name that reads back, and is no variable."""
    name = re.sub(r"\W+", "_", word).strip("_")
    return f"{name}_" if is_variable(name) or name in RESERVED or not name else name


def _antecedents(term: Expression) -> tuple[str, ...]:
    """A box's referents, other than its pronouns."""
    conditions = set(map(as_atom, term.conditions)) if isinstance(term, Box) else ()
    return tuple(x for x in getattr(term, "referents", ()) if (_PRONOUN, x) not in conditions)
