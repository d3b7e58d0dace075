"""Nested terms, written as calls, `f(a, [b, 'c d'])`, or as S-expressions, `(f a {b "c"})`."""

import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

from latentnlp.core._errors import InputError

MAX_DEPTH = 100

Shape: TypeAlias = Literal["atom", "call", "list", "group", "set"]

_TOKEN = re.compile(
    r"""'(?:[^'\\]|\\.|'')*'|"(?:[^"\\]|\\.)*"|[^\s()\[\]{},'"][^\s()\[\]{},]*|\S"""
)
_BRACKETS: dict[str, tuple[Shape, str]] = {
    "(": ("group", ")"),
    "[": ("list", "]"),
    "{": ("set", "}"),
}


@dataclass(frozen=True, slots=True)
class Term:
    """An atom, or brackets around `args`. `symbol` is spelled as in the source, quotes included.

    Shapes: `atom`; `call` is `f(a, b)`; `list` is `[a, b]`; `group` is `(f a b)`, whose symbol is
    empty if it starts with a bracket or a quote; `set` is `{a b}`.
    """

    symbol: str
    args: tuple["Term", ...] = ()
    shape: Shape = "atom"

    @property
    def name(self) -> str:
        """The symbol without its quotes."""
        return unquote(self.symbol)

    def pieces(self) -> tuple[str, ...]:
        """The text before, between and after the arguments."""
        opening, separator, closing = {
            "atom": (self.symbol, "", ""),
            "call": (f"{self.symbol}(", ", ", ")"),
            "list": ("[", ", ", "]"),
            "group": (f"({self.symbol}{' ' if self.symbol and self.args else ''}", " ", ")"),
            "set": ("{", " ", "}"),
        }[self.shape]
        if not self.args:
            return (opening + closing,)
        return (opening, *[separator] * (len(self.args) - 1), closing)

    def __str__(self) -> str:
        return interleave(self.pieces(), [str(arg) for arg in self.args])


def interleave(pieces: tuple[str, ...], arguments: list[str]) -> str:
    return pieces[0] + "".join(a + piece for a, piece in zip(arguments, pieces[1:], strict=True))


def is_quoted(symbol: str) -> bool:
    return len(symbol) > 1 and symbol[0] in "'\"" and symbol[-1] == symbol[0]


def unquote(symbol: str) -> str:
    if not is_quoted(symbol):
        return symbol
    return re.sub(rf"\\(.)|{symbol[0]}({symbol[0]})", lambda m: m[1] or m[2], symbol[1:-1])


def quote(name: str, mark: str) -> str:
    """The symbol for `name` between two of `mark`, or bare if `mark` is empty."""
    return mark + re.sub(rf"([\\{mark}])", r"\\\1", name) + mark if mark else name


def parse_term(text: str) -> Term:
    """Read one term. Text that opens with `(` is an S-expression; anything else uses calls."""
    reader = _Reader(text)
    term = reader.term(depth=0)
    if reader.peek():
        raise reader.error("the end of the term")
    return term


class Tokens:
    """A cursor for a parser by recursive descent. The token after the last is empty."""

    def __init__(self, pattern: re.Pattern[str], text: str) -> None:
        self.tokens = [(m[0], m.start()) for m in pattern.finditer(text)] + [("", len(text))]
        self.position = 0

    def peek(self) -> str:
        return self.tokens[self.position][0]

    def take(self) -> str:
        self.position += 1
        return self.tokens[self.position - 1][0]

    def error(self, expected: str) -> InputError:
        token, offset = self.tokens[self.position]
        found = "an unclosed quote" if token in ("'", '"') else repr(token) if token else "the end"
        return InputError(f"expected {expected} at character {offset + 1}, found {found}")


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"brackets are nested more than {MAX_DEPTH} deep")


class _Reader(Tokens):
    def __init__(self, text: str) -> None:
        super().__init__(_TOKEN, text)
        self.uses_calls = self.peek() != "("

    def term(self, depth: int) -> Term:
        check_depth(depth)
        if self.peek() in _BRACKETS:
            shape, closing = _BRACKETS[self.take()]
            args = self.arguments(closing, depth)
            named = args and args[0].shape == "atom" and not is_quoted(args[0].symbol)
            if shape == "group" and named:
                return Term(args[0].symbol, args[1:], shape)
            return Term("", args, shape)
        if self.peek() in ("", ")", "]", "}", ",", "'", '"'):
            raise self.error("a name or an opening bracket")
        symbol = self.take()
        if self.uses_calls and self.peek() == "(":
            self.take()
            return Term(symbol, self.arguments(")", depth, commas=True), "call")
        return Term(symbol)

    def arguments(self, closing: str, depth: int, commas: bool = False) -> tuple[Term, ...]:
        args: list[Term] = []
        while self.peek() != closing:
            if args and self.peek() == ",":
                self.take()
            elif not self.peek() or (args and commas):
                raise self.error(f"',' or {closing!r}" if commas else repr(closing))
            args.append(self.term(depth + 1))
        self.take()
        return tuple(args)
