"""Prolog clauses as terms, with the operators that the GEO and JOBS queries use."""

import re

from latentnlp.core import InputError, Term

AND, OR, NOT = ",", ";", "\\+"

_TOKEN = re.compile(r"'(?:[^'\\]|\\.|'')*'|\\\+|[^\s()\[\],;']+|\S")


def parse_clause(text: str) -> Term:
    """`a, b`, `a ; b` and `\\+ a` become calls of AND, OR and NOT."""
    tokens = ["", *reversed(_TOKEN.findall(text.strip().removesuffix(".")))]
    term = _operators(tokens, OR)
    _expect(tokens, "")
    return term


def _expect(tokens: list[str], wanted: str) -> None:
    if tokens[-1] != wanted:
        raise InputError(f"expected {wanted or 'the end'!r}, found {tokens[-1] or 'the end'!r}")
    tokens.pop()


def _operators(tokens: list[str], operator: str) -> Term:
    parts = _separated(tokens, operator)
    return parts[0] if len(parts) == 1 else Term(operator, parts, "call")


def _separated(tokens: list[str], separator: str) -> tuple[Term, ...]:
    parts = []
    while True:
        parts.append(_operators(tokens, AND) if separator == OR else _primary(tokens))
        if tokens[-1] != separator:
            return tuple(parts)
        tokens.pop()


def _primary(tokens: list[str]) -> Term:
    if tokens[-1] in ("", ")", "]", AND, OR):
        raise InputError(f"expected a term, found {tokens[-1] or 'the end'!r}")
    token = tokens.pop()
    if token == NOT:
        return Term(NOT, (_primary(tokens),), "call")
    if token == "(":
        term = _operators(tokens, OR)
    elif token == "[":
        term = Term("", () if tokens[-1] == "]" else _separated(tokens, AND), "list")
    elif tokens[-1] == "(":
        tokens.pop()
        term = Term(token, _separated(tokens, AND), "call")
    else:
        return Term(token)
    _expect(tokens, "]" if token == "[" else ")")
    return term
