"""The phrases of a text that may be names, the pages that each may mean, and their features."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from latentnlp.core._ragged import offsets_of
from latentnlp.core._stop_words import is_stop_word
from latentnlp.data import LinkedText
from latentnlp.data._linked import Link
from latentnlp.extraction.linking._lexicon import (
    AnchorLexicon,
    around,
    is_capitalised,
    phrase_of,
    title_phrase,
)
from latentnlp.kernels._arrays import Floats, Ints

TYPES = ("person", "location", "organisation", "TV show", "book", "film")
GROUPS = {
    "base": ("link probability", "link count", "stop word", "words", "commonness"),
    "capitals": ("capital rate",),
    "popularity": ("share of popularity", "popularity", "popularity by commonness"),
    "case": ("capitalised", "capital before", "capital after"),
    "types": TYPES,
    "tf-idf": ("tf-idf sum", "tf-idf mean"),
    "local": ("title match", "window cosine", "text cosine"),
}
NAMES = [name for names in GROUPS.values() for name in names]
OF_MENTIONS = (*GROUPS["base"][:4], *GROUPS["capitals"], *GROUPS["case"])
Span = tuple[int, int]


class Candidates:
    """Span i may mean `titles[offsets[i]:offsets[i + 1]]`, the commonest first.

    With no `spans`, they are the lexicon's phrases, less any inside a likelier link. Given spans
    are all kept, and a short name also takes the pages of an earlier and longer one that holds it.
    """

    def __init__(
        self,
        lexicon: AnchorLexicon,
        text: LinkedText,
        most: int = 10,
        spans: Iterable[Span] | None = None,
    ) -> None:
        self.lexicon, self.text = lexicon.without(text), text
        options = self._found() if spans is None else self._given(spans)
        self.spans = list(options)
        self.phrases = [phrase_of(text.words[start:stop]) for start, stop in self.spans]
        kept = [list(own.items())[:most] for own in options.values()]
        self.titles, self.offsets = (
            [title for own in kept for title, _ in own],
            offsets_of(map(len, kept)),
        )
        self.commonness = np.array([share for own in kept for _, share in own])
        self.owners = np.arange(len(kept)).repeat(np.diff(self.offsets))

    def links(self, chosen: Iterable[int]) -> list[Link]:
        """Choices are places in `titles`, or -1 for none."""
        return [(*self.spans[int(self.owners[n])], self.titles[n]) for n in chosen if n >= 0]

    def columns(self, names: Iterable[str]) -> Floats:
        return self._table[:, [NAMES.index(name) for name in names]]

    def best(self, scores: Floats) -> Ints:
        """Each span's highest, the first of equals."""
        return np.lexsort((-scores.round(9), self.owners))[self.offsets[:-1]]

    @cached_property
    def gold(self) -> Ints:
        """For each span, a page that the text links from any of its words, or -1."""
        linked = {(n, title) for start, stop, title in self.text.links for n in range(start, stop)}
        found = np.full(len(self.spans), -1)
        for n, (owner, title) in enumerate(zip(self.owners.tolist(), self.titles, strict=True)):
            if any((word, title) in linked for word in range(*self.spans[owner])):
                found[owner] = n
        return found

    @cached_property
    def jaccard(self) -> Floats:
        """(titles, titles), and zero within a span."""
        return self.lexicon.relatedness(self.titles, self.titles)[0] * self._apart

    @cached_property
    def votes(self) -> Floats:
        """Rel: the mean over spans of each title's Jaccard index with theirs, by commonness."""
        return (self.jaccard * self.commonness).sum(1) / max(len(self.spans), 1)

    @cached_property
    def cohesion(self) -> Floats:
        """The same, counting only each span's title with the most votes."""
        winners = self.best(self.votes)
        return (self.jaccard[:, winners] * self.commonness[winners]).sum(1) / max(
            len(self.spans), 1
        )

    @cached_property
    def pair_features(self) -> Floats:
        """(titles, titles, 4)."""
        own = self.columns(["commonness", "capital rate", "link probability"])
        return np.dstack([self.jaccard, own[:, None] * own * self._apart[:, :, None]])

    @property
    def _apart(self) -> Floats:
        return (self.owners[:, None] != self.owners) / 1

    def _found(self) -> dict[Span, dict[str, float]]:
        lexicon, spans = self.lexicon, list(self.lexicon.spans(self.text.words))
        pages = {x: lexicon.commonness(x) for x in {phrase for _, _, phrase in spans}}
        chances = {x: lexicon.link_probability(x) for x, own in pages.items() if own}
        known = {(start, stop): phrase for start, stop, phrase in spans if pages[phrase]}
        nested = {
            (i, j)
            for (start, stop), phrase in known.items()
            for i in range(start, stop)
            for j in range(i + 1, stop + 1)
            if (i, j) in known and chances[known[i, j]] < chances[phrase]
        }
        return {span: pages[phrase] for span, phrase in known.items() if span not in nested}

    def _given(self, spans: Iterable[Span]) -> dict[Span, dict[str, float]]:
        found, longer = {}, dict[str, dict[str, float]]()
        for start, stop in sorted(spans):
            words = self.text.words[start:stop]
            own = self.lexicon.commonness(phrase_of(words))
            if is_capitalised(words) and len(words) > 1 and own:
                longer |= dict.fromkeys(map(str.lower, words), own)
            elif is_capitalised(words):
                own = dict(
                    sorted(
                        (own | longer.get(phrase_of(words), {})).items(), key=lambda item: -item[1]
                    )
                )
            found[start, stop] = own
        return {span: own for span, own in found.items() if own}

    @cached_property
    def _table(self) -> Floats:
        lexicon, words, rows = self.lexicon, self.text.words, []
        whole, vectors = lexicon.weighted(words), {x: lexicon.vector(x) for x in set(self.titles)}
        popular = {title: lexicon.popularity(title) + 1 for title in vectors}
        shared = {
            x: ([own[word] for word in own if word in whole], _dot(own, whole))
            for x, own in vectors.items()
        }
        for n, ((start, stop), phrase) in enumerate(zip(self.spans, self.phrases, strict=True)):
            places = range(self.offsets[n], self.offsets[n + 1])
            base = lexicon.link_probability(phrase), math.log1p(lexicon.link_count(phrase)) / 5
            shape = all(map(is_stop_word, words[start:stop])), (stop - start) / 5
            case = [
                is_capitalised(words[max(i, 0) : j])
                for i, j in ((start, stop), (start - 1, start), (stop, stop + 1))
            ]
            window, total = (
                lexicon.weighted(around(words, start, stop)),
                sum(popular[self.titles[x]] for x in places),
            )
            for title, common in ((self.titles[x], self.commonness[x]) for x in places):
                share, (weights, cosine) = popular[title] / total, shared[title]
                row = [*base, *shape, common, lexicon.capital_rate(phrase)]
                row += [share, math.log(popular[title]) / 10, share * common, *case]
                row += [lexicon.type(title) == kind for kind in TYPES]
                row += [sum(weights), sum(weights) / max(len(weights), 1)]
                rows.append(
                    [*row, title_phrase(title) == phrase, _dot(window, vectors[title]), cosine]
                )
        return np.array(rows, float).reshape(-1, len(NAMES))


def as_text(text: str | LinkedText) -> LinkedText:
    return LinkedText.of(text) if isinstance(text, str) else text


def _dot(few: dict[str, float], many: dict[str, float]) -> float:
    return sum(weight * many.get(word, 0.0) for word, weight in few.items())
