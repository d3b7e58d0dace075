"""An invented family of languages, whose sound laws are known."""

import random
from functools import cache

from latentnlp.data._catalogue import DataUse
from latentnlp.data._cognates import CognateCorpus, Cognates

_VOWELS = "aeiou"
_PARENTS = {"late": "proto", "east": "late", "west": "late", "north": "west", "south": "west"}
# The language, the old sound, the new ones, and what must stand before and after: "" is anything.
_LAWS = (
    ("late", "m", "", "", "#"),
    ("late", "u", "o", "", ""),
    ("late", "w", "v", "", ""),
    ("east", "k", "ʃ", "", "aei"),
    ("east", "s", "", "", "#"),
    ("west", "t", "d", _VOWELS, _VOWELS),
    ("west", "s", "es", "#", "ptk"),
    ("north", "v", "b", "", ""),
    ("north", "f", "h", "#", ""),
    ("south", "a", "ə", "", "#"),
    ("south", "n", "", _VOWELS, _VOWELS),
)
_REGULAR, _SPORADIC = 0.95, 0.01


def sound_laws() -> list[tuple[str, str, str]]:
    """The laws of `cognates`: the language that has the change, the old sound and the new ones."""
    return [(language, old, " ".join(new)) for language, old, new, *_ in _LAWS]


@cache
def cognates(count: int = 300) -> CognateCorpus:
    """Words along the tree "((east,(north,south)west)late)proto", with late and west left out.

    Each law applies 19 times in 20, and one sound in 100 changes at random on each branch.
    """
    draw, sets = random.Random(940), list[Cognates]()
    for _ in range(count):
        parts = [[*"ptkbdgfswmnlr", "st", "sp", "sk", "pr", "kl"], _VOWELS]
        parts += [[*"pttkkswmnnlr", "nt", "rb", "ld"], _VOWELS] * (1 + (draw.random() < 0.3))
        words = {"proto": "".join(draw.choices(x)[0] for x in [*parts, ["m", "m", "s", ""]])}
        for language, parent in _PARENTS.items():
            padded = f"#{words[parent]}#"
            contexts = (padded[n : n + 3] for n in range(len(words[parent])))
            words[language] = "".join(_changed(language, context, draw) for context in contexts)
        sets.append({name: tuple(words[name]) for name in ("proto", "east", "north", "south")})
    source = DataUse("sample_cognates", "sample")
    return CognateCorpus(source, ("proto", "east", "north", "south"), sets)


def _changed(language: str, context: str, draw: random.Random) -> str:
    before, sound, after = list(context)
    if draw.random() < _SPORADIC:
        return draw.choices(_VOWELS if sound in _VOWELS else "ptkbdgsmnlr")[0]
    for name, old, new, left, right in _LAWS:
        fits = before in (left or before) and after in (right or after)
        if (name, old) == (language, sound) and fits and draw.random() < _REGULAR:
            return new
    return sound
