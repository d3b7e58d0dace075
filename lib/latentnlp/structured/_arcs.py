"""The first-order dependency parser of McDonald et al. (2005), with hashed features."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import pairwise
from os import PathLike
from typing import Self

import numpy as np

from latentnlp.core import InputError, projectivize
from latentnlp.core._limits import check_length
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._templates import Templates
from latentnlp.data import ParsedSentence
from latentnlp.kernels import best_projective_tree
from latentnlp.kernels._arrays import Floats, Indices, Ints, Keys
from latentnlp.kernels._hashing import Recipe, conjoin, mixed
from latentnlp.kernels._jit import compiled
from latentnlp.learn import DCD, Solver, SolverStep, run_solver
from latentnlp.structured._treebank import (
    Parsable,
    Treebank,
    as_trees,
    distance_class,
    has_usable_fine_tags,
)

# h is the head and d the dependent. Each fires with the arc's direction, and with its length too.
_TEMPLATES = Templates(
    """word[h] tag[h], word[h], tag[h], word[d] tag[d], word[d], tag[d], tag[h] tag[d],
    word[h] tag[h] word[d] tag[d], tag[h] word[d] tag[d], word[h] word[d] tag[d],
    word[h] tag[h] tag[d], word[h] tag[h] word[d], word[h] word[d],
    prefix[h] tag[d], tag[h] prefix[d], prefix[h] prefix[d],
    tag[h] tag[h+1] tag[d-1] tag[d], tag[h-1] tag[h] tag[d-1] tag[d],
    tag[h] tag[h+1] tag[d] tag[d+1], tag[h-1] tag[h] tag[d] tag[d+1],
    tag[h] tag[h+1] tag[d], tag[h-1] tag[h] tag[d], tag[h] tag[d-1] tag[d],
    tag[h] tag[d] tag[d+1]""".replace("\n    ", " ").split(", "),
    ["h", "d", "h-1", "h+1", "d-1", "d+1"],
)
_TAG = _TEMPLATES.attributes.index("tag")
_DEFAULT = DCD(C=0.05)
_LONGEST_SENTENCE = 500


class ArcFactoredParser:
    """Scores each arc alone, and finds the best projective tree by Eisner's algorithm.

    It gives no labels. Training keeps the features of every possible arc in memory, about 8 kB for
    each word of news text. Features share 2^`bits` weights.
    """

    def __init__(
        self, learner: Solver = _DEFAULT, *, passes: int = 10, bits: int = 22, seed: int = 0
    ) -> None:
        if not isinstance(learner, Solver) or not 1 <= bits <= 30:
            raise InputError("the learner must be a solver such as DCD(), and bits from 1 to 30")
        self._learner, self._passes, self._bits, self._seed = learner, passes, bits, seed
        self._weights, self._fine = np.empty(0), False

    def fit(self, trees: Iterable[ParsedSentence]) -> Self:
        deque(self.steps(trees), 0)
        return self

    def steps(self, trees: Iterable[ParsedSentence]) -> Iterator[SolverStep]:
        """Train, and yield after each pass. `predict` then uses that pass's weights."""
        listed = as_trees(trees, gold=True)
        fine = has_usable_fine_tags(listed)
        problem = _TreeProblem(Treebank(listed, fine), self._bits)
        for step in run_solver(problem, self._learner, self._passes, self._seed):
            self._weights, self._fine = step.weights, fine
            yield step

    def predict(self, sentences: Iterable[Parsable]) -> list[ParsedSentence]:
        trees, weights = as_trees(sentences), self._fitted()
        arcs = _all_arcs(Treebank(trees, self._fine), len(weights))
        found = (best_projective_tree(_scores(*each, weights)).tolist() for each in arcs)
        return [t._replace(heads=tuple(h), labels=()) for t, h in zip(trees, found, strict=True)]

    def save(self, path: str | PathLike[str]) -> None:
        save_model(path, "ArcFactoredParser", {"fine": self._fine}, {"weights": self._fitted()})

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        parser = cls()
        with open_model(path, "ArcFactoredParser") as (metadata, arrays):
            parser._weights = np.asarray(arrays["weights"], float).ravel()
            parser._fine = bool(metadata["fine"])
        return parser

    def _fitted(self) -> Floats:
        if not len(self._weights):
            raise InputError("the parser is not trained: call fit first")
        return self._weights


