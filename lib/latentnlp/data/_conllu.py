"""CoNLL-U and CoNLL-X files, kept as lines so that writing a column changes nothing else."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from os import PathLike

from latentnlp.core import UNTAGGED, InputError
from latentnlp.data._tagged import TaggedSentence

FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL = range(1, 8)
_FIELDS = 10
_ID = re.compile(r"[0-9]+([-.][0-9]+)?")


def is_conllu(lines: Iterable[str]) -> bool:
    """By the first token's line. A damaged file counts, so that its error names the damage."""
    first = next((line for line in lines if line.strip() and not line.startswith("#")), "")
    cells = first.split("\t")
    return len(cells) > UPOS and _ID.fullmatch(cells[0].strip()) is not None


class Conllu:
    """Ranges such as 1-2 and empty nodes such as 1.1 are not words, and pass through."""

    def __init__(self, path: str | PathLike[str], lines: list[str], column: int = UPOS) -> None:
        self._lines, self._column = lines, column
        blocks: list[list[int]] = [[]]
        for number, line in enumerate(lines):
            cells = (
                line.rstrip("\t ").split("\t") if line.count("\t") >= _FIELDS else line.split("\t")
            )
            if not line.strip():
                blocks.append([])
            elif line.startswith("#"):
                continue
            elif len(cells) != _FIELDS:
                cause = f"has {len(cells)} tab-separated fields, where CoNLL-U has {_FIELDS}"
                raise InputError.at(path, number + 1, cause)
            elif not (match := _ID.fullmatch(cells[0].strip())) or not cells[1].strip():
                raise InputError.at(path, number + 1, "does not start with a number and a word")
            elif not match[1]:
                if cells[0] == "1":
                    blocks.append([])
                blocks[-1].append(number)
        self.blocks = [block for block in blocks if block]  # the lines of each sentence's words

    @cached_property
    def sentences(self) -> list[TaggedSentence]:
        return [
            TaggedSentence.of((row[FORM], row[self._column]) for row in map(self.cells, block))
            for block in self.blocks
        ]

    def cells(self, line: int) -> list[str]:
        return [cell.strip() or UNTAGGED for cell in self._lines[line].split("\t")[:_FIELDS]]

    def with_tags(self, tags: Iterable[Sequence[str]]) -> list[str]:
        return self.with_columns({self._column: tags})

    def with_columns(self, columns: Mapping[int, Iterable[Sequence[object]]]) -> list[str]:
        lines, numbers = list(self._lines), [number for block in self.blocks for number in block]
        for column, values in columns.items():
            flat = (value for sentence in values for value in sentence)
            for number, value in zip(numbers, flat, strict=True):
                cells = lines[number].split("\t")
                cells[column] = str(value)
                lines[number] = "\t".join(cells)
        while lines and not lines[-1].strip():
            lines.pop()
        return [*lines, ""]


def conllu_lines(sentences: Iterable[TaggedSentence], column: int = UPOS) -> Iterator[str]:
    """Sentences are numbered from 1. An empty one uses up its number, and is left out."""
    before, after = "\t_" * (column - 2), "\t_" * (_FIELDS - 1 - column)
    for number, (words, tags) in enumerate(sentences, 1):
        if words:
            yield f"# sent_id = {number}"
            yield f"# text = {' '.join(words)}"
            for place, (word, tag) in enumerate(zip(words, tags, strict=True), 1):
                yield f"{place}\t{word}{before}\t{tag}{after}"
            yield ""
