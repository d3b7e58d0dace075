"""Open categories: numbers and identifiers that a meaning copies from its sentence.

All the copied leaves of a category count as one production, so what is learned about `0.75` or
`"RP1"` carries over to values that training never met.
"""

from collections import Counter
from collections.abc import Collection, Container, Iterable, Iterator, Sequence
from typing import TypeAlias

from latentnlp.core import Meaning, Production, tokenize
from latentnlp.core._terms import is_quoted, quote, unquote
from latentnlp.core._tokens import is_number, plain_number

Span: TypeAlias = tuple[int, int, float]  # start, end, probability of the value

_COPY = "<copy>"


def copy_production(category: str) -> Production:
    return Production(category, (_COPY,))


def is_copy(production: Production) -> bool:
    return production.pieces == (_COPY,)


def _key(tokens: Sequence[str]) -> tuple[str, ...]:
    return tuple(plain_number(token.lower()) for token in tokens)


def _phrase(spelling: str) -> tuple[str, ...]:
    return _key(tokenize(unquote(spelling)))


def occurrences(phrases: Iterable[Sequence[object]], words: Sequence[object]) -> list[Span]:
    """The disjoint places where one of the phrases stands, longest phrase first."""
    spans: list[Span] = []
    for phrase in sorted(filter(None, phrases), key=len, reverse=True):
        for start in range(len(words)):
            end = start + len(phrase)
            if words[start:end] == phrase and all(e <= start or end <= s for s, e, _ in spans):
                spans.append((start, end, 1.0))
    return sorted(spans)


def enough_for_all(spans: list[list[Span]]) -> list[list[Span]]:
    """Free the leaves that a meaning has more often than the sentence mentions them."""
    return [found if spans.count(found) <= len(found) else [] for found in spans]


def copied_leaves(
    meaning: Meaning, tokens: Sequence[str], categories: Collection[str]
) -> list[list[Span]]:
    """For each node in pre-order, the spans it may copy: none unless it is an open leaf."""
    words, spans = _key(tokens), []
    for node in meaning.preorder():
        is_open = not node.children and node.production.category in categories
        spans.append(occurrences([_phrase(node.production.pieces[0])], words) if is_open else [])
    return enough_for_all(spans)


class Literals:
    """The values that each open category copied in training, as spelled there, with counts."""

    def __init__(self, counts: dict[str, Counter[str]]) -> None:
        self.counts = counts
        self._categories = {name: _Category(values) for name, values in self.counts.items()}
        self.copies_numbers = any(category.has_numbers for category in self._categories.values())

    def spans(self, category: str, tokens: Sequence[str], known: Container[str]) -> Iterator[Span]:
        """What a category may copy: numbers, values seen in any, and words outside `known`."""
        own, words = self._categories[category], _key(tokens)
        longest = max(other.longest for other in self._categories.values())
        for start in range(len(words)):
            for end in range(start + 1, min(start + longest, len(words)) + 1):
                phrase = words[start:end]
                if is_number(phrase[0]) and len(phrase) == 1:
                    allowed = own.has_numbers
                else:
                    allowed = own.has_words and (
                        any(phrase in other.seen for other in self._categories.values())
                        or all(
                            word not in known and word[:1].isalnum() and not is_number(word)
                            for word in phrase
                        )
                    )
                if allowed or phrase in own.seen:
                    yield start, end, own.probability(phrase)

    def probability(self, production: Production) -> float:
        return self._categories[production.category].probability(_phrase(production.pieces[0]))

    def leaf(self, category: str, tokens: Sequence[str]) -> Production:
        """The production that copying these tokens stands for."""
        return Production(category, (self._categories[category].spell(tokens),))


class _Category:
    def __init__(self, values: Counter[str]) -> None:
        self.seen: Counter[tuple[str, ...]] = Counter()
        self.spellings: dict[tuple[str, ...], str] = {}
        for spelling, count in values.most_common():
            self.seen[_phrase(spelling)] += count
            self.spellings.setdefault(_phrase(spelling), spelling)
        names = [unquote(value) for value in values]
        words = [name for name in names if not is_number(name)]
        self.has_words, self.has_numbers = bool(words), len(words) < len(names)
        self.longest = max(map(len, self.seen))
        self.word_mark = next((value[0] for value in values if is_quoted(value)), "")
        self.number_mark = "" if any(map(is_number, values)) else self.word_mark
        cases = (
            case for case in (str.lower, str.upper, str.title) if all(w == case(w) for w in words)
        )
        self.case = next(cases, None)

    def probability(self, phrase: tuple[str, ...]) -> float:
        """Witten-Bell. All numbers are one word to the model, and so are all new words."""
        if len(phrase) == 1 and is_number(phrase[0]):
            return 1.0
        return (self.seen[phrase] or len(self.seen)) / (self.seen.total() + len(self.seen))

    def spell(self, tokens: Sequence[str]) -> str:
        text = " ".join(tokens)
        if is_number(text):
            return quote(text, self.number_mark)
        if _key(tokens) in self.spellings:
            return self.spellings[_key(tokens)]
        return quote(self.case(text) if self.case else text, self.word_mark)
