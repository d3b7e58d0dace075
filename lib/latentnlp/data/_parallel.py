"""Parallel text and gold word links, from users' files."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from sys import intern
from typing import NamedTuple, TypeAlias

from latentnlp.core import InputError
from latentnlp.data._catalogue import DataUse
from latentnlp.data._text import read_numbered_lines

SentencePair: TypeAlias = tuple[Sequence[str], Sequence[str]]
_Path: TypeAlias = str | PathLike[str]

_SEPARATOR = "|||"
# Tools that read the links split at ASCII white space, so a no-break space is part of its word.
_TOKEN = re.compile(r"[^ \t\r\f\v]+")
_LINK = re.compile(r"([0-9]{1,9})([-?p])([0-9]{1,9})")
_WORKSHOP_LINK = re.compile(r"([0-9]{1,9})\s+([0-9]{1,9})\s+([0-9]{1,9})(\s+[SP])?(\s+[0-9.]+)?")


class GoldLinks(NamedTuple):
    """(source position, target position) links from 0. The possible ones include the sure."""

    sure: frozenset[tuple[int, int]]
    possible: frozenset[tuple[int, int]]


class AlignedText(NamedTuple):
    pairs: Sequence[SentencePair]
    gold: Sequence[GoldLinks]


@dataclass(frozen=True)
class ParallelCorpus:
    """Unlabelled sentence pairs, and two sets with gold links."""

    source: DataUse
    train: Sequence[SentencePair] = field(repr=False)
    dev: AlignedText = field(repr=False)
    test: AlignedText = field(repr=False)

    def text(self, size: int | None = None) -> list[SentencePair]:
        """The first `size` pairs, then the text of the gold sets, whose words a model must know."""
        return [*self.train[:size], *self.dev.pairs, *self.test.pairs]


@dataclass(frozen=True)
class TranslationCorpus:
    """Pairs to learn from, two sets of short ones to translate, and the tags of target words."""

    sources: Sequence[DataUse]
    train: Sequence[SentencePair] = field(repr=False)
    dev: Sequence[SentencePair] = field(repr=False)
    test: Sequence[SentencePair] = field(repr=False)
    tags: Mapping[str, str] = field(repr=False)


def unseen_short_pairs(
    pairs: Iterable[SentencePair], seen: Iterable[SentencePair]
) -> list[SentencePair]:
    """Those with 5 to 15 source words, less any whose source is in `seen` or came before."""
    known, kept = {source for source, _ in seen}, []
    for source, target in pairs:
        if 5 <= len(source) <= 15 and source not in known:
            known.add(source)
            kept.append((source, target))
    return kept


def read_parallel(
    path: _Path, target_path: _Path | None = None, encoding: str | None = None
) -> list[SentencePair]:
    """One pair for each line: `source ||| target`, or the same line of two files. Gzip is fine.

    A file with no `|||` at all may have one tab in its place. A blank line is a pair of empty
    sentences, so that the pairs keep the numbers of their lines.
    """
    lines = read_numbered_lines(path, encoding)
    if target_path is not None:
        others = read_numbered_lines(target_path, encoding)
        if len(lines) != len(others):
            cause = f"has {len(lines)} lines, but {target_path} has {len(others)}"
            raise InputError.at(path, None, cause)
        return list(zip(map(_tokens, lines), map(_tokens, others), strict=True))
    tabbed = not any(_SEPARATOR in line for line in lines)
    pairs: list[SentencePair] = []
    for number, line in enumerate(lines, 1):
        sides = line.split("\t" if tabbed else _SEPARATOR) if line.strip() else ["", ""]
        if len(sides) != 2:
            found = "none" if len(sides) == 1 or tabbed else len(sides) - 1
            cause = f"expected one {_SEPARATOR} between the source and the target, found {found}"
            raise InputError.at(path, number, cause)
        pairs.append((_tokens(sides[0]), _tokens(sides[1])))
    return pairs


def read_links(path: _Path, encoding: str | None = None) -> list[GoldLinks]:
    """Gold links, in either usual format.

    One line for each pair, with `i-j` for a sure link and `i?j` or `ipj` for a possible one,
    from 0. Or the 2003 workshop's `sentence i j S|P`, from 1, where position 0 is null.
    """
    lines = read_numbered_lines(path, encoding)
    if _WORKSHOP_LINK.fullmatch(next((line.strip() for line in lines if line.strip()), "")):
        links = workshop_links(path, lines)
        return [links.get(n, _gold([])) for n in range(1, max(links) + 1)]
    gold = []
    for number, line in enumerate(lines, 1):
        found = []
        for text in line.split():
            if not (match := _LINK.fullmatch(text)):
                raise InputError.at(path, number, f"{text!r} is not a link such as 0-1 or 0?1")
            found.append((int(match[1]), int(match[3]), match[2] == "-"))
        gold.append(_gold(found))
    return gold


def workshop_links(path: _Path, lines: list[str]) -> dict[int, GoldLinks]:
    found: dict[int, list[tuple[int, int, bool]]] = {}
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        match = _WORKSHOP_LINK.fullmatch(line.strip())
        if not match or not 0 < int(match[1]) <= 10_000_000:
            raise InputError.at(path, number, "expected a sentence from 1, two positions, S or P")
        sentence, i, j = map(int, match.groups()[:3])
        sure = "P" not in (match[4] or "")
        found.setdefault(sentence, []).extend([(i - 1, j - 1, sure)] if i and j else [])
    return {sentence: _gold(links) for sentence, links in found.items()}


def _gold(links: list[tuple[int, int, bool]]) -> GoldLinks:
    return GoldLinks(
        frozenset((i, j) for i, j, sure in links if sure), frozenset((i, j) for i, j, _ in links)
    )


def _tokens(line: str) -> tuple[str, ...]:
    # Interning keeps one string for each word, which is most of a large corpus's memory.
    return tuple(map(intern, line.split() if line.isprintable() else _TOKEN.findall(line)))
