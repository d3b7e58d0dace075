"""Two invented languages that talk of the same things."""

import random
import re
from functools import cache

from latentnlp.core import InputError
from latentnlp.data._catalogue import DataUse
from latentnlp.data._monolingual import TextPair

_CONDITIONS = "parallel", "disjoint", "unrelated"
_NOUNS, _FRIENDS, _SENTENCES, _LENGTH = 260, 4, 700, 5
_ENDINGS = ["ty", "tion", "ic", "er", "", ""]
_RESPELLINGS = {"ty$": "dad", "tion$": "cion", "ic$": "ico", "er$": "or", "^st": "est", "ph": "f"}
_RESPELLINGS |= {"k": "qu", "w": "gu", "th": "t", "oo": "u", "ee": "i"}


@cache
def monolingual_texts(condition: str = "disjoint") -> TextPair:
    """Like `data.monolingual_texts`. Half of the nouns are cognates, by regular respellings.

    A sentence walks from each noun to one of its few friends. When the texts are "unrelated", the
    second language's nouns have a different half of their friends.
    """
    if condition not in _CONDITIONS:
        raise InputError.unknown("condition", condition, _CONDITIONS)
    draw, words = random.Random(970), dict[str, str]()

    def invented() -> str:
        onsets, vowels = "b d k l m n p ph r s st t th v w".split(), "a e i o u oo ee".split()
        return "".join(draw.choices(x)[0] for x in (onsets, vowels, onsets, vowels, _ENDINGS))

    while len(words) < _NOUNS:
        word = invented()
        other = word if draw.random() < 0.5 else invented()
        for old, new in _RESPELLINGS.items():
            other = re.sub(old, new, other)
        words |= {} if other in words.values() else {word: other}

    def near(noun: int) -> int:
        return (noun + round(draw.gauss(0, 12))) % _NOUNS

    def text(names: list[str], seed: int) -> list[tuple[str, ...]]:
        walker, walks = random.Random(seed), []
        for start in walker.choices(range(_NOUNS), k=_SENTENCES):
            walks.append([start])
            for _ in range(_LENGTH - 1):
                walks[-1].append(walker.choices(friends[walks[-1][-1]])[0])
        return [tuple(names[noun] for noun in walk) for walk in walks]

    friends = [[near(noun) for _ in range(_FRIENDS)] for noun in range(_NOUNS)]
    english = text(list(words), 0)
    for noun in range(_NOUNS * (condition == "unrelated")):
        friends[noun][::2] = near(noun), near(noun)
    texts = english, text(list(words.values()), int(condition != "parallel"))
    nouns, dictionary = (
        (frozenset(words), frozenset(words.values())),
        {k: frozenset([v]) for k, v in words.items()},
    )
    return TextPair((DataUse("sample_two_languages", "sample"),), texts, nouns, dictionary)
