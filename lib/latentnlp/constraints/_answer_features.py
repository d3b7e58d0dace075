"""What each word of a question has to do with each word of a candidate answer."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from latentnlp.constraints._word_spaces import PILSA, GlossSpaces
from latentnlp.core import InputError, tokenize
from latentnlp.core._limits import check_length
from latentnlp.core._stems import stem
from latentnlp.core._stop_words import is_stop_word
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.data import Passage, WordKnowledge
from latentnlp.kernels._arrays import Floats
from latentnlp.learn._sparse import indicator_matrix

GROUPS = {
    "I": ("same word",),
    "L": ("same lemma",),
    "WN": ("synonym", "antonym", "hypernym", "hyponym"),
    "LS": ("synonymy", "antonymy", "is-a", "vectors", "company", "definitions"),
    "NE": ("same entity type",),
    "Ans": ("answer type",),
}
NAMES = [name for names in GROUPS.values() for name in names]

_NUMBERS = "CARDINAL QUANTITY MONEY PERCENT"
# The first pattern that fits the question from its wh-word on gives the types of its answer.
_ANSWER_TYPES = {
    r"when|(what|which) (year|date|day|month|time|century)s?": "DATE TIME",
    r"how (long|old|often)": f"DATE TIME {_NUMBERS}",
    r"how (many|much|far|fast|tall|high|big|large|deep|wide)": _NUMBERS,
    r"who|whom|whose": "PERSON ORGANIZATION NAME",
    r"where|(what|which) (country|city|state|town|place|continent)": "GPE LOCATION FAC NAME",
}
_MONTHS = "January February March April May June July August September October November December"
_WH_WORDS = ("what", "which", "who", "whom", "whose", "when", "where", "why", "how")
_LONGEST_PASSAGE = 1000


class Cells(NamedTuple):
    """The words kept from a question and from each candidate, and a table for each candidate.

    A table is (question words, candidate words, features), with no IDF.
    """

    question: list[str]
    candidates: list[list[str]]
    tables: list[Floats]


def as_passage(text: str | Passage) -> Passage:
    """Where entities are not given, capitals and digits stand for them."""
    words, entities = text if isinstance(text, Passage) else (tokenize(text), ())
    if isinstance(words, str) or len(entities) not in (0, len(words)):
        raise InputError("a passage needs a list of words, and an entity type for each or for none")
    check_length("a question or candidate", len(words), _LONGEST_PASSAGE)
    return Passage(tuple(words), tuple(entities or map(_guessed, words, range(len(words)))))


def content(passage: Passage, asking: bool = False) -> list[int]:
    """The positions that are not stop words. A question keeps its wh-words."""
    return [
        place
        for place, word in enumerate(passage.words)
        if not is_stop_word(word) or (asking and word.lower() in _WH_WORDS)
    ]


@lru_cache(maxsize=512)
def cells(
    question: Passage, candidates: tuple[Passage, ...], knowledge: WordKnowledge, graded: bool
) -> Cells:
    """Unless `graded`, the features of the group LS stay 0 and cost nothing."""
    places, kept = content(question, asking=True), list(map(content, candidates))
    asked = [question.words[place].lower() for place in places]
    words = [[c.words[n].lower() for n in ns] for c, ns in zip(candidates, kept, strict=True)]
    types = Vocabulary(word for sentence in words for word in sentence)
    by_type = np.zeros((len(asked), len(types), len(NAMES)))
    if by_type.size:
        found = _crisp(asked, types.words, knowledge)
        found += _graded(asked, types.words, knowledge) if graded else []
        by_type[:, :, : len(found)] = np.stack(found, 2)
        by_type[np.isin(asked, _WH_WORDS)] = 0
    wanted = [_wanted(question, place) for place in places]
    own, tables = np.array([question.entities[place] for place in places], str)[:, None], []
    for candidate, sentence, positions in zip(candidates, words, kept, strict=True):
        table = by_type[:, types.encode(sentence)]
        entities = np.array([candidate.entities[place] for place in positions], str)
        table[:, :, -2] = (own == entities) & (own != "")
        for row, fitting in enumerate(wanted):
            if fitting:
                table[row, :, -1] = np.isin(entities, fitting) & ~np.isin(sentence, asked)
        tables.append(table)
    return Cells(asked, words, tables)


def _crisp(asked: list[str], words: list[str], knowledge: WordKnowledge) -> list[Floats]:
    def overlap(first: Sequence[Sequence[str]], second: Sequence[Sequence[str]]) -> Floats:
        keys = Vocabulary(key for row in first for key in row)
        return 1.0 * (
            (indicator_matrix(first, keys) @ indicator_matrix(second, keys).T).toarray() > 0
        )

    def lemmas(word: str) -> tuple[str, ...]:
        return knowledge.lemmas(word) if knowledge.senses_of(word) else (word, stem(word))

    def linked(listed: list[str], link: str) -> list[list[str]]:
        return [sorted(knowledge.linked(word, link)) for word in listed]

    ours, theirs = ([knowledge.senses_of(word) for word in side] for side in (asked, words))
    return [
        overlap([[word] for word in asked], [[word] for word in words]),
        overlap(list(map(lemmas, asked)), list(map(lemmas, words))),
        overlap(ours, theirs),
        overlap(linked(asked, "opposites"), theirs),
        overlap(ours, linked(words, "broader")),
        overlap(linked(asked, "broader"), theirs),
    ]


def _graded(asked: list[str], words: list[str], knowledge: WordKnowledge) -> list[Floats]:
    polar, glosses = _spaces(knowledge)
    ours, theirs = ([knowledge.lemmas(word)[0] for word in side] for side in (asked, words))
    cosines, kinds = polar.cosines(ours, theirs), np.zeros((len(asked), len(words)))
    for row, senses in enumerate(set(knowledge.senses_of(word)) for word in asked):
        for column, above in enumerate(map(knowledge.ancestors, words)):
            steps = [above[key] for key in senses.intersection(above) if above[key]]
            kinds[row, column] = 1 / min(steps) if steps else 0
    vectors = np.einsum("qd,wd->qw", knowledge.vectors(asked), knowledge.vectors(words))
    return [
        np.maximum(cosines, 0),
        np.maximum(-cosines, 0),
        kinds,
        vectors.round(6),
        (glosses.company(theirs) @ glosses.company(ours).T).T.toarray(),
        (glosses.definitions(words) @ glosses.definitions(asked).T).T.toarray(),
    ]


@cache
def _spaces(knowledge: WordKnowledge) -> tuple[PILSA, GlossSpaces]:
    return PILSA.of(knowledge), GlossSpaces(knowledge)


def _wanted(question: Passage, place: int) -> list[str]:
    rest = " ".join(question.words[place : place + 2]).lower()
    fitting = (
        types for pattern, types in _ANSWER_TYPES.items() if re.match(rf"({pattern})\b", rest)
    )
    return next(fitting, "").split()


def _guessed(word: str, place: int) -> str:
    if re.fullmatch(r"(1\d|20)\d\ds?", word) or word in _MONTHS.split():
        return "DATE"
    return "CARDINAL" if word[:1].isdigit() else "NAME" * (place > 0 and word[:1].isupper())
