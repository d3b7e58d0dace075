"""Sentences paired with meanings: the corpus type, and users' own files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import NamedTuple

from latentnlp.core import InputError, Meaning, Production, Term, parse_term
from latentnlp.data._catalogue import DataUse
from latentnlp.data._tables import read_table
from latentnlp.data._text import read_lines

_PAIR_COLUMNS = {
    "sentence": ("question", "utterance", "phrase", "text", "nl"),
    "meaning": ("query", "logical form", "logical_form", "mrl", "mr"),
}


class Example(NamedTuple):
    sentence: tuple[str, ...]
    meaning: Meaning


@dataclass(frozen=True, repr=False)
class SemanticCorpus:
    """A benchmark for semantic parsers.

    folds: for each fold, the positions in `examples` to test on; the rest are for training.
    names: phrases for the constants. facts: the database, if meanings can be run.
    open_categories: those whose values come from the sentence, such as numbers.
    commutes_from: for a production, the position from which its arguments may be reordered.
    word_labels: where the corpus has them, the production that expresses each word, by the
        example's position. They are for analysis, never for training.
    """

    source: DataUse
    examples: tuple[Example, ...]
    folds: tuple[tuple[int, ...], ...]
    names: tuple[Example, ...] = ()
    facts: tuple[Term, ...] = ()
    open_categories: tuple[str, ...] = ()
    commutes_from: Mapping[Production, int] = field(default_factory=dict)
    word_labels: Mapping[int, tuple[Production, ...]] = field(default_factory=dict)

    def split(self, fold: int) -> tuple[list[Example], list[Example]]:
        """The training and the test examples of one fold."""
        held_out = set(self.folds[fold])
        train = [example for n, example in enumerate(self.examples) if n not in held_out]
        return train, [self.examples[n] for n in self.folds[fold]]

    def __repr__(self) -> str:
        return f"<{self.source.name}: {len(self.examples)} examples, {len(self.folds)} folds>"


def read_pairs(path: str | PathLike[str], encoding: str | None = None) -> list[tuple[str, str]]:
    """(sentence, meaning) pairs from a TSV, CSV or JSON Lines file; the header is optional.

    A meaning is a nested call, `count(state(all))`, or an S-expression, `(pass (player 5))`. It
    comes back with regular spacing, as `str` of a predicted meaning has it.
    """
    pairs = []
    for line, (sentence, meaning) in read_table(path, _PAIR_COLUMNS, encoding):
        pairs.append((sentence, str(_term_at(path, line, meaning))))
    return pairs


def read_facts(path: str | PathLike[str], encoding: str | None = None) -> tuple[Term, ...]:
    """Prolog facts, one a line."""
    lines = [(number, line.strip()) for number, line in enumerate(read_lines(path, encoding), 1)]
    facts = [(number, line) for number, line in lines if line and not line.startswith("%")]
    if not facts:
        raise InputError.at(path, None, "has no facts")
    return tuple(_term_at(path, number, line.removesuffix(".")) for number, line in facts)


def _term_at(path: str | PathLike[str], line: int, text: str) -> Term:
    try:
        return parse_term(text)
    except InputError as error:
        raise InputError.at(path, line, f"in {text[:60]!r}: {error}") from None
