"""Making a tweet look more like text."""

import math
import re
from collections import Counter
from itertools import accumulate

from latentnlp.data import LinkedText

_PARTS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+")
_LONGEST_WORD = 20


def normalise_tweet(text: str | LinkedText, words: Counter[str]) -> LinkedText:
    """Drop RT, addresses and symbols, and split hashtags, handles and run-together names.

    `words` counts known words in lower case, as `AnchorLexicon.words` does.
    """
    text, pieces = LinkedText.of(text) if isinstance(text, str) else text, list[list[str]]()
    for before, word in zip(("", *text.words), text.words, strict=False):
        if word == "RT" or "://" in word or not (word[0].isalnum() or word in ".,:;!?'&-"):
            pieces.append([])
        elif word.lower() in words or not (word.isascii() and word.isalnum()):
            pieces.append([word])
        elif len(parts := _PARTS.findall(word)) > 1 or before in ("#", "@"):
            pieces.append([x for part in parts for x in _segmented(part, words)])
        else:
            pieces.append([word])
    places = [0, *accumulate(map(len, pieces))]
    links = tuple(
        (places[i], places[j], title) for i, j, title in text.links if places[i] < places[j]
    )
    return LinkedText(tuple(word for own in pieces for word in own), links, text.title)


def _segmented(letters: str, words: Counter[str]) -> list[str]:
    """The likeliest words under a unigram model. An unknown one pays for each letter."""
    total = math.log(20 * len(words) + 2)  # tokens, roughly; summing them for each word is slow
    best: list[tuple[float, list[str]]] = [(0.0, [])]
    for stop in range(1, len(letters) + 1):
        options = []
        for start in {0, *range(max(stop - _LONGEST_WORD, 0), stop)}:
            piece = letters[start:stop]
            count = words[piece.lower()] * (len(piece) > 1 or piece.lower() in "ai")
            score = math.log(count) - total if count else -total - 1.5 * len(piece)
            options.append((best[start][0] + score, [*best[start][1], piece]))
        best.append(max(options))
    return best[-1][1]
