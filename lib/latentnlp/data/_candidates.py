"""Questions with candidate answer sentences."""

import re
from collections.abc import Sequence
from functools import cache
from os import PathLike
from typing import NamedTuple

from latentnlp.data._catalogue import DataUse
from latentnlp.data._fetch import fetch
from latentnlp.data._split import Split
from latentnlp.data._tables import read_table, yes_or_no
from latentnlp.data._text import read_lines

_COLUMNS = {"question": ("query",), "candidate": ("sentence", "answer", "passage")}
_LABEL = {"label": ("correct", "relevant")}
_BLOCK = re.compile(r"<(question|positive|negative)>\n(.*?)\n</\1>", re.S)
_WORDS, _ENTITIES = 0, 4


class Passage(NamedTuple):
    """`entities` has each word's entity type, such as PERSON, or "". It may be left out."""

    words: Sequence[str]
    entities: Sequence[str] = ()

    def __str__(self) -> str:
        return " ".join(self.words)


class CandidateSet(NamedTuple):
    """A question and sentences, as strings or passages; and if known, which of them answer it."""

    question: str | Passage
    candidates: Sequence[str | Passage]
    correct: Sequence[bool] = ()


@cache
def trec_qa() -> Split[CandidateSet]:
    """Wang, Smith and Mitamura's questions. `dev` and `test` keep those that have both labels.

    The correct candidates come first, so a tie must never be broken by position.
    """

    def part(name: str) -> list[CandidateSet]:
        found = []
        for text in "\n".join(read_lines(fetch("trecqa", f"{name}.xml"))).split("<QApairs")[1:]:
            kinds, blocks = zip(*_BLOCK.findall(text), strict=True)
            question, *candidates = map(_passage, blocks)
            correct = tuple(kind == "positive" for kind in kinds[1:])
            if len(set(correct)) > (name != "train"):
                found.append(CandidateSet(question, tuple(candidates), correct))
        return found

    return Split(DataUse("trecqa", "same"), *map(part, ("train", "dev", "test")))


def read_candidates(
    path: str | PathLike[str], encoding: str | None = None, labelled: bool = True
) -> list[CandidateSet]:
    """A table of `question`, `candidate` and, if `labelled`, a `label` of yes or no."""
    sets: dict[str, tuple[list[str], list[bool]]] = {}
    for line, cells in read_table(path, _COLUMNS | (_LABEL if labelled else {}), encoding):
        candidates, labels = sets.setdefault(cells[0], ([], []))
        candidates.append(cells[1])
        labels += [yes_or_no(path, line, cell) for cell in cells[2:]]
    return [CandidateSet(question, *lists) for question, lists in sets.items()]


def _passage(block: str) -> Passage:
    lines = [line.strip().split("\t") for line in block.split("\n")]
    return Passage(tuple(lines[_WORDS]), tuple(tag[:-2] for tag in lines[_ENTITIES]))