class _TreeProblem:
    """A structure is an array of heads, and its loss the number that are wrong."""

    def __init__(self, treebank: Treebank, bits: int) -> None:
        self.dimensions = 1 << bits
        self._arcs = list(_all_arcs(treebank, self.dimensions))
        self._gold = [np.array(projectivize(tree.heads), np.int64) for tree in treebank.trees]

    def __len__(self) -> int:
        return len(self._gold)

    def gold(self, example: int) -> Ints:
        return self._gold[example]

    def features(self, example: int, structure: Ints) -> tuple[Ints, Floats]:
        return _tree_features(*self._arcs[example], structure)

    def loss(self, example: int, structure: Ints) -> float:
        return float(np.count_nonzero(structure != self._gold[example]))

    def argmax(self, example: int, weights: Floats) -> Ints:
        return best_projective_tree(_scores(*self._arcs[example], weights))

    def augmented_argmax(self, example: int, weights: Floats) -> Ints:
        scores, gold = _scores(*self._arcs[example], weights), self._gold[example]
        scores[np.arange(len(gold)), gold] -= 1
        return best_projective_tree(scores)


def _all_arcs(treebank: Treebank, dimensions: int) -> Iterator[tuple[Indices, Indices]]:
    table, bounds = treebank.table(_TEMPLATES), treebank.offsets.tolist()
    check_length("a sentence", longest := np.diff(bounds).max(initial=0), _LONGEST_SENTENCE)
    lengths = distance_class(np.arange(longest + 1))
    for start, end in pairwise(bounds):
        yield _arc_features(table, start, end, _TEMPLATES.recipe, lengths, dimensions - 1)


@compiled
def _arc_features(
    table: Keys, start: int, end: int, recipe: Recipe, lengths: Ints, mask: int
) -> tuple[Indices, Indices]:
    """For each word, and each head from 0, the bounds of that arc's stretch of the features."""
    size, count, low_bits = end - start, len(recipe[1]), np.uint64(mask)
    bounds, used = np.zeros((size, size + 2), np.int32), 0
    atoms, keys = np.empty(len(recipe[0]), np.uint64), np.empty(count, np.uint64)
    tags, places = table[start:end, _TAG], np.empty(6, np.int64)
    found = np.empty(size * (size + 1) * (2 * count + len(set(tags))), np.int32)
    for word in range(size):
        bounds[word, 0] = used
        for head in range(-1, size):
            for n, token in enumerate((head, word, head - 1, head + 1, word - 1, word + 1)):
                places[n] = start + token if 0 <= token < size else -1
            conjoin(places, table, recipe, atoms, keys)
            side = np.uint64(0 if head < 0 else 1 + (head < word))
            length = np.uint64(0 if head < 0 else lengths[abs(head - word)])
            for n in range(count if head != word else 0):
                key = mixed(keys[n], side)
                found[used], found[used + 1] = key & low_bits, mixed(key, length) & low_bits
                used += 2
            pair, first = mixed(mixed(table[places[0], _TAG], side), tags[word]), used
            for between in range(min(head, word) + 1, max(head, word) if head >= 0 else 0):
                found[used], n = mixed(pair, tags[between]) & low_bits, first
                while found[n] != found[used]:
                    n += 1
                used += n == used
            bounds[word, head + 2] = used
    return bounds, found[:used].copy()


@compiled
def _scores(bounds: Indices, features: Indices, weights: Floats) -> Floats:
    scores = np.empty((len(bounds), len(bounds) + 1))
    for word in range(len(bounds)):
        for head in range(len(bounds) + 1):
            score = 0.0
            for n in range(np.uint32(bounds[word, head]), np.uint32(bounds[word, head + 1])):
                score += weights[np.uint32(features[n])]
            scores[word, head] = score
    return scores


@compiled
def _tree_features(bounds: Indices, features: Indices, heads: Ints) -> tuple[Ints, Floats]:
    total = used = 0
    for word, head in enumerate(heads):
        total += bounds[word, head + 1] - bounds[word, head]
    found = np.empty(total, np.int64)
    for word, head in enumerate(heads):
        for n in range(bounds[word, head], bounds[word, head + 1]):
            found[used], used = features[n], used + 1
    return found, np.ones(used)
