"""Asking one's own database questions in plain words."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from typing import NamedTuple, Self, TypeAlias

from latentnlp.core import InputError, tokenize
from latentnlp.data._database import as_number, read_database
from latentnlp.data._tables import read_table
from latentnlp.semantic_parsing.dcs import DCSParser, Lexicon, Parse, Tree, World
from latentnlp.semantic_parsing.dcs._candidates import as_question
from latentnlp.semantic_parsing.dcs._values import Answer
from latentnlp.semantic_parsing.dcs._words import is_content, split_words
from latentnlp.semantic_parsing.domains._database import database_domain
from latentnlp.semantic_parsing.domains._schema import lookup_key, name_words

Given: TypeAlias = Iterable[str | float] | str | float

_WORD_COLUMNS = {"word": ("phrase",), "means": ("meaning",)}


class Reply(NamedTuple):
    """`answer` is None if there is no parse but a guess. `unknown` lists words never met before."""

    question: str
    answer: list[str | float] | None
    probability: float | None
    tree: Tree | None
    unknown: list[str]


class Answerer:
    """A DCS parser whose predicates and triggers come from a database's schema and contents."""

    def __init__(self, parser: DCSParser) -> None:
        self.parser = parser

    @classmethod
    def for_database(
        cls,
        path: str | PathLike[str],
        words: str | PathLike[str] | None = None,
        *,
        encoding: str | None = None,
        beam: int = 100,
        rounds: int = 5,
        seed: int = 0,
    ) -> Self:
        """An untrained answerer for a SQLite file or a folder of CSV files.

        `words` is a table with the columns `word` and `means`: a table, a column or a value.
        """
        world, lexicon = database_domain(read_database(path, encoding))
        if words is not None:
            lexicon = _with_words(world, lexicon, words, encoding)
        return cls(DCSParser(world, lexicon, beam=beam, rounds=rounds, seed=seed))

    def fit(self, examples: Iterable[tuple[str, Given]]) -> Self:
        """Learn from questions and their answers: a value, or a list of values in any order."""
        self.parser.fit([(question, _Expected(given)) for question, given in examples], _matches)
        return self

    def ask(self, question: str) -> Reply:
        unknown = self.parser.unknown_words(question)
        for tree, answer, probability in self._best(question):
            values = sorted(answer, key=lambda value: (isinstance(value, str), value))
            plain = [int(v) if isinstance(v, float) and v.is_integer() else v for v in values]
            return Reply(question, plain, probability, tree, unknown)
        return Reply(question, None, None, None, unknown)

    def is_right(self, question: str, answer: Given) -> bool:
        """Whether the most probable answer is this one."""
        return any(_matches(found.answer, _Expected(answer)) for found in self._best(question))

    def can_explain(self, question: str, answer: Given) -> bool:
        """Whether any tree in the beam has this answer. Training learns only from those that do."""
        expected = _Expected(answer)
        return any(_matches(found.answer, expected) for found in self.parser.answers(question))

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model, with a copy of the database's contents."""
        self.parser.save(path)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        return cls(DCSParser.load(path))

    def _best(self, question: str) -> list[Parse]:
        """The best answer, or none where any answer would be a guess.

        That is so if the question has a name that the database lacks, or if nothing ties it to
        the database but learned words, and it also has unknown ones or no content at all.
        """
        lexicon, words = self.parser.lexicon, as_question(question)
        unknown = self.parser.unknown_words(words)
        capitalised = {w for t in tokenize(question)[1:] if t[0].isupper() for w in split_words(t)}
        stems, triggers = lexicon.triggers(words)
        anchored = any(lexicon.is_listed(stems[start:end], p) for start, end, p in triggers)
        has_content = any(map(is_content, words.words))
        if capitalised.intersection(unknown) or not (anchored or (has_content and not unknown)):
            return []
        return self.parser.answers(words)[:1]


class _Expected:
    """An answer as a person wrote it: in any case, and with a lone number perhaps rounded."""

    def __init__(self, given: Given) -> None:
        values: Sequence[str | float] = (
            [given] if isinstance(given, str | float | int) else list(given)
        )
        self.keys = frozenset(map(_key, values))
        self.ranges: list[tuple[float, float]] = []
        for decimal_comma in (False, True) if len(values) == 1 else ():
            text = str(values[0]).strip()
            if (magnitude := as_number(text, decimal_comma)) is not None:
                decimals = text.partition("," if decimal_comma else ".")[2]
                slack = 0.5001 * 10.0 ** -len(decimals) if decimals else 0
                self.ranges.append((magnitude - slack, magnitude + slack))


def _key(value: str | float) -> str:
    magnitude = as_number(value) if isinstance(value, str) else float(value)
    return lookup_key(str(value)) if magnitude is None else f"{magnitude:.11g}"


def _matches(found: Answer, expected: _Expected) -> bool:
    if len(found) < len(expected.keys):
        return False
    only = next(iter(found)) if len(found) == 1 else None
    if isinstance(only, float) and any(low <= only <= high for low, high in expected.ranges):
        return True
    keys = set()
    for value in found:
        keys.add(key := _key(value))
        if key not in expected.keys:
            return False
    return keys == expected.keys


def _with_words(
    world: World, lexicon: Lexicon, path: str | PathLike[str], encoding: str | None
) -> Lexicon:
    """Each word triggers what the name that it means does. `-age` means low age."""
    targets: dict[str, list[str]] = {}
    for phrase, predicate in (*lexicon.function_words, *lexicon.prototypes, *lexicon.values):
        targets.setdefault(phrase, []).append(predicate)
        if f"neg_{predicate}" in world.predicates:
            targets.setdefault(f"-{phrase}", []).append(f"neg_{predicate}")
    added = []
    for line, (word, means) in read_table(path, _WORD_COLUMNS, encoding):
        as_column = "-" * means.startswith("-") + " ".join(name_words(means))
        found = (
            targets.get(lookup_key(means))
            or targets.get(as_column)
            or targets.get(as_column.removesuffix(" id"))
        )
        if not found:
            raise InputError.at(
                path, line, InputError.unknown("table, column or value", means, targets)
            )
        # "oldest" is read as "most old", so it is "old" that needs the entry.
        words = split_words(word)
        phrase = words[1] if len(words) == 2 and words[0] in ("most", "more") else word
        added += [(phrase, predicate) for predicate in found]
    return replace(lexicon, prototypes=[*lexicon.prototypes, *added])
