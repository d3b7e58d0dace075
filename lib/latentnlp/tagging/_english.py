"""Penn Treebank tags and lemmas for English: by a trained tagger, or else by rule."""

import re
from collections.abc import Sequence
from functools import cache

from latentnlp import data
from latentnlp.tagging._tagger import Tagger

_CLOSED = {
    "DT": "a an the this that these those some any each every all no another both",
    "IN": "of in on at for from by with as into about over under between through during than near"
    " after before since until within without among against if because",
    "TO": "to",
    "CC": "and or but nor",
    "PRP": "i me we us you he him she it they them",
    "PRP$": "my our your his her its their",
    "WP": "who whom what",
    "WDT": "which",
    "WRB": "where when why how",
    "MD": "can could may might must shall should will would",
    "VBZ": "is does has",
    "VBP": "am are do have",
    "VBD": "was were did had",
    "VB": "be",
    "VBN": "been born",
    "POS": "'s",
    "RB": "not n't",
    "RP": "up out off down",
    "JJ": "many much other",
}
_CLOSED_TAGS = {word: tag for tag, words in _CLOSED.items() for word in words.split()}
_PARTS = {"N": "NOUN", "V": "VERB", "J": "ADJ", "R": "ADV"}


@cache
def english_tagger(lowercase: bool = False) -> Tagger:
    """Trained when first asked for, on the Wall Street Journal sample, or on that in lower case."""
    fold = str.lower if lowercase else str
    sentences = data.wsj_sample().sentences
    return Tagger().fit(tagged=[(list(map(fold, words)), tags) for words, tags in sentences])


def english_tags(
    sentences: Sequence[Sequence[str]], tagger: Tagger | None = None
) -> list[list[str]]:
    """With no tagger, each word is tagged alone, by a dictionary and by its shape."""
    return tagger.predict(sentences) if tagger else [list(map(_guessed, x)) for x in sentences]


@cache
def english_lemma(word: str, tag: str = "") -> str:
    """In lower case. Names, and words that the dictionary lacks, stay as they are."""
    if tag.startswith("NNP"):
        return word.lower()
    found = _lemmas(word.lower())
    fitting = found.get(_PARTS.get(tag[:1], "")) or found.get("VERB") or found.get("NOUN")
    return fitting[0] if fitting else word.lower()


@cache
def _guessed(word: str) -> str:
    low = word.lower()
    if low in _CLOSED_TAGS:
        return _CLOSED_TAGS[low]
    if not re.search(r"[^\W\d]", word):
        return "CD" if re.search(r"\d", word) else "."
    if word[0].isupper():
        return "NNP"
    found = _lemmas(low)
    noun, verb = (found.get(part, (None,))[0] for part in ("NOUN", "VERB"))
    if verb and (not noun or low.endswith("ed")):
        endings = {"ing": "VBG", "s": "VBZ", "": "VBN"}
        return "VB" if verb == low else next(x for end, x in endings.items() if low.endswith(end))
    if not noun and found.keys() & {"ADJ", "ADV"}:
        return "JJ" if "ADJ" in found else "RB"
    return "NNS" if noun and noun != low else "NN"


def _lemmas(word: str) -> dict[str, tuple[str, ...]]:
    import lemminflect

    return lemminflect.getAllLemmas(word)
