"""Sentences as tokens, in any script that separates its words."""

import re
import unicodedata
from collections.abc import Sequence
from typing import TypeAlias

Sentence: TypeAlias = str | Sequence[str]

UNTAGGED = "_"  # in place of the tag of a token that was passed over, as in CoNLL-U

# Every mark is a token, unless it is a hyphen or an apostrophe within a word.
FINE_TOKEN = re.compile(r"[\w\u0300-\u036f]+(?:[-'\u2019\u2013]+[\w\u0300-\u036f]+)*|\S")

_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?")
_INNER_MARK = re.compile(r"([()\[\]{};]|(?<![0-9]),|,(?![0-9]))")


def is_number(token: str) -> bool:
    return _NUMBER.fullmatch(token) is not None


def plain_number(token: str) -> str:
    """One spelling for -13, -13.0 and -13.00. Other tokens come back as they are."""
    return token.rstrip("0").rstrip(".") if "." in token and is_number(token) else token


def tokenize(sentence: Sentence) -> tuple[str, ...]:
    """Split text at spaces and peel punctuation off each word. A list of tokens is kept as is."""
    if not isinstance(sentence, str):
        return tuple(sentence)
    tokens: list[str] = []
    for chunk in _INNER_MARK.sub(r" \1 ", unicodedata.normalize("NFC", sentence)).split():
        start, end = 0, len(chunk)
        while start < end and is_mark(chunk[end - 1]):
            end -= 1
        while start < end and is_mark(chunk[start]) and not is_number(chunk[start:end]):
            start += 1
        tokens += [*chunk[:start], *([chunk[start:end]] if start < end else []), *chunk[end:]]
    return tuple(tokens)


def is_mark(character: str) -> bool:
    return unicodedata.category(character).startswith("P")
