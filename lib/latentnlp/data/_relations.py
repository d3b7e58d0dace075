"""Sentences with typed mentions, and relations between them."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from latentnlp.data._catalogue import DataUse
from latentnlp.data._fetch import fetch
from latentnlp.data._split import Split
from latentnlp.data._text import read_lines


class RelationSentence(NamedTuple):
    """A mention is (start, end) in words. A relation is keyed by the numbers of two mentions.

    An unlabelled sentence has just its words and mentions.
    """

    words: Sequence[str]
    mentions: Sequence[tuple[int, int]]
    types: Sequence[str] = ()
    relations: Mapping[tuple[int, int], str] = {}


@cache
def conll2004() -> Split[RelationSentence]:
    """Roth and Yih's 1,441 sentences of news, with four entity types and five relations."""

    def part(name: str) -> list[RelationSentence]:
        text = "\n".join(read_lines(fetch("conll04", f"{name}.txt")))
        return [_sentence(block) for block in re.split(r"(?m)^#doc.*", text) if block.strip()]

    return Split(DataUse("conll04", "same"), *map(part, ("train", "dev", "test")))


def _sentence(block: str) -> RelationSentence:
    """A relation stands on the last token of one mention, and points to the last of another."""
    rows = [line.split("\t") for line in block.strip().split("\n")]
    mentions: list[tuple[int, int]] = []
    for place, row in enumerate(rows):
        if row[2] != "O":
            # Two mentions open with I-.
            goes_on = row[2][0] == "I" and mentions and mentions[-1][1] == place
            mentions.append((mentions.pop()[0] if goes_on else place, place + 1))
    ending = {end - 1: number for number, (_, end) in enumerate(mentions)}
    relations = {
        (ending[place], ending[int(target)]): name
        for place, row in enumerate(rows)
        for name, target in zip(*(re.findall(r"\w+", cell) for cell in row[3:5]), strict=True)
        if name != "N"
    }
    types = tuple(rows[start][2][2:] for start, _ in mentions)
    return RelationSentence(tuple(row[1] for row in rows), tuple(mentions), types, relations)
