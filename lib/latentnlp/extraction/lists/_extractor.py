"""Ranking a page's lists: by a log-linear model, or by how their paths end."""

from collections import Counter
from collections.abc import Iterable, Sequence
from os import PathLike
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._progress import progress
from latentnlp.core._saving import open_model, save_model
from latentnlp.extraction.lists._features import DENOTATION
from latentnlp.extraction.lists._page import Page, crossed
from latentnlp.kernels._arrays import Bools, Floats, Ints, Keys
from latentnlp.kernels._hashing import distinct, positions
from latentnlp.kernels._logs import logs
from latentnlp.learn import AdaGradRanker
from latentnlp.learn._adagrad import softmax
from latentnlp.tagging import Tagger

# A page, its list, and perhaps the category of the query.
Example: TypeAlias = tuple[str | Page, Sequence[str]] | tuple[str | Page, Sequence[str], str]

_KIND = "list extractor"
_FEATURES = ("structure", "attributes", "denotation", "query")
_SETTINGS = ("features", "l2", "rate", "passes", "seed")


class ExtractedList(NamedTuple):
    entities: tuple[str, ...]
    xpath: str
    probability: float


class ListExtractor:
    """Finds a page's main list, having seen only the ends of the lists of other pages.

    `features` are any of "structure", "attributes" (id and class), "denotation" (the texts), and
    "query" (the texts, crossed with the category of thing that is wanted).
    """

    def __init__(
        self,
        features: Iterable[str] = _FEATURES[:3],
        tagger: Tagger | None = None,
        *,
        l2: float = 0.01,
        rate: float = 0.1,
        passes: int = 5,
        seed: int = 0,
    ) -> None:
        self.features = list(features)
        if unknown := [name for name in self.features if name not in _FEATURES]:
            raise InputError.unknown("feature", unknown[0], _FEATURES)
        self.tagger, self.l2, self.rate, self.passes, self.seed = tagger, l2, rate, passes, seed
        self._keys, self._slots = distinct(np.empty(0, np.uint64))
        self._weights = np.zeros(0)

    def fit(self, examples: Iterable[Example], seeded: bool = False) -> Self:
        """A page is HTML or a `Page`. If `seeded`, only lists with the second entity compete."""
        usable, total = [], 0
        for source, entities, *category in progress(list(examples), "pages"):
            page, total = self._page(source), total + 1
            if (right := page.compatible(entities)).any():
                kept = _holding(page, entities[1] if seeded else None)
                keys, places = self._features(page, "".join(category))
                usable.append(
                    (keys, page._matrix[kept][:, places], right[kept], logs(page.paths[kept] / 1))
                )
        if not usable:
            raise InputError("no page has a list with the given first, second and last entities")
        self._keys, self._slots = distinct(np.concatenate([keys for keys, *_ in usable]))
        columns = [positions(keys, self._slots, self._keys).astype(np.int64) for keys, *_ in usable]
        ranker, random = (
            AdaGradRanker(self.rate, l2=self.l2 / total),
            np.random.default_rng(self.seed),
        )
        for _ in range(self.passes):
            for n in random.permutation(len(usable)):
                ranker.update(columns[n], *usable[n][1:])
        self._weights = ranker.read(np.arange(len(self._keys)))
        return self

    def extract(
        self, page: str | Page, count: int = 1, category: str = "", member: str | None = None
    ) -> list[ExtractedList]:
        """The likeliest different lists, or only those that hold `member`. There may be none."""
        if not len(self._keys):
            raise InputError("the extractor must be fitted first")
        page = self._page(page)
        keys, places = self._features(page, category)
        weights = np.append(self._weights, 0)[positions(keys, self._slots, self._keys)]
        scores = page._matrix @ np.bincount(places, weights, len(page._keys)) + logs(page.paths / 1)
        return _best(page, softmax(scores, _holding(page, member)), count)

    def predict(self, pages: Iterable[str | Page]) -> list[tuple[str, ...]]:
        """Each page's main list, which is empty if it has no list at all."""
        if isinstance(pages, str):
            raise InputError("expected a list of pages, not one string: use extract for one")
        return [found[0].entities if found else () for found in map(self.extract, pages)]

    def save(self, path: str | PathLike[str]) -> None:
        arrays = {"keys": self._keys, "weights": self._weights}
        tagger = {"tagger": self.tagger._as_array()} if self.tagger else {}
        save_model(
            path, _KIND, {name: getattr(self, name) for name in _SETTINGS}, {**arrays, **tagger}
        )

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        with open_model(path, _KIND) as (settings, arrays):
            model = cls(
                tagger=Tagger._from_array(arrays["tagger"]) if "tagger" in arrays else None,
                **settings,
            )
            model._keys, model._slots = distinct(arrays["keys"].astype(np.uint64))
            model._weights = arrays["weights"].reshape(len(model._keys))
        return model

    def _page(self, page: str | Page) -> Page:
        return page if isinstance(page, Page) else Page(page, self.tagger)

    def _features(self, page: Page, category: str) -> tuple[Keys, Ints]:
        """The keys of the features in use, and their columns in the page's matrix."""
        plain = np.flatnonzero(np.isin(page._groups, [_FEATURES.index(x) for x in self.features]))
        asked = np.flatnonzero((page._groups == DENOTATION) & ("query" in self.features))
        keys = np.concatenate([page._keys[plain], crossed(page._keys[asked], category)])
        return keys, np.concatenate([plain, asked])


class SuffixBaseline:
    """Picks the list with a path whose last five steps were most often right in training."""

    def __init__(self) -> None:
        self.counts = Counter[tuple[str, ...]]()

    def fit(self, examples: Iterable[tuple[Page, Sequence[str]]]) -> Self:
        self.counts = Counter()
        for page, entities, *_ in examples:
            for number in np.flatnonzero(page.compatible(entities)):
                self.counts.update(page._suffixes[number])
        return self

    def extract(self, page: Page, count: int = 1) -> list[ExtractedList]:
        """A tie goes to the longer list."""
        counts = np.array([max(self.counts[x] for x in own) for own in page._suffixes], float)
        scores = counts + 1 - 1 / np.array(list(map(len, page.lists)))
        return _best(page, scores / scores.sum(), count)


def _holding(page: Page, member: str | None) -> Bools:
    wanted = member and " ".join(member.split())
    return np.array([not wanted or wanted in own for own in page.lists], np.bool_)


def _best(page: Page, chances: Floats, count: int) -> list[ExtractedList]:
    """Lists with the same texts share their probability, and show the likeliest one's path."""
    totals, firsts = dict[tuple[str, ...], float](), dict[tuple[str, ...], int]()
    for n in np.argsort(-chances.round(12), kind="stable").tolist():
        if chances[n] > 0:
            totals[page.lists[n]] = totals.get(page.lists[n], 0.0) + float(chances[n])
            firsts.setdefault(page.lists[n], n)
    ranked = sorted(totals, key=lambda own: -round(totals[own], 12))[:count]
    return [ExtractedList(own, page.xpaths(firsts[own])[0], totals[own]) for own in ranked]
