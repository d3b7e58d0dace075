"""What a wiki's own links say: which phrases are names, of what, and what goes with what."""

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, Self

import numpy as np

from latentnlp.core._ragged import offsets_of
from latentnlp.core._stop_words import is_stop_word
from latentnlp.data import EntityFacts, LinkedText
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled
from latentnlp.kernels._logs import logs
from latentnlp.metrics._answers import plain_name

LONGEST_NAME = 5  # words
WINDOW = 12  # words on either side
_LEAST_SHARE = 0.02
_VECTOR_SIZE = 100


class AnchorLexicon:
    """Counts from linked `pages`, and the titles, types and neighbours of other `entities`.

    A phrase is its words in lower case, with spaces between them. A page's own title, less any
    remark in brackets, counts as one link to it.
    """

    def __init__(
        self, pages: Iterable[LinkedText], entities: Mapping[str, EntityFacts] | None = None
    ) -> None:
        self.pages, self.entities = list(dict.fromkeys(pages)), entities or {}
        self._numbers = {page: n for n, page in enumerate(self.pages)}
        self._links = defaultdict[str, Counter[str]](Counter)
        self._places = defaultdict[str, list[tuple[int, int, int]]](list)
        for number, page in enumerate(self.pages):
            for start, stop, title in page.links:
                self._links[phrase_of(page.words[start:stop])][title] += 1
                self._places[title].append((number, start, stop))
        self._titled = defaultdict[str, list[str]](list)
        self._certain = dict.fromkeys([*self.entities, *(x.title for x in self.pages if x.title)])
        for title in {**self._certain, **self._places}:
            self._titled[title_phrase(title)].append(title)
        self._phrases = {x for x in (*self._links, *self._titled) if any(map(str.isalpha, x))}
        split = (phrase.split() for phrase in self._phrases)
        self._prefixes = {
            " ".join(x[:n]) for x in split for n in range(1, min(len(x), LONGEST_NAME))
        }
        self._seen, self._capitalised = self._occurrences(self.pages)
        self.words = Counter(word.lower() for page in self.pages for word in page.words)
        self._spread = Counter(
            word for page in self.pages for word in set(map(str.lower, page.words))
        )
        self._nodes = {title: len(self.pages) + n for n, title in enumerate(self.entities)}
        self._remembered: dict[str, dict[str, float]] = {}
        self._messages: dict[LinkedText, Any] = {}
        self._left_out: tuple[int, Counter[tuple[str, str]], Counter[str], Counter[str]]
        self._left_out = -1, Counter(), Counter(), Counter()

    def without(self, page: LinkedText) -> Self:
        """The lexicon as if it had not read this page, but for the counts of single words."""
        if page not in self._numbers:
            return self
        view = copy.copy(self)
        links = Counter((phrase_of(page.words[i:j]), title) for i, j, title in page.links)
        view._left_out = self._numbers[page], links, *self._occurrences([page])
        return view

    def spans(self, words: Sequence[str]) -> Iterator[tuple[int, int, str]]:
        """Every run of up to five words that is one of its phrases."""
        lower = [word.lower() for word in words]
        for start, phrase in enumerate(lower):
            for stop in range(start + 1, min(start + LONGEST_NAME, len(lower)) + 1):
                if phrase in self._phrases:
                    yield start, stop, phrase
                if phrase not in self._prefixes or stop == len(lower):
                    break
                phrase = f"{phrase} {lower[stop]}"

    def commonness(self, phrase: str) -> dict[str, float]:
        """P(page | phrase), the likeliest first, without those under 2%."""
        counts = self._counts(phrase)
        counts.update(
            x for x in self._titled.get(phrase, ()) if x in self._certain or self._mentions(x)
        )
        total = counts.total()
        ranked = sorted(counts, key=lambda title: (-counts[title], -self.popularity(title), title))
        return {
            title: counts[title] / total
            for title in ranked
            if counts[title] >= _LEAST_SHARE * total
        }

    def link_count(self, phrase: str) -> int:
        return self._counts(phrase).total()

    def link_probability(self, phrase: str) -> float:
        """The share of its occurrences that are links, with half a link added to one occurrence."""
        return min(
            (self.link_count(phrase) + 0.5) / (self._seen[phrase] - self._left_out[2][phrase] + 1),
            1,
        )

    def capital_rate(self, phrase: str) -> float:
        """Smoothed in the same way."""
        _, _, seen, capitalised = self._left_out
        return (self._capitalised[phrase] - capitalised[phrase] + 0.5) / (
            self._seen[phrase] - seen[phrase] + 1
        )

    def popularity(self, title: str) -> int:
        """Its links and neighbours."""
        return len(self._mentions(title)) + len(self.entities.get(title, EntityFacts()).neighbours)

    def type(self, title: str) -> str:
        return self.entities.get(title, EntityFacts()).type

    def weighted(self, words: Iterable[str]) -> dict[str, float]:
        """Tf-idf over content words, of length 1."""
        counts, pages = (
            Counter(x for x in map(str.lower, words) if not is_stop_word(x)),
            len(self.pages) + 1,
        )
        weights = {x: n * (math.log(pages / (self._spread[x] + 1)) + 1) for x, n in counts.items()}
        length = math.sqrt(sum(x * x for x in weights.values()))
        return {word: weight / length for word, weight in weights.items()}

    def vector(self, title: str) -> dict[str, float]:
        """The heaviest words around the links to a page."""
        places = self._mentions(title)
        shared = len(places) == len(self._places.get(title, ()))
        if not shared or title not in self._remembered:
            sides = ((self.pages[n].words, i, j) for n, i, j in places)
            weights = self.weighted(x for own, i, j in sides for x in around(own, i, j))
            heaviest = dict(sorted(weights.items(), key=lambda item: -item[1])[:_VECTOR_SIZE])
            if not shared:
                return heaviest
            self._remembered[title] = heaviest
        return self._remembered[title]

    def relatedness(self, first: Sequence[str], second: Sequence[str]) -> tuple[Floats, Floats]:
        """(first, second) tables from the pages that link to each: their Jaccard index, and the
        relatedness of Milne and Witten (2008)."""
        sets, size = (
            [list(map(self._sources, x)) for x in (first, second)],
            len(self.pages) + len(self._nodes),
        )
        flat = [
            (np.fromiter(chain.from_iterable(x), np.int64), offsets_of(map(len, x))) for x in sets
        ]
        shared = _shared(*flat[0], *flat[1], size)
        sizes = [np.maximum(np.diff(offsets), 1.0) for _, offsets in flat]
        larger, smaller = np.maximum.outer(*sizes), np.minimum.outer(*sizes)
        distance = logs(larger / np.maximum(shared, 1)) / np.maximum(logs(size / smaller), 1e-9)
        return shared / np.maximum(larger + smaller - shared, 1), np.clip(1 - distance, 0, 1) * (
            shared > 0
        )

    def _counts(self, phrase: str) -> Counter[str]:
        own = self._left_out[1]
        return +Counter(
            {x: n - own[phrase, x] for x, n in self._links.get(phrase, Counter()).items()}
        )

    def _mentions(self, title: str) -> list[tuple[int, int, int]]:
        places, number = self._places.get(title, []), self._left_out[0]
        return places if number < 0 else [place for place in places if place[0] != number]

    def _sources(self, title: str) -> set[int]:
        neighbours = self.entities.get(title, EntityFacts()).neighbours
        return {n for n, _, _ in self._mentions(title)} | {
            self._nodes[x] for x in neighbours if x in self._nodes
        }

    def _occurrences(self, pages: Iterable[LinkedText]) -> tuple[Counter[str], Counter[str]]:
        found = [
            (x, is_capitalised(page.words[i:j]))
            for page in pages
            for i, j, x in self.spans(page.words)
        ]
        return Counter(x for x, _ in found), Counter(x for x, capitalised in found if capitalised)


def phrase_of(words: Iterable[str]) -> str:
    return " ".join(words).lower()


def title_phrase(title: str) -> str:
    return phrase_of(LinkedText.of(plain_name(title)).words)


def is_capitalised(words: Sequence[str]) -> bool:
    return bool(words) and words[0][0].isupper() and not words[-1][0].islower()


def around(words: Sequence[str], start: int, stop: int) -> list[str]:
    return [*words[max(start - WINDOW, 0) : start], *words[stop : stop + WINDOW]]


@compiled
def _shared(
    first: Ints, first_bounds: Ints, second: Ints, second_bounds: Ints, size: int
) -> Floats:
    counts, marks = np.zeros((len(first_bounds) - 1, len(second_bounds) - 1)), np.full(size, -1)
    for i in range(counts.shape[0]):
        marks[first[first_bounds[i] : first_bounds[i + 1]]] = i
        for j in range(counts.shape[1]):
            total = 0
            for at in range(second_bounds[j], second_bounds[j + 1]):
                total += marks[second[at]] == i
            counts[i, j] = total
    return counts
