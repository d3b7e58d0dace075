"""Invented citations in several styles."""

import random
from collections.abc import Iterator, Sequence
from functools import cache

from latentnlp.core._tokens import FINE_TOKEN
from latentnlp.data._catalogue import DataUse
from latentnlp.data._fields import FieldCorpus
from latentnlp.data._tagged import TaggedSentence
from latentnlp.data.samples._grammar import SYLLABLES, TOPICS
from latentnlp.data.samples._phrases import lexicon

_SUBJECTS = "Farming Sailing Theatre Planning Fisheries Music Markets Weather".split()
_PLACES = "Ardena, CA|Corvia, NY|Halden, Australia|Glenmar|Port Tessel|Farrow".split("|")
_MONTHS = "March May June August October December".split()


@cache
def citations() -> FieldCorpus:
    """100 citations in each of the three labelled parts, and 200 with no labels."""
    draw = random.Random(800)
    drawn = [
        TaggedSentence.of(
            (w, name) for name, text in _fields(draw) for w in FINE_TOKEN.findall(text)
        )
        for _ in range(500)
    ]
    parts = drawn[:100], drawn[100:200], drawn[200:300], [each.words for each in drawn[300:]]
    return FieldCorpus(DataUse("sample_citations", "sample"), *parts)


def _fields(draw: random.Random) -> Iterator[tuple[str, str]]:
    def pick(options: Sequence[str]) -> str:
        return draw.choices(options)[0]

    def number(low: int, high: int) -> int:
        return low + int(draw.random() * (high - low))

    def person() -> str:
        name, initial = (pick(SYLLABLES) + pick(SYLLABLES)).title(), pick("ABDFKLMNPRST")
        return f"{name}, {initial}." if year_first else f"{initial}. {name}"

    def word(*kinds: str) -> str:
        return pick([e.english[0] for e in lexicon() if e.kind in kinds and e.topic == topic])

    year_first, topic, year, stop = (
        draw.random() < 0.35,
        pick(TOPICS),
        number(1975, 2005),
        pick(".,"),
    )
    yield "author", " and ".join(person() for _ in range(number(1, 4))) + stop * (not year_first)
    if year_first:
        yield "date", f"({year})."
    nouns = [word("masculine", "feminine") for _ in range(3)]
    title = f"{word('adjective')} {nouns[0]} {pick(['of', 'and', 'in', 'for'])} the {nouns[1]}"
    title += f": a {nouns[2]}" * (draw.random() < 0.25) + stop
    yield "title", f'"{title}"' if draw.random() < 0.25 else title
    kind, page = draw.random(), number(1, 400)
    if kind < 0.4:
        yield (
            "journal",
            pick(["Journal of {},", "{} Review,", "{} Letters,"]).format(pick(_SUBJECTS)),
        )
        yield "volume", f"{number(1, 40)}({number(1, 9)}),"
    elif kind < 0.75:
        if draw.random() < 0.25:
            yield "editor", f"In {person()} and {person()}, editors,"
        meeting = pick(["Proc. Workshop on", "Proceedings of the Meeting on", "Advances in"])
        yield "booktitle", f"{meeting} {pick(_SUBJECTS)},"
    elif kind < 0.88:
        yield "tech", f"{pick(['Technical Report', 'Tech. Rep.', 'Memo'])} {number(1, 99)},"
        yield "institution", f"College of {pick(_SUBJECTS)},"
    else:
        yield "publisher", f"{(pick(SYLLABLES) + pick(SYLLABLES)).title()} Press,"
    if kind < 0.75 and draw.random() < 0.8:
        yield "pages", f"{pick(['pp. ', 'pages ', ''])}{page}-{page + number(4, 30)},"
    if kind > 0.4 and draw.random() < 0.5:
        yield "location", f"{pick(_PLACES)}{pick([',', ',', ',', ''])}"
    if not year_first:
        yield "date", f"{pick(_MONTHS) if draw.random() < 0.3 else ''} {year}."
    if draw.random() < 0.07:
        yield "note", pick(["To appear.", "Submitted.", f"Reprinted in {year + 3}."])
