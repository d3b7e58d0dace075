"""A language model of n-grams."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

EDGE = ""  # before a text's first word, and in place of the word after its last


class NgramModel:
    """Interpolated by Witten and Bell's rule, down to an even choice among the known words and one.

    A history gives the next shorter one a share of (distinct followers) / (those + its count).
    """

    def __init__(self, texts: Iterable[Sequence[str]], order: int = 3) -> None:
        if order < 1:
            raise ValueError("order must be at least 1")
        self.order = order
        followers = defaultdict[tuple[str, ...], Counter[str]](Counter)
        for text in texts:
            padded = (*[EDGE] * (order - 1), *text, EDGE)
            for end in range(order - 1, len(padded)):
                for size in range(order):
                    followers[padded[end - size : end]][padded[end]] += 1
        self._even = 1 / (len(followers.get((), ())) + 1)
        self._tables = {key: (x, x.total() + len(x)) for key, x in followers.items()}

    def log_probability(self, word: str, history: Sequence[str]) -> float:
        """Of `word` after the text so far. The empty word ends the text."""
        padded, chance = (*[EDGE] * self.order, *history[-self.order :]), self._even
        for size in range(self.order):
            if found := self._tables.get(padded[len(padded) - size :]):
                chance = (found[0].get(word, 0) + len(found[0]) * chance) / found[1]
        return math.log(chance)
