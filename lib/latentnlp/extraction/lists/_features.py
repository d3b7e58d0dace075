"""Features of a list: turn each member into a token, and describe the tokens' histogram."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from latentnlp.core._ragged import offsets_of
from latentnlp.core._tokens import FINE_TOKEN
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.extraction.lists._predicates import Nodes, Selection
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled
from latentnlp.tagging import Tagger, english_tags

STRUCTURE, ATTRIBUTES, DENOTATION = range(3)
ANCESTORS = 5
_HOLES = ("no hole", "head hole", "tail hole", "head and tail holes", "inner hole")
_SHARES = 5  # bins between 0 and 1, which have bins of their own


class Measure(NamedTuple):
    """One number for each list, or for the `rows` named. It may be a place among `labels`."""

    name: str
    group: int
    values: Floats
    labels: Sequence[str] | None = None
    is_share: bool = True
    rows: Ints | None = None

    def bins(self) -> Ints:
        """Other numbers than shares are binned by their powers of two."""
        if self.labels is not None:
            return self.values.astype(np.int64)
        values = self.values.round(9)
        if self.is_share:
            return np.where(values >= 1, _SHARES + 1, np.ceil(values * _SHARES)).astype(np.int64)
        return np.where(values > 0, np.maximum(np.frexp(values)[1], -1) + 2, 0).astype(np.int64)


def measures(page: Nodes, lists: Sequence[Selection], tagger: Tagger | None) -> Iterator[Measure]:
    members = np.fromiter(chain.from_iterable(x.nodes for x in lists), np.int64)
    offsets = offsets_of(len(x.nodes) for x in lists)
    yield from _of_strings(page, members, offsets, tagger)
    parents, sizes = np.array(page.parents), np.array(page.sizes)
    children, places = np.array(list(map(len, page.children))), np.zeros(len(parents), np.int64)
    for own in page.children:
        places[own] = range(len(own))
    words = {"tag": _coded([x.tag for x in page.elements])}
    words |= {name: _coded([x.get(name, "") for x in page.elements]) for name in ("id", "class")}
    numbers = {"children": children, "siblings": children[parents] - 1, "index": places}
    for level in range(ANCESTORS + 1):
        where = f"{level} up: "
        for name, (codes, labels) in words.items():
            group = STRUCTURE if name == "tag" else ATTRIBUTES
            yield from _recipe(where + name, group, codes[members], offsets, labels)
        for name, values in numbers.items():
            yield from _recipe(where + name, STRUCTURE, values[members], offsets, numeric=True)
        yield from _recipe(where + "parent", STRUCTURE, parents[members], offsets)
        holes = _holes(members, offsets, parents, places, children)
        yield Measure(where + "holes", STRUCTURE, holes, _HOLES)
        yield Measure(
            where + "page coverage",
            STRUCTURE,
            np.add.reduceat(sizes[members], offsets[:-1]) / sizes[0],
        )
        members = parents[members]
        fresh = np.diff(members, prepend=-1) != 0
        fresh[offsets[:-1]] = True
        members, offsets = members[fresh], np.append(0, np.cumsum(fresh))[offsets]


def _of_strings(
    page: Nodes, members: Ints, offsets: Ints, tagger: Tagger | None
) -> Iterator[Measure]:
    used, texts = np.unique(members, return_inverse=True)
    codes, strings = _coded([page.texts[n] for n in used.tolist()])
    texts, tokens = codes[texts], [FINE_TOKEN.findall(text) for text in strings]
    tags, shapes = english_tags(tokens, tagger), [list(map(_shape, own)) for own in tokens]
    lengths = np.array(list(map(len, tokens)))
    yield from _recipe("words", DENOTATION, lengths[texts], offsets, numeric=True)
    wholes = {
        "phrase shape": [" ".join(own) for own in shapes],
        "phrase tags": [" ".join(own) for own in tags],
        "first word": [own[0].lower() for own in tokens],
        "last word": [own[-1].lower() for own in tokens],
    }
    for name, values in wholes.items():
        codes, labels = _coded(values)
        yield from _recipe(name, DENOTATION, codes[texts], offsets, labels)
    bounds = np.append(0, np.cumsum(lengths[texts]))
    places = np.arange(bounds[-1]) + (offsets_of(lengths)[texts] - bounds[:-1]).repeat(
        lengths[texts]
    )
    for name, nested in ("word shape", shapes), ("word tag", tags):
        codes, labels = _coded(list(chain.from_iterable(nested)))
        yield from _recipe(name, DENOTATION, codes[places], bounds[offsets], labels)
    totals = np.diff(bounds[offsets])
    cells = np.arange(len(totals)).repeat(totals) * len(labels) + codes[places]
    counts = np.bincount(cells, minlength=len(totals) * len(labels)).reshape(len(totals), -1)
    for label, column in zip(labels, counts.T, strict=True):
        rows = np.flatnonzero(column)
        yield Measure(f"word tag {label}", DENOTATION, column[rows] / totals[rows], rows=rows)


def _recipe(
    name: str,
    group: int,
    tokens: Ints,
    offsets: Ints,
    labels: Sequence[str] | None = None,
    numeric: bool = False,
) -> Iterator[Measure]:
    """A ratio of 1 has its own bin, which is the paper's SINGLE."""
    entropy, majority, ratio, mean, deviation = _histograms(tokens, offsets)
    yield Measure(f"{name} entropy", group, entropy)
    yield Measure(f"{name} majority ratio", group, ratio)
    if numeric:
        labels = list(map(str, range(int(majority.max()) + 1)))
        yield Measure(f"{name} mean", group, mean, is_share=False)
        yield Measure(f"{name} deviation", group, deviation, is_share=False)
    if labels is not None:
        yield Measure(f"{name} majority", group, majority, labels)


