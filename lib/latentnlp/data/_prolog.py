"""Prolog clauses as terms, with the operators that the GEO and JOBS queries use."""

import re

from latentnlp.core import Term
from latentnlp.core._terms import Tokens, check_depth

AND, OR, NOT = ",", ";", "\\+"

_TOKEN = re.compile(r"'(?:[^'\\]|\\.|'')*'|\\\+|[^\s()\[\],;']+|\S")


def parse_clause(text: str) -> Term:
    """`a, b`, `a ; b` and `\\+ a` become calls of AND, OR and NOT."""
    tokens = Tokens(_TOKEN, text.strip().removesuffix("."))
    term = _operators(tokens, OR, 0)
    if tokens.peek():
        raise tokens.error("the end of the clause")
    return term


def _operators(tokens: Tokens, operator: str, depth: int) -> Term:
    parts = _separated(tokens, operator, depth)
    return parts[0] if len(parts) == 1 else Term(operator, parts, "call")


def _separated(tokens: Tokens, separator: str, depth: int) -> tuple[Term, ...]:
    parts = []
    while True:
        parts.append(_operators(tokens, AND, depth) if separator == OR else _primary(tokens, depth))
        if tokens.peek() != separator:
            return tuple(parts)
        tokens.take()


def _primary(tokens: Tokens, depth: int) -> Term:
    check_depth(depth)
    if tokens.peek() in ("", ")", "]", AND, OR):
        raise tokens.error("a term")
    token, depth = tokens.take(), depth + 1
    if token == NOT:
        return Term(NOT, (_primary(tokens, depth),), "call")
    if token == "(":
        term = _operators(tokens, OR, depth)
    elif token == "[":
        term = Term("", () if tokens.peek() == "]" else _separated(tokens, AND, depth), "list")
    elif tokens.peek() == "(":
        tokens.take()
        term = Term(token, _separated(tokens, AND, depth), "call")
    else:
        return Term(token)
    if tokens.peek() != (closing := "]" if token == "[" else ")"):
        raise tokens.error(repr(closing))
    tokens.take()
    return term
