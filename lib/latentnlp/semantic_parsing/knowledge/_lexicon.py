"""A lexicon from text: a phrase may mean any predicate with which it shares entities."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from latentnlp.data import Statement
from latentnlp.semantic_parsing.knowledge._base import KnowledgeBase
from latentnlp.semantic_parsing.knowledge._forms import Entity, Join
from latentnlp.semantic_parsing.knowledge._questions import Words, split, tagged

LONGEST_PHRASE = 3
_UNARY_PROPERTY = ("profession",)


class Alignment(NamedTuple):
    """A predicate, and how many entities or pairs go with the phrase, with it, and with both."""

    predicate: str
    phrase_size: int
    predicate_size: int
    overlap: int
    best: bool


class AlignmentLexicon:
    """Phrases are the lemmas of their content words, so `was born in` is `bear`.

    `binaries` has each property, or path through an event, that holds between two entities with
    the phrase between them. It is listed in both directions. `unaries` has the types and
    professions of entities that are followed by `is a ... of`. Nothing is left out for being rare.
    """

    def __init__(self, base: KnowledgeBase, statements: Iterable[Statement] = ()) -> None:
        known = [x for x in statements if x.subject in base]
        pairs, members = (defaultdict[str, dict[Any, None]](dict) for _ in range(2))
        for statement, text in zip(
            known, tagged([split(" ".join(x.words)) for x in known]), strict=True
        ):
            if statement.object in base and 0 < len(text.content()) <= LONGEST_PHRASE:
                pairs[" ".join(text.content())][statement.subject, statement.object] = None
            if _is_definition(text) and text.content():
                members[" ".join(text.content())][statement.subject] = None
        found = {phrase: _binaries(base, list(own)) for phrase, own in pairs.items()}
        self.binaries = {phrase: entries for phrase, entries in found.items() if entries}
        self.unaries = {phrase: _unaries(base, list(own)) for phrase, own in members.items()}

    def _stored(self) -> dict[str, Any]:
        return {"binaries": self.binaries, "unaries": self.unaries}

    @classmethod
    def _restored(cls, stored: Mapping[str, Mapping[str, Sequence[Sequence[Any]]]]) -> Self:
        lexicon = cls.__new__(cls)
        lexicon.binaries, lexicon.unaries = (
            {phrase: [Alignment(*x) for x in own] for phrase, own in stored[kind].items()}
            for kind in ("binaries", "unaries")
        )
        return lexicon


def _is_definition(text: Words) -> bool:
    words = text.words
    return (
        len(words) > 3
        and words[0] in ("is", "was")
        and words[1] in ("a", "an", "the")
        and text.tags[-1] == "IN"
    )


def _binaries(base: KnowledgeBase, pairs: list[tuple[str, str]]) -> list[Alignment]:
    """A typed phrase's pairs are those that fit the binary's two types."""
    typed, shared = Counter[int](), Counter[int]()
    for pair in pairs:
        for answer, argument in (pair, pair[::-1]):
            fitting = np.array(base._fitting(argument), np.int64)
            fitting = fitting[
                np.isin(base._signatures[fitting, 0], base._types_of(answer))
            ].tolist()
            wanted = base._entities.numbers[answer]
            typed.update(fitting)
            shared.update(
                n
                for n in fitting
                if wanted in base._denotation(base._binaries[n].join(Entity(argument)))
            )
    most, binaries = max(shared.values(), default=0), base._binaries
    return [
        Alignment(str(binaries[n]), typed[n], binaries[n].size, x, x == most)
        for n, x in shared.most_common()
    ]


def _unaries(base: KnowledgeBase, entities: list[str]) -> list[Alignment]:
    names = [x for x, known in base._types.schema.items() if known.words == _UNARY_PROPERTY]
    shared = Counter(
        Join(name, Entity(value))
        for entity in entities
        for name in (base.type_property, *names)
        for value in base.execute(Join(name, Entity(entity), reverse=True))
    )
    most = max(shared.values(), default=0)
    return [
        Alignment(str(form), len(entities), len(base._denotation(form)), x, x == most)
        for form, x in shared.most_common()
    ]
