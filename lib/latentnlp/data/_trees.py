"""Dependency trees, and their files in CoNLL-U or CoNLL-X."""

from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path
from sys import intern
from typing import NamedTuple, TypeAlias

from latentnlp.core import UNTAGGED, InputError
from latentnlp.core._files import write_text
from latentnlp.core._heads import flaw
from latentnlp.data._conllu import DEPREL, FEATS, FORM, HEAD, LEMMA, UPOS, XPOS, Conllu
from latentnlp.data._text import read_lines

_Path: TypeAlias = str | PathLike[str]


class ParsedSentence(NamedTuple):
    """Heads count words from 1, and a root's is 0. What is not known is empty.

    `tags` is the fourth column of a CoNLL file (UPOS or CPOSTAG), and `fine_tags` the fifth.
    """

    words: Sequence[str]
    tags: Sequence[str]
    heads: Sequence[int] = ()
    labels: Sequence[str] = ()
    lemmas: Sequence[str] = ()
    fine_tags: Sequence[str] = ()
    features: Sequence[str] = ()

    def column(self, name: str) -> Sequence[str]:
        """A field as text, with "_" for each word if it is empty."""
        values = getattr(self, name)
        if len(values) not in (0, len(self.words)):
            raise InputError(f"a sentence of {len(self.words)} words has {len(values)} {name}")
        return list(map(str, values)) or [UNTAGGED] * len(self.words)


def read_treebank(path: _Path, encoding: str | None = None) -> list[ParsedSentence]:
    """CoNLL-U or CoNLL-X. Columns 9 and 10, multiword ranges and empty nodes are not read.

    A sentence whose heads are all "_" is yet to be parsed.
    """
    if not (trees := parsed_lines(path, read_lines(path, encoding))):
        raise InputError.at(path, None, "has no sentences")
    return trees


def parsed_lines(path: _Path, lines: list[str], checked: bool = True) -> list[ParsedSentence]:
    file, trees = Conllu(path, lines), []
    for block in file.blocks:
        columns = [tuple(map(intern, c)) for c in zip(*map(file.cells, block), strict=True)]
        unparsed = set(columns[HEAD]) == {UNTAGGED}
        for place, line in enumerate(block):
            number, head = columns[0][place], columns[HEAD][place]
            if int(number) != place + 1:
                raise InputError.at(
                    path, line + 1, f"is numbered {number}, but is word {place + 1}"
                )
            if not unparsed and not head.isdecimal():
                raise InputError.at(path, line + 1, f"the head {head!r} is not a word's number")
        heads = () if unparsed else tuple(map(int, columns[HEAD]))
        if checked and (found := flaw(heads)):
            raise InputError.at(path, block[found[0]] + 1, found[1])
        labels, *others = (
            () if set(columns[n]) == {UNTAGGED} else columns[n]
            for n in (DEPREL, LEMMA, XPOS, FEATS)
        )
        trees.append(ParsedSentence(columns[FORM], columns[UPOS], heads, labels, *others))
    return trees


def write_treebank(
    path: _Path,
    trees: Iterable[ParsedSentence],
    comments: bool = True,
    original: _Path | None = None,
    encoding: str | None = None,
) -> None:
    """Write CoNLL-U in UTF-8, or with no `comments` CoNLL-X.

    Given the `original` file of these sentences, in `encoding`, it copies that and changes only
    the heads and labels.
    """
    listed = list(trees)
    if original is None:
        lines = list(_lines(listed, comments))
    else:
        file = Conllu(original, read_lines(original, encoding))
        if [tuple(s.words) for s in file.sentences] != [tuple(tree.words) for tree in listed]:
            raise InputError.at(original, None, "does not hold the sentences of these trees")
        columns = {HEAD: "heads", DEPREL: "labels"}
        lines = file.with_columns({n: [t.column(c) for t in listed] for n, c in columns.items()})
    try:
        write_text(Path(path), "".join(f"{line}\n" for line in lines))
    except OSError as error:
        raise InputError.at(path, None, f"cannot be written ({error.strerror})") from None


def _lines(trees: list[ParsedSentence], comments: bool) -> Iterator[str]:
    names = "words", "lemmas", "tags", "fine_tags", "features", "heads", "labels"
    for number, tree in enumerate(trees, 1):
        rows = list(zip(*map(tree.column, names), strict=True))
        if any(not cell or set(cell) & set("\t\n\r") for row in rows for cell in row):
            raise InputError(f"sentence {number} has a field that is empty, or a tab or line break")
        if rows and comments:
            yield from (f"# sent_id = {number}", f"# text = {' '.join(tree.words)}")
        yield from ("\t".join([str(n), *row, "_", "_"]) for n, row in enumerate(rows, 1))
        if rows:
            yield ""
