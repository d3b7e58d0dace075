"""An invented wiki whose names are ambiguous, and short careless messages about the same things."""

import random
from functools import cache

from latentnlp.data._catalogue import DataUse
from latentnlp.data._linked import EntityFacts, LinkedText, Wiki, wikitext
from latentnlp.data.samples._grammar import SYLLABLES, TOPICS
from latentnlp.data.samples._phrases import lexicon

# For each type, the words that tend to come before its names.
_CUES = {
    "person": "with met",
    "location": "visiting near",
    "organisation": "joined backing",
    "film": "watching saw",
}
_CHATTER = "i we so just really the a of and love hate today again this that lol".split()
_CIRCLES = 8


@cache
def wiki() -> Wiki:
    """60 articles. Things fall into circles that are spoken of together, two to a topic."""
    draw = random.Random(1300)
    articles = [wikitext(_text(draw, 12, careless=False), f"Article {n}") for n in range(60)]
    entities = {title: EntityFacts(kind) for circle in _circles() for title, _, kind in circle}
    return Wiki([DataUse("sample_wiki", "sample")], articles, [], entities)


@cache
def linked_tweets() -> dict[str, list[LinkedText]]:
    """200 to "train" on, 80 for "dev", 150 for "test", and 300 "unlabelled"."""
    draw, sizes = random.Random(1301), {"train": 200, "dev": 80, "test": 150, "unlabelled": 300}
    found = {
        name: [wikitext(_text(draw, 2, careless=True)) for _ in range(n)]
        for name, n in sizes.items()
    }
    return found | {"unlabelled": [x._replace(links=()) for x in found["unlabelled"]]}


def _nouns(topic: str) -> list[str]:
    return [
        x.english[0] for x in lexicon() if x.topic == topic and x.kind in ("masculine", "feminine")
    ]


@cache
def _circles() -> list[list[tuple[str, str, str]]]:
    """Each thing's title, name and type. A film is named by a common noun."""
    draw = random.Random(1302)
    names = ["".join(draw.choices(SYLLABLES, k=3)).title() for _ in range(40)]
    circles = []
    for number in range(_CIRCLES):
        kinds = [*_CUES, *_CUES]
        own = [
            draw.choices(_nouns(TOPICS[number % 4])[:6] if x == "film" else names)[0].title()
            for x in kinds
        ]
        circles.append(
            [
                (f"{name} ({kind} {number + 1})", name, kind)
                for name, kind in dict(zip(own, kinds, strict=True)).items()
            ]
        )
    return circles


def _text(draw: random.Random, sentences: int, careless: bool) -> str:
    number = draw.choices(range(_CIRCLES), range(_CIRCLES + 3, 3, -1))[0]
    nouns, words, linked = _nouns(TOPICS[number % 4]), [], set()
    for _ in range(sentences):
        words += [*draw.choices(_CHATTER, k=2), *draw.choices(nouns, k=1 + (not careless))]
        title, name, kind = draw.choices(_circles()[number])[0]
        if draw.random() < 0.75:
            name = name.lower() if careless and draw.random() < 0.3 else name
            cue = draw.choices(_CUES[kind].split() if draw.random() < 0.6 else _CHATTER)[0]
            words += [cue, name if title in linked and not careless else f"[[{title}|{name}]]"]
            linked.add(title)
        words.append(".")
    return " ".join(words)
