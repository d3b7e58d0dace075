"""The file formats of the WASP semantic parser, in which GeoQuery and CLang are distributed."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from latentnlp.core import Meaning, Production
from latentnlp.data._semantic import Example
from latentnlp.data._text import read_lines

_PRODUCTION = re.compile(r"\*n:(\w+) -> (?:\(\{ (.*?) \}\))?\(\{ (.*?) \}\)(?: |$)")
_CHILD = re.compile(r"\*n:(\w+)")
_WORD_LABEL = re.compile(r"(\S+)-\[\w+:(\d+)\]")


class Record(NamedTuple):
    sentences: dict[str, tuple[str, ...]]  # by language
    meaning: Meaning
    word_labels: tuple[Production, ...]  # for the English words; may stop before the final mark


def parse_production(text: str) -> Production:
    """Read `*n:State -> ({ state ( *n:State ) })`, closing up the spaces between its tokens."""
    category, _, body = _parts(text)
    body = re.sub(r"""(['"]) (.*?) \1""", r"\1\2\1", body)
    if body[0] != "(":
        body = body.replace(" (", "(")
    body = re.sub(r"(?<=[({]) | (?=[)},])", "", body)
    parts = _CHILD.split(body)
    return Production(category, tuple(parts[0::2]), tuple(parts[1::2]))


def read_corpus(path: Path) -> dict[int, Record]:
    """The examples of a `corpus.xml`, by id."""
    records = {}
    for example in ElementTree.parse(path).iter("example"):
        productions = [parse_production(node.text or "") for node in example.iter("node")]
        if not productions:
            continue
        sentences = {nl.attrib["lang"]: tuple((nl.text or "").split()) for nl in example.iter("nl")}
        labelled = _WORD_LABEL.findall(example.findtext("augsyn[@lang='en']", ""))
        labels = tuple(productions[int(node)] for _, node in labelled)
        records[int(example.attrib["id"])] = Record(
            sentences, Meaning.from_preorder(productions), labels
        )
    return records


def read_name_rules(path: Path) -> Iterator[Example]:
    """The phrase and the constant of each rule in an `scfg-init-rules` file."""
    for line in filter(str.strip, read_lines(path)):
        yield Example(tuple(_parts(line)[1].split()), Meaning(parse_production(line)))


def read_commutation(path: Path) -> dict[Production, int]:
    """The productions that an `mrl-grammar` marks with `reorder-args`."""
    marked = (line.split(" reorder-args ") for line in read_lines(path) if "reorder-args" in line)
    return {parse_production(text): int(position) for text, position in marked}


def read_hybrid_corpus(path: Path) -> Iterator[tuple[int, Example]]:
    """The records of the later hybrid-tree releases: id, nl, mrl, then the productions."""
    for block in re.split(r"\n\s*\n", "\n".join(read_lines(path)).strip()):
        number, sentence, _, _, *productions = block.split("\n")
        meaning = Meaning.from_preorder(map(parse_production, productions))
        yield int(number.removeprefix("id:")), Example(tuple(sentence[3:].split()), meaning)


def read_ids(path: Path) -> list[int]:
    return [int(line) for line in read_lines(path) if line.strip()]


def _parts(text: str) -> tuple[str, str, str]:
    match = _PRODUCTION.match(text.strip())
    if match is None:
        raise ValueError(f"not a production: {text!r}")
    return match[1], match[2] or "", match[3]
