"""Facts as (subject, property, object), from a table or from N-Triples."""

import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.data._tables import read_table
from latentnlp.data._text import read_lines
from latentnlp.kernels._arrays import Ints

_COLUMNS = {
    "subject": ("head", "entity", "s"),
    "property": ("predicate", "relation", "p"),
    "object": ("tail", "value", "o"),
}
_NODE = r"<[^<>\"\s]*>|_:\S*[^\s.]"
_STRING = r'"((?:[^"\\]|\\.)*)"'
_STATEMENT = re.compile(
    rf'\s*({_NODE})\s*(<[^<>"\s]*>)\s*({_NODE}|{_STRING}(?:@[\w-]+|\^\^<[^<>"\s]*>)?)\s*\.\s*(#.*)?'
)
_ESCAPES = {"t": "\t", "n": "\n", "r": "\r", "b": "\b", "f": "\f"}
_NAMING = ("label", "name", "pref label")


class Property(NamedTuple):
    """The types of a property's subjects and objects, and its words.

    A path that is stored as one property has `words` for each step. `inverse` are the words of
    the same property read from its object.
    """

    domain: str
    range: str
    words: tuple[str, ...]
    inverse: tuple[str, ...] = ()


@dataclass(frozen=True)
class Triples:
    """`facts` are rows of (entity, property, entity) numbers. An event's name is empty."""

    entities: Sequence[str] = field(repr=False)
    names: Sequence[str] = field(repr=False)
    properties: Sequence[str] = field(repr=False)
    facts: Ints = field(repr=False)
    schema: Mapping[str, Property] = field(default_factory=dict, repr=False)

    @classmethod
    def of(
        cls, facts: Iterable[Sequence[str]], schema: Mapping[str, Property] | None = None
    ) -> "Triples":
        """A property called `label` or `name` names its subject, which otherwise names itself.

        An id that begins with `_:` is an event, such as a marriage, which ties things together.
        """
        listed, labels = list(map(tuple, facts)), dict[str, str]()
        if not listed or any(len(fact) != 3 for fact in listed):
            raise InputError("expected facts, each with a subject, a property and an object")
        naming = {x for x in {fact[1] for fact in listed} if words_of(x) in _NAMING}
        for subject, _, label in (fact for fact in listed if fact[1] in naming):
            if subject not in labels or label.endswith('"@en'):
                labels[subject] = _own_name(label)
        kept = [fact for fact in listed if fact[1] not in naming]
        entities = Vocabulary(x for subject, _, value in kept for x in (subject, value))
        properties = Vocabulary(fact[1] for fact in kept)
        numbers = enumerate((entities, properties, entities))
        table = np.column_stack([own.encode(fact[n] for fact in kept) for n, own in numbers])
        names = [labels.get(entity) or _own_name(entity) for entity in entities.words]
        return cls(entities.words, names, properties.words, table, schema or {})


def read_triples(path: str | PathLike[str], encoding: str | None = None) -> Triples:
    """N-Triples, or a table with the columns `subject`, `property` and `object`."""
    lines = read_lines(path, encoding)
    first = next((x for x in map(str.strip, lines) if x and not x.startswith("#")), "")
    if first.startswith(("@prefix", "@base", "PREFIX ", "<?xml")):
        raise InputError.at(path, None, "is Turtle or RDF/XML. Convert it to N-Triples")
    if re.match(rf"({_NODE})\s*<", first):
        return Triples.of(_statements(path, lines))
    return Triples.of(row.values for row in read_table(path, _COLUMNS, encoding))


def words_of(identifier: str) -> str:
    """`place of birth`, from `/people/person/place_of_birth` or `<http://a.org/b#placeOfBirth>`."""
    last = re.split("[/#]", unquote(identifier.strip("<>/")))[-1]
    return " ".join(re.sub(r"(?<=[a-z])(?=[A-Z])|_s$|_", " ", last).lower().split())


def _own_name(identifier: str) -> str:
    def unescaped(match: re.Match[str]) -> str:
        code = match[1][1:]
        return chr(min(int(code, 16), sys.maxunicode)) if code else _ESCAPES.get(match[1], match[1])

    if literal := re.fullmatch(rf"{_STRING}(@[\w-]+|\^\^<.*>)?", identifier):
        return re.sub(r"\\(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|.)", unescaped, literal[1])
    if re.fullmatch("<.*>", identifier):
        identifier = unquote(re.split("[/#]", identifier.strip("<>/"))[-1])
    return "" if identifier.startswith("_:") else identifier.replace("_", " ")


def _statements(path: str | PathLike[str], lines: list[str]) -> Iterator[Sequence[str]]:
    for number, line in enumerate(lines, 1):
        if match := _STATEMENT.fullmatch(line):
            yield match.group(1, 2, 3)
        elif line.strip() and not line.lstrip().startswith("#"):
            raise InputError.at(path, number, "expected a subject, a property, an object and a dot")
