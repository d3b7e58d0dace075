"""WordNet 3.0, from a package of the resources extra."""

from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from latentnlp.core._extras import extra_file
from latentnlp.data._glove import glove
from latentnlp.data._knowledge import Sense, WordKnowledge

_FILES = {"n": "noun", "v": "verb", "a": "adj", "r": "adv"}
_LINKS = (("@", "@i"), ("!",), ("%m", "%p", "%s"), ("&", "+", "=", "\\"))


@cache
def word_knowledge() -> WordKnowledge:
    """Princeton's WordNet 3.0, and Stanford's GloVe vectors of 50 dimensions for 400,000 words."""
    folder = extra_file("wn", "data/wordnet-3.0", "WordNet")
    lines, index, irregular = dict[str, str](), {}, {}
    for pos, name in _FILES.items():
        lines |= {pos + line[:8]: line for line in _entries(folder / f"data.{name}")}
        for cells in map(str.split, _entries(folder / f"index.{name}")):
            index[pos, cells[0]] = [pos + offset for offset in cells[-int(cells[2]) :]]
        for form, *lemmas in map(str.split, _entries(folder / f"{name}.exc")):
            irregular[pos, form] = lemmas
    return WordKnowledge(_Senses(lines), index, irregular, glove, "WordNet 3.0 and GloVe")


class _Senses(Mapping[str, Sense]):
    """A line is parsed when it is first wanted."""

    def __init__(self, lines: dict[str, str]) -> None:
        self._lines, self._parsed = lines, cache(_sense)

    def __getitem__(self, key: str) -> Sense:
        return self._parsed(self._lines[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self._lines)

    def __len__(self) -> int:
        return len(self._lines)


def _sense(line: str) -> Sense:
    head, _, gloss = line.partition("|")
    cells = head.split()
    end = 4 + 2 * int(cells[3], 16)
    pointers = [cells[at : at + 3] for at in range(end + 1, end + 1 + 4 * int(cells[end]), 4)]
    links = (
        tuple(pos.replace("s", "a") + offset for mark, offset, pos in pointers if mark in marks)
        for marks in _LINKS
    )
    words = tuple(word.partition("(")[0].lower() for word in cells[4:end:2])
    return Sense(words, gloss.strip(), *links)


def _entries(path: Path) -> list[str]:
    """The licence at the top of a file is indented."""
    return [line for line in path.read_text("latin-1").splitlines() if line[:1].strip()]
