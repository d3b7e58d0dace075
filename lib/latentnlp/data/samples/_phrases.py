"""Phrases that exist in English and French at once, which is how the samples know their links."""

import csv
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple


class Entry(NamedTuple):
    """`english` is the base form, then any irregular ones in the order of `english_forms`."""

    topic: str
    kind: str
    english: list[str]
    french: str


@dataclass(eq=False)
class Word:
    """An English token: its Penn tag, its CCG category, and its place in the dependency tree."""

    text: str
    tag: str
    category: str
    head: "Word | None" = None
    relation: str = "root"


class French(NamedTuple):
    """A French token, and the English word that it surely or only possibly renders."""

    text: str
    source: Word | None
    sure: bool = True


@dataclass
class Phrase:
    head: Word
    english: list[Word]
    french: list[French] = field(default_factory=list)
    plural: bool = False
    feminine: bool = False

    @classmethod
    def of(cls, text: str, tag: str, category: str, french: str) -> "Phrase":
        """One word. If French needs several for it, their links are possible and not sure."""
        word, rendering = Word(text, tag, category), french.split()
        return cls(word, [word], [French(part, word, len(rendering) == 1) for part in rendering])

    def attach(
        self, other: "Phrase", relation: str, before: bool = False, swap: bool = False
    ) -> "Phrase":
        """Add a dependent on one side. With `swap`, French has it on the other."""
        other.head.head, other.head.relation = self.head, relation
        self.english = other.english + self.english if before else self.english + other.english
        self.french = other.french + self.french if before != swap else self.french + other.french
        return self


@cache
def lexicon() -> list[Entry]:
    with Path(__file__).with_name("lexicon.tsv").open(encoding="utf-8") as file:
        rows = list(csv.reader(file, delimiter="\t"))[1:]
    return [Entry(topic, kind, english.split(), french) for topic, kind, english, french in rows]


def english_forms(entry: Entry) -> list[str]:
    """The base form, then -s, the past, the past participle and -ing."""
    base = entry.english[0]
    stem = base.removesuffix("e")
    regular = [base, f"{base}s", f"{stem}ed", f"{stem}ed", f"{stem}ing"]
    return entry.english + regular[len(entry.english) :]


def agreeing(french: str, feminine: bool, plural: bool) -> str:
    """A French adjective, participle or noun in this gender and number."""
    return french + "e" * (feminine and not french.endswith("e")) + "s" * plural
