"""Reading formulas and boxes, in the notation of NLTK."""

import re
from functools import partial, reduce
from itertools import pairwise
from typing import TypeAlias

from latentnlp.core import InputError
from latentnlp.logic.formulas._terms import (
    ALL,
    AND,
    EQUALS,
    EXISTS,
    IFF,
    IMPLIES,
    LABELS,
    LAMBDA,
    MERGE,
    OR,
    Binary,
    Box,
    Expression,
    Not,
    Symbol,
    bound,
    joined,
    parts_of,
)

Formula: TypeAlias = str | Expression

DEEPEST = 100
_TOKEN = re.compile(r"<->|<=>|->|=>|!=|==|\w+|\S")
_SPELLINGS = {
    **dict.fromkeys(("and", "^", "\u2227"), AND),
    **dict.fromkeys(("or", "\u2228"), OR),
    **dict.fromkeys(("implies", "=>", "\u2192"), IMPLIES),
    **dict.fromkeys(("iff", "<=>", "\u2194"), IFF),
    **dict.fromkeys(("not", "!", "\u00ac"), "-"),
    **dict.fromkeys(("forall", "\u2200"), ALL),
    **dict.fromkeys(("exist", "some", "\u2203"), EXISTS),
    "==": EQUALS,
    "\u03bb": LAMBDA,
}
RESERVED = frozenset([*_SPELLINGS, ALL, EXISTS, "DRS"])
_LOOSEST_FIRST = (IFF, IMPLIES, OR, AND, MERGE)


def parse_formula(text: str) -> Expression:
    r"""Such as `all x.(dog(x) -> -cat(x))`, `\x y.see(x,y)` or `([x],[dog(x), barks(x)])`.

    A binder reaches only as far as the next connective, so its body usually needs brackets.
    """
    reader = _Reader(text)
    term = reader.connected()
    if reader.peek():
        raise reader.error("a connective or the end")
    level = [term]
    for _ in range(2 * DEEPEST):
        level = [part for parent in level for part in parts_of(parent)]
    if level:
        raise InputError(f"a formula is nested more than {DEEPEST} deep")
    return term


def as_formula(formula: Formula) -> Expression:
    return parse_formula(formula) if isinstance(formula, str) else formula


def pointing(text: str, offset: int, cause: str) -> InputError:
    start = max(offset - 40, 0)
    shown = re.sub(r"\s", " ", text[start : offset + 30])
    return InputError(
        f"{cause}, at character {offset + 1}:\n  {shown}\n  {' ' * (offset - start)}^"
    )


class _Reader:
    def __init__(self, text: str) -> None:
        self.text, self.position, self.depth = text, 0, 0
        self.tokens = [(_SPELLINGS.get(m[0], m[0]), m.start()) for m in _TOKEN.finditer(text)]
        self.tokens += [("", len(text))] * 2

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.position + ahead][0]

    def accept(self, token: str) -> bool:
        self.position += (found := self.peek() == token)
        return found

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.error(repr(token))

    def error(self, expected: str) -> InputError:
        found = repr(self.peek()) if self.peek() else "the end"
        return pointing(
            self.text, self.tokens[self.position][1], f"expected {expected} but found {found}"
        )

    def connected(self) -> Expression:
        terms, operators = [self.equation()], []
        while self.peek() in _LOOSEST_FIRST:
            operators.append(self.peek())
            self.position += 1
            terms.append(self.equation())
        return _grouped(terms, operators)

    def equation(self) -> Expression:
        left = self.applied()
        if self.accept(EQUALS):
            return Binary(EQUALS, left, self.applied())
        return Not(Binary(EQUALS, left, self.applied())) if self.accept("!=") else left

    def applied(self) -> Expression:
        term = self.simple()
        while self.peek() == "(":
            term = term(*self.listed("(", ")"))
        return term

    def simple(self) -> Expression:
        if (depth := self.depth + 1) > DEEPEST:
            cause = f"a formula is nested more than {DEEPEST} deep"
            raise pointing(self.text, self.tokens[self.position][1], cause)
        self.depth, token = depth, self.peek()
        term: Expression
        if self.accept("-"):
            term = Not(self.applied())
        elif token in (LAMBDA, ALL, EXISTS):
            self.position += 1
            variables = [self.name()]
            while not self.accept("."):
                variables.append(self.name("a variable or '.'"))
            term = bound(token, variables, self.simple() if token == LAMBDA else self.equation())
        elif self.accept("DRS") or (token, self.peek(1)) == ("(", "["):
            term = self.box()
        elif self.accept("("):
            term = self.connected()
            self.expect(")")
        else:
            term = Symbol(self.name("a formula"))
            if self.accept(LABELS):
                term = Binary(LABELS, term, self.simple())
            elif self.peek() == "(":
                term = term(*self.listed("(", ")"))
        self.depth -= 1
        return term

    def box(self) -> Box:
        self.expect("(")
        self.expect("[")
        referents: list[str] = []
        while not self.accept("]"):
            if referents:
                self.accept(",")
            referents.append(self.name("a referent or ']'"))
        self.accept(",")
        conditions = self.listed("[", "]")
        self.expect(")")
        return Box(tuple(referents), tuple(conditions))

    def listed(self, opening: str, closing: str) -> list[Expression]:
        self.expect(opening)
        self.depth += 1
        found: list[Expression] = []
        while not self.accept(closing):
            if found and not self.accept(","):
                raise self.error(f"',' or {closing!r}")
            found.append(self.connected())
        self.depth -= 1
        return found

    def name(self, expected: str = "a variable") -> str:
        token = self.peek()
        if not re.fullmatch(r"\w+", token) or token in RESERVED:
            raise self.error(expected)
        self.position += 1
        return token


def _grouped(terms: list[Expression], operators: list[str]) -> Expression:
    if not operators:
        return terms[0]
    loosest = min(operators, key=_LOOSEST_FIRST.index)
    cuts = [-1, *(n for n, x in enumerate(operators) if x == loosest), len(operators)]
    parts = [_grouped(terms[i + 1 : j + 1], operators[i + 1 : j]) for i, j in pairwise(cuts)]
    if loosest in (AND, OR, MERGE):
        return joined(loosest, parts)
    return reduce(partial(Binary, loosest), parts)
