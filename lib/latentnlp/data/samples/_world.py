"""An invented world of people, films and places as triples, with questions and text about it."""

import random
import re
from collections.abc import Sequence
from functools import cache
from itertools import combinations

import numpy as np

from latentnlp.core._vocabulary import Vocabulary
from latentnlp.data._catalogue import DataUse
from latentnlp.data._freebase import Question, QuestionCorpus, Statement
from latentnlp.data._knowledge import WordKnowledge
from latentnlp.data._triples import Triples
from latentnlp.data.samples._grammar import SYLLABLES

_Fact = tuple[str, str, str]
_SIZES = {
    "person": 60,
    "film": 30,
    "city": 16,
    "country": 8,
    "language": 5,
    "currency": 5,
    "character": 60,
}
# A property's subjects and objects, the most objects of one subject, and phrases that state it.
_PROPERTIES = {
    "place_of_birth": ("person", "city", 1, "was born in|is a native of|grew up in"),
    "place_of_death": ("person", "city", 1, "died in|was killed in"),
    "home": ("person", "city", 2, "lives in|moved to|grew up in"),
    "nationality": ("person", "country", 1, "is a citizen of|lives in"),
    "directed_by": ("film", "person", 1, "was directed by|is a movie by"),
    "written_by": ("film", "person", 2, "was written by|is a movie by"),
    "filming_location": ("film", "city", 2, "was shot in"),
    "contained_by": ("city", "country", 1, "is a town in|lies in"),
    "official_language": ("country", "language", 2, ""),
    "currency": ("country", "currency", 1, ""),
}
# Ways to ask for a property's objects, or with `!` for its subjects, or with `#` for their number.
_QUESTIONS = {
    "place_of_birth": "where was X born|what is the birthplace of X|what town is X a native of",
    "place_of_death": "where did X die|in what city was X killed",
    "home": "where does X live|what town did X move to|where is the home of X",
    "nationality": "what country is X from|what is the nationality of X|where is X a citizen",
    "directed_by": "who directed X|who made X|who is the director of X",
    "!directed_by": "what films did X direct|what movies did X make",
    "written_by": "who wrote X|who is the author of X",
    "!written_by": "what did X write|what movies has X written",
    "filming_location": "where was X shot|where did they film X",
    "contained_by": "where is X|what country is X in",
    "!contained_by": "what cities are in X|what towns lie in X",
    "#contained_by": "how many cities are in X|how many towns does X have",
    "official_language": "what do they speak in X|what language does X use",
    "currency": "what money do they use in X|what is the currency of X",
    "role": "who did X play in Y|what character did X play in Y",
}


@cache
def world_questions() -> QuestionCorpus:
    """240 and 120 questions. Roles are events with an actor, a film and a character."""
    draw = random.Random(1100)
    facts, statements = _facts(draw), []
    for subject, name, value in facts:
        if name in _PROPERTIES and _PROPERTIES[name][3] and draw.random() < 0.5:
            statements.append(
                Statement(subject, _pick(draw, _PROPERTIES[name][3].split("|")).split(), value)
            )
    asked: dict[str, Question] = {}
    while len(asked) < 360:
        question = _question(draw, facts)
        asked[question.text] = question
    listed, sources = list(asked.values()), [DataUse("sample_world", "sample")]
    return QuestionCorpus(sources, Triples.of(facts), listed[:240], listed[240:], statements)


def world_paraphrases() -> list[tuple[str, str]]:
    """The ways of asking each question, in pairs, about things outside that world."""
    ways = [pair for text in _QUESTIONS.values() for pair in combinations(text.split("|"), 2)]
    return [
        (x.replace("X", name) + "?", y.replace("X", name) + "?")
        for name in SYLLABLES[3:7]
        for x, y in ways
    ]


@cache
def world_vectors() -> WordKnowledge:
    """A word's vector marks the kinds of question in whose wording, or property, it occurs."""
    texts = [re.findall("[a-z]+", f"{kind} {text}") for kind, text in _QUESTIONS.items()]
    rows = Vocabulary(word for text in texts for word in text).numbers
    table = np.array([[word in text for text in texts] for word in rows], float)
    return WordKnowledge(vectors=lambda: (rows, table), name="the sample world's vectors")


def _pick(draw: random.Random, choices: Sequence[str]) -> str:
    return draw.choices(choices)[0]


def _facts(draw: random.Random) -> list[_Fact]:
    words: dict[str, None] = {}
    while len(words) < 2 * sum(_SIZES.values()):
        words["".join(draw.choices(SYLLABLES, k=3)).title()] = None
    names = {
        kind: [
            " ".join(words.popitem()[0] for _ in range(1 + (kind == "person"))) for _ in range(size)
        ]
        for kind, size in _SIZES.items()
    }
    facts = [(name, "type", kind) for kind, own in names.items() for name in own]
    for name, (domain, range_, most, _) in _PROPERTIES.items():
        for subject in names[domain]:
            if domain != "person" or draw.random() < 0.7:
                facts += [
                    (subject, name, _pick(draw, names[range_]))
                    for _ in range(1 + int(most * draw.random()))
                ]
    for number, character in enumerate(names["character"]):
        parts = {
            "type": "role",
            "actor": _pick(draw, names["person"][:20]),
            "film": _pick(draw, names["film"]),
            "character": character,
        }
        facts += [(f"_:role{number}", name, value) for name, value in parts.items()]
    return list(dict.fromkeys(facts))


def _question(draw: random.Random, facts: Sequence[_Fact]) -> Question:
    kind = _pick(draw, list(_QUESTIONS))
    text = _pick(draw, _QUESTIONS[kind].split("|"))
    if kind == "role":
        parts = ([x[2] for x in facts if x[1] == name] for name in ("actor", "film", "character"))
        roles = list(zip(*parts, strict=True))
        pairs = [(text.replace("X", "{0}").replace("Y", "{1}").format(*x), x[2]) for x in roles]
    else:
        own = [
            (x, y) if kind[0] not in "!#" else (y, x)
            for x, name, y in facts
            if name == kind.lstrip("!#")
        ]
        pairs = [(text.replace("X", given), found) for given, found in own]
    text = _pick(draw, [x for x, _ in pairs])
    answers = [found for x, found in pairs if x == text]
    return Question(f"{text.lower()}?", (str(len(answers)),) if kind[0] == "#" else tuple(answers))
