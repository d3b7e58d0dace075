"""Pairs of sentences with a yes or a no: paraphrase and entailment."""

import html
import re
from functools import cache
from os import PathLike
from typing import NamedTuple

from latentnlp.core import InputError
from latentnlp.data._catalogue import DataUse
from latentnlp.data._fetch import fetch
from latentnlp.data._nltk import zipped_texts
from latentnlp.data._split import Split, dealt
from latentnlp.data._tables import read_table, yes_or_no
from latentnlp.data._text import read_lines
from latentnlp.data._trees import ParsedSentence

_COLUMNS = {
    "first": ("sentence1", "sentence 1", "text1", "text", "premise", "#1 string"),
    "second": ("sentence2", "sentence 2", "text2", "hypothesis", "#2 string"),
}
_LABEL = {"label": ("quality", "paraphrase", "entailment", "gold_label")}
_RTE_PAIR = re.compile(
    r'<pair [^>]*(?:value|entailment)="(\w+)".*?<t>(.*?)</t>\s*<h>(.*?)</h>', re.S
)


class LabelledPair(NamedTuple):
    """For entailment, the label says whether the first implies the second. None is unknown."""

    first: str | ParsedSentence
    second: str | ParsedSentence
    label: bool | None = None


@cache
def msr_paraphrase() -> Split[LabelledPair]:
    """The usual 1,725 test pairs. Of the 4,076 for training, every fifth is `dev`."""

    def part(name: str) -> list[LabelledPair]:
        lines = read_lines(fetch("msr_paraphrase", f"msr_paraphrase_{name}.txt"))[1:]
        rows = (line.split("\t") for line in lines if line)
        return [LabelledPair(row[3], row[4], row[0] == "1") for row in rows]

    return _with_dev(DataUse("msr_paraphrase", "same"), part("train"), part("test"))


@cache
def rte(challenge: int = 3) -> Split[LabelledPair]:
    """Challenge 1, 2 or 3. Of its development pairs, every fifth is `dev` and the rest `train`."""
    if challenge not in (1, 2, 3):
        raise InputError(f"the challenge must be 1, 2 or 3, not {challenge}")

    def part(name: str) -> list[LabelledPair]:
        found = _RTE_PAIR.findall(
            html.unescape(zipped_texts("rte", f"rte{challenge}_{name}.xml")[0])
        )
        return [LabelledPair(text, claim, label in ("YES", "TRUE")) for label, text, claim in found]

    return _with_dev(DataUse("nltk", "substitute"), part("dev"), part("test"))


def read_sentence_pairs(
    path: str | PathLike[str], encoding: str | None = None, labelled: bool = True
) -> list[LabelledPair]:
    """A table with the columns `first`, `second` and, if `labelled`, a `label` of yes or no."""
    rows = read_table(path, _COLUMNS | (_LABEL if labelled else {}), encoding)
    return [
        LabelledPair(cells[0], cells[1], yes_or_no(path, line, cells[2]) if labelled else None)
        for line, cells in rows
    ]


def _with_dev(
    source: DataUse, train: list[LabelledPair], test: list[LabelledPair]
) -> Split[LabelledPair]:
    split = dealt(source, [[pair] for pair in train], "ttttd")
    return Split(source, split.train, split.dev, test)
