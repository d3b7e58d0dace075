"""What the MEMM sees of the words around a token."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from latentnlp.kernels._arrays import Ints
from latentnlp.tagging._task import Text

_LONGEST_AFFIX = 4


def _shape(word: str) -> str:
    marks = (
        word[:1].isupper(),
        word.isupper(),
        any(map(str.isdigit, word)),
        "-" in word,
        not any(map(str.isalnum, word)),
    )
    return "".join(letter for letter, mark in zip("CAD-P", marks, strict=True) if mark)


# Saved models hold a list of values for each view by name, so a view's meaning must not change.
VIEWS: dict[str, Callable[[str], str]] = {
    "word": str,
    "lower": str.lower,
    "shape": _shape,
    "nothing": lambda _: "",
    **{f"prefix{n}": lambda w, n=n: w[:n].lower() for n in range(1, _LONGEST_AFFIX + 1)},
    **{f"suffix{n}": lambda w, n=n: w[-n:].lower() for n in range(1, _LONGEST_AFFIX + 1)},
}
# A view, and the place of the word that it is taken of.
TEMPLATES = [(view, 0) for view in VIEWS] + [("lower", by) for by in (-2, -1, 1, 2)]
TEMPLATES += [("shape", -1), ("shape", 1), ("suffix2", 1)]


def viewed(words: Sequence[str], view: str) -> Iterator[str]:
    return map(VIEWS[view], words)


def column(text: Text, numbers: Ints, by: int, outside: int) -> Ints:
    """For each token, the number of the word `by` places on. `numbers` has one for each word."""
    return text.shifted(numbers[text.tokens], by, outside) if by else np.take(numbers, text.tokens)
