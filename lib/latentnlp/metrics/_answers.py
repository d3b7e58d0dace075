"""Scoring a set of answers."""

import re
import unicodedata
from collections.abc import Iterable


def answer_f1(predicted: Iterable[str], gold: Iterable[str]) -> float:
    """From 0 to 1, by `plain_name`. Two empty answers agree."""
    ours, theirs = set(map(plain_name, predicted)), set(map(plain_name, gold))
    return 2 * len(ours & theirs) / (len(ours) + len(theirs)) if ours or theirs else 1.0


def plain_name(name: str) -> str:
    """In lower case, with no closing remark in brackets, as in `Troy (film)`."""
    spaced = unicodedata.normalize("NFC", name).replace("_", " ").strip().lower()
    return re.sub(r" \([^()]*\)$", "", spaced)
