"""Tag dictionaries and tagged text, from users' files."""

import re
from itertools import groupby
from os import PathLike
from typing import TypeAlias

from latentnlp.core import UNTAGGED, InputError
from latentnlp.core._spreadsheets import unguarded
from latentnlp.data._annotation import TagDictionary, grouped
from latentnlp.data._conllu import UPOS, XPOS, Conllu, is_conllu
from latentnlp.data._tables import records
from latentnlp.data._tagged import TaggedSentence
from latentnlp.data._text import read_lines
from latentnlp.data._word_tables import read_word_table

_Path: TypeAlias = str | PathLike[str]

# A comma or a semicolon with no letter beside it is itself a tag.
_BETWEEN_TAGS = re.compile(r"\s+|(?<=\w)[,;]+|[,;]+(?=\w)")


def read_tag_dictionary(path: _Path, encoding: str | None = None) -> TagDictionary:
    """A word and its tags on each line, in cells or with spaces between. A word may repeat.

    A header may name the word's column and the tags' columns, and any others are then ignored.
    """
    lines = read_lines(path, encoding)
    if is_conllu(lines) and any(line.count("\t") >= 9 for line in lines):
        raise InputError.at(path, None, "is CoNLL-U text, not a dictionary. Give it as tagged text")
    if mark := _inline_mark(lines):
        pairs = [pair for s in _inline(path, lines, mark) for pair in zip(*s, strict=True)]
    else:
        header, rows = read_word_table(path, lines)
        worksheet, pairs = "count" in header, []  # from `tag suggest`, and partly filled in
        for line, (word, *cells) in (row for row in rows if row[1]):
            tags = [tag for cell in cells for tag in _BETWEEN_TAGS.split(cell) if tag]
            if not tags and not worksheet:
                raise InputError.at(path, line, f"{word!r} has no tag. Write _ to pass over a word")
            pairs += [(unguarded(word) if worksheet else word, tag) for tag in tags]
    plain = {tag for _, tag in pairs}
    found = grouped(
        (word, part)
        for word, tag in pairs
        for part in (tag.split("|") if plain >= set(tag.split("|")) else [tag])
        if part != UNTAGGED
    )
    if not found:
        raise InputError.at(path, None, "has no words with tags")
    return found


def read_tagged(
    path: _Path, encoding: str | None = None, xpos: bool = False
) -> list[TaggedSentence]:
    """CoNLL-U; or two columns, with blank lines between sentences; or `word|TAG` or `word/TAG`.

    The tags of CoNLL-U are its UPOS column, or else `xpos`. The tag `_` leaves a word untagged.
    """
    lines = read_lines(path, encoding)
    if is_conllu(lines):
        sentences = Conllu(path, lines, XPOS if xpos else UPOS).sentences
    elif mark := _inline_mark(lines):
        sentences = _inline(path, lines, mark)
    else:
        sentences = _columns(path, lines)
    if all(tag == UNTAGGED for _, tags in sentences for tag in tags):
        column = f" in its {'XPOS' if xpos else 'UPOS'} column" if is_conllu(lines) else ""
        raise InputError.at(path, None, f"has no tagged words{column}")
    return sentences


def read_analyses(path: _Path, encoding: str | None = None) -> dict[str, list[str]]:
    """A word, a tab and one analysis on each line, as foma's `flookup` prints. `+?` is none."""
    pairs = []
    rows = records(path, read_lines(path, encoding), 0, "\t")
    if not any(any(cells) for _, cells in rows):
        raise InputError.at(path, None, "has no analyses")
    for number, cells in rows:
        if any(cells) and (len(cells) < 2 or not all(cells[:2])):
            raise InputError.at(path, number, "expected a word, a tab and an analysis")
        if any(cells) and not cells[1].endswith("+?"):
            pairs.append(cells[:2])
    return grouped(pairs)


def _inline_mark(lines: list[str]) -> str | None:
    """The mark in most tokens. In a table, half of them at most are tags that hold one."""
    tokens = [line.split() for line in lines[:2000]]
    inner = [token[1:-1] for line in tokens for token in line]
    marks = [mark for mark in "|/" if sum(mark in token for token in inner) > 0.6 * len(inner)]
    several = any(len(line) > 1 for line in tokens)
    return marks[0] if marks and (several or marks == ["/"]) else None


def _inline(path: _Path, lines: list[str], mark: str) -> list[TaggedSentence]:
    sentences = []
    for number, line in enumerate(lines, 1):
        pairs = []
        for token in line.split():
            word, _, tag = token[:-1].rpartition(mark)  # the tag may be the mark itself
            if not word:
                raise InputError.at(path, number, f"{token!r} is not of the form word{mark}TAG")
            pairs.append((word, tag + token[-1]))
        sentences.append(TaggedSentence.of(pairs))
    return [sentence for sentence in sentences if sentence.words]


def _columns(path: _Path, lines: list[str]) -> list[TaggedSentence]:
    rows = read_word_table(path, lines)[1]
    for line, cells in rows:
        if cells and (len(cells) != 2 or len(cells[1].split()) != 1):
            cause = "expected CoNLL-U, a word and one tag, or tokens such as word|TAG or word/TAG"
            raise InputError.at(path, line, cause)
    blocks = groupby((cells for _, cells in rows), bool)
    return [TaggedSentence.of(block) for filled, block in blocks if filled]
