"""Features of mentions, and of ordered pairs of them. None looks at a label."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import permutations
from sys import intern
from typing import TypeAlias

Rows: TypeAlias = list[tuple[str, ...]]
_Words: TypeAlias = tuple[str, ...]
_Span: TypeAlias = tuple[int, int]

_NEAR = 6  # words between two mentions, up to which their wording is a feature


@lru_cache(maxsize=4096)
def described(words: _Words, mentions: tuple[_Span, ...]) -> tuple[Rows, Rows]:
    """A row for each mention, and one for each pair in the order of `permutations`."""
    # Positions -1 and -2 wrap round to the padding.
    lower = (*(word.lower() for word in words), "", "")
    own = [tuple(_mention(words, lower, *span)) for span in mentions]
    pairs = (
        _pair(lower, mentions, own, first, second)
        for first, second in permutations(range(len(mentions)), 2)
    )
    return own, [tuple(map(intern, dict.fromkeys(row))) for row in pairs]


def _mention(words: _Words, lower: _Words, start: int, end: int) -> Iterator[str]:
    """The first five also describe the mention within a pair."""
    shape = re.sub(r"(.)\1+", r"\1", " ".join(map(_shape, words[start:end])))
    yield from (f"last {lower[end - 1]}", f"shape {shape}", f"suffix {lower[end - 1][-3:]}")
    yield from (f"before {lower[start - 1]}", f"after {lower[end]}")
    yield from ("bias", f"first {lower[start]}", f"length {min(end - start, 4)}")
    yield from (f"2 before {lower[start - 2]}", f"2 after {lower[end + 1]}")
    yield from (f"prefix {lower[start][:3]}", f"ending {lower[end - 1][-2:]}")
    yield from (f"has {word}" for word in dict.fromkeys(lower[start:end]))


def _pair(
    lower: _Words, mentions: tuple[_Span, ...], own: Rows, first: int, second: int
) -> Iterator[str]:
    left, right = sorted([mentions[first], mentions[second]])
    between, order = lower[left[1] : right[0]], "<>"[mentions[first] < mentions[second]]
    others = min(sum(left < span < right for span in mentions), 3)
    yield from ("bias", f"{order} mentions {others}", f"{order} gap {len(between).bit_length()}")
    yield from (f"1 {feature}" for feature in own[first][:5])
    yield from (f"2 {feature}" for feature in own[second][:5])
    yield f"{own[first][1]} and {own[second][1]}"
    yield from (f"{order} over {word}" for word in between if others < 2)
    if between:
        yield from (f"{order} opens {between[0]}", f"{order} closes {between[-1]}")
    if len(between) <= _NEAR:
        yield f"{order} via {' '.join(between)}"
        yield f"{order} via {' '.join(between)} to {own[second][1]}"
        yield from (f"{order} near {word}" for word in between)


def _shape(word: str) -> str:
    return "".join(
        "A" if c.isupper() else "a" if c.isalpha() else "0" if c.isdigit() else c for c in word
    )
