"""The sample grammar's English, roughened as real text is, to learn taggers from."""

import random
from functools import cache

from latentnlp.data._annotation import TaggingCorpus
from latentnlp.data._catalogue import DataUse
from latentnlp.data._tagged import TaggedSentence
from latentnlp.data.samples._grammar import Speaker
from latentnlp.data.samples._phrases import Word

_SLIPS = 1 / 250
_ODD_TAGS = ["FW", "LS", "SYM", "UH", "PDT", "RP"]
_ODD_CATEGORIES = [rf"(({x})\({x}))/{y}" for x in (r"s\np", "n/n", "s/s") for y in ("n", "pp")]
_ENDINGS = {"NN": "ment", "NNS": "ments", "JJ": "ful", "VB": "ize", "VBP": "ize", "VBZ": "izes"}
_ENDINGS |= {"VBD": "ized", "VBN": "ized", "VBG": "izing"}
_STEMS = [
    c + v + e for v in "aeiou" for e in "lmnprt" for c in ("bl", "dr", "fl", "gr", "sn", "tr")
]
_FUNCTION_VERBS = ("is", "are", "do", "does", "want", "wants", "think", "thinks")


@cache
def tagging(
    train: int = 300, raw: int = 400, supertags: bool = False, invented: float = 0.0
) -> TaggingCorpus:
    """So many sentences with Penn tags or CCG categories, so many raw, and 200 to test on.

    One training token in 250 has an outlandish tag. A share `invented` of the nouns, verbs and
    adjectives are nonsense such as "blanizes": a long tail of rare words with telling endings.
    """
    draw, odd = random.Random(0), _ODD_CATEGORIES if supertags else _ODD_TAGS
    chances = [1 / (rank + 1) for rank in range(len(_STEMS))]

    def token(word: Word, slips: float) -> tuple[str, str]:
        text, tag = word.text, word.category if supertags else word.tag
        if word.tag in _ENDINGS and text not in _FUNCTION_VERBS and draw.random() < invented:
            text = draw.choices(_STEMS, chances)[0] + _ENDINGS[word.tag]
        return text, draw.choices(odd)[0] if draw.random() < slips else tag

    def sentences(count: int, seed: int, slips: float = 0.0) -> list[TaggedSentence]:
        speaker = Speaker(seed)
        drawn = (speaker.sentence().english for _ in range(count))
        return [TaggedSentence.of(token(word, slips) for word in words) for words in drawn]

    labelled, test = sentences(train, 400, _SLIPS), sentences(200, 402)
    text = [words for words, _ in sentences(raw, 401)]
    return TaggingCorpus(DataUse("sample_grammar", "sample"), labelled, text, test)
