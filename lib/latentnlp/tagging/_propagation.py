"""Expanding a small dictionary to all of a text, by label propagation."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, hstack, vstack

from latentnlp.core import InputError
from latentnlp.core._vocabulary import numbered
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.learn import modified_adsorption
from latentnlp.tagging._hmm import open_tags
from latentnlp.tagging._task import Task, entries

Lookup: TypeAlias = Mapping[str, Iterable[str]] | Callable[[str], Iterable[str]]

_TOKENS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Propagation:
    """The graph of Garrette and Baldridge (2013), which gives every raw token weighted tags.

    A token is linked to its word, the word before it and the word after it. A word is linked to:

    - its prefixes and suffixes of up to `affixes` letters;
    - the pieces of all its analyses by `analyser`, such as `+V+PRES+walk`;
    - its `classes` in an ordinary dictionary, such as "noun".

    The last two are mappings or functions, and their labels need not be the tagger's tags.
    A token keeps the tags that have at least `cutoff` of its weight.
    """

    affixes: int = 5
    analyser: Lookup | None = field(default=None, repr=False)
    classes: Lookup | None = field(default=None, repr=False)
    cutoff: float = 0.1

    def __post_init__(self) -> None:
        if self.affixes < 0 or not 0 < self.cutoff <= 1:
            raise InputError("affixes cannot be negative, and cutoff must be above 0 and at most 1")


def propagate(task: Task, settings: Propagation) -> csr_array:
    """(raw tokens, tags): a distribution for each token, within its dictionary entry if any."""
    edges, seeds = _graph(task, settings)
    first = len(seeds.indptr) - 1 - len(task.raw.tokens) - len(task.tagged.tokens)
    scores, default = modified_adsorption(edges, seeds)[first:], open_tags(task)

    open_to = task.allowed

    def part(start: int) -> csr_array:
        allowed = open_to[task.raw.tokens[start : start + _TOKENS_AT_ONCE]]
        weights = _shares(scores[start : start + len(allowed)])
        weights *= (weights >= settings.cutoff) & allowed
        empty = ~weights.any(1)
        weights[empty] = default * allowed[empty]
        return csr_array(_shares(weights))

    return vstack(list(map(part, range(0, len(task.raw.tokens), _TOKENS_AT_ONCE))), "csr")


def _shares(weights: Floats) -> Floats:
    totals = weights.sum(1, keepdims=True)
    # Rounding keeps exact ties, which small dictionaries make common, the same on every CPU.
    return np.divide(weights, totals, out=np.zeros(weights.shape), where=totals > 0).round(12)


def _graph(task: Task, settings: Propagation) -> tuple[csr_array, csr_array]:
    """The graph is bipartite: words and neighbouring words, and then word features and tokens."""
    text, size, words = task.raw.then(task.tagged), len(task.words), task.words.words
    neighbours = [text.shifted(text.tokens, by, size) for by in (0, -1, 1)]
    tokens = _by_feature(hstack([_one_hot(column, size + 1) for column in neighbours], "csr"))

    lengths = range(1, settings.affixes + 1)
    analyse, classify = _function(settings.analyser), _function(settings.classes)
    starts = [[word[:n] for n in lengths[: len(word)]] for word in words]
    ends = [[word[-n:] for n in lengths[: len(word)]] for word in words]
    pieces = [[p for analysis in analyse(w) for p in analysis.split("+") if p] for w in words]
    families = [_by_feature(_members(starts)), _by_feature(_members(ends))]
    families += [_by_word(_members(pieces)), _by_word(_members([list(classify(w)) for w in words]))]
    features = hstack(families, "csr")
    features.resize(3 * (size + 1), features.shape[1])

    across = vstack([features.T, tokens], "csr")
    seeded = csr_array(_shares(task.in_dictionary.astype(np.float64)))
    seeded.resize(sum(features.shape) + len(task.raw.tokens), len(task.tags))
    seeds = vstack([seeded, _one_hot(task.labels, len(task.tags))], "csr")
    return block_array([[None, across.T], [across, None]], format="csr"), seeds


def _one_hot(columns: Ints, width: int) -> csr_array:
    rows = np.flatnonzero(columns >= 0)
    return csr_array((np.ones(len(rows)), (rows, columns[rows])), shape=(len(columns), width))


def _members(features: list[list[str]]) -> csr_array:
    """(words, features): 1 where the word has the feature."""
    names, columns, rows = numbered([list(dict.fromkeys(row)) for row in features])
    return csr_array((np.ones(len(columns)), columns, rows), shape=(len(features), len(names)))


def _by_feature(members: csr_array) -> csr_array:
    """A feature's edges share a weight of 1, so that common features say little."""
    return csr_array(members.multiply(1 / np.maximum(members.sum(0), 1)))


def _by_word(members: csr_array) -> csr_array:
    """A word's analyses share a weight of 1, so that a class with many words still counts."""
    return diags_array(1 / np.maximum(members.sum(1), 1)) @ members


def _function(lookup: Lookup | None) -> Callable[[str], Iterable[str]]:
    if callable(lookup):
        return lambda word: [found] if isinstance(found := lookup(word), str) else found
    table: dict[str, list[str]] = {}
    for word, label in entries(lookup or {}):
        table.setdefault(word, []).append(label)
    return lambda word: table.get(word) or table.get(word.lower(), ())