def _coded(values: Sequence[str]) -> tuple[Ints, list[str]]:
    vocabulary = Vocabulary(values)
    return vocabulary.encode(values), vocabulary.words


def _shape(word: str) -> str:
    marks = (
        "A" if x.isupper() else "a" if x.isalpha() else "0" if x.isdigit() else x for x in word
    )
    return re.sub(r"(.)\1+", r"\1", "".join(marks))


@compiled
def _histograms(tokens: Ints, offsets: Ints) -> Floats:
    """(5, lists): entropy over its greatest, the mode, its share, the mean and the deviation."""
    found, counts = np.zeros((5, len(offsets) - 1)), np.zeros(tokens.max() + 1, np.int64)
    for n in range(len(offsets) - 1):
        own = tokens[offsets[n] : offsets[n + 1]]
        size, total, squares = len(own), 0, 0
        for token in own:
            counts[token] += 1
            total, squares = total + token, squares + token * token
        for token in own:
            share, counts[token] = counts[token] / size, 0
            if 0 < share < 1:
                found[0, n] -= share * math.log(share) / math.log(size)
            if share > found[2, n]:
                found[1, n], found[2, n] = token, share
        found[3, n] = total / size
        found[4, n] = math.sqrt(max(squares / size - found[3, n] ** 2, 0.0))
    return found


@compiled
def _holes(members: Ints, offsets: Ints, parents: Ints, places: Ints, children: Ints) -> Floats:
    """Which of their siblings the nodes leave out."""
    found = np.zeros(len(offsets) - 1)
    for n in range(len(found)):
        own, head, tail, inner = members[offsets[n] : offsets[n + 1]], False, False, False
        for at, node in enumerate(own):
            if at and parents[own[at - 1]] == parents[node]:
                inner |= places[node] > places[own[at - 1]] + 1
            else:
                head |= places[node] > 0
            if node and (at + 1 == len(own) or parents[own[at + 1]] != parents[node]):
                tail |= places[node] + 1 < children[parents[node]]
        found[n] = 4 if inner else head + 2 * tail
    return found
