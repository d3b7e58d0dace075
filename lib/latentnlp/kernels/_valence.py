"""Inference for the dependency model with valence (Klein and Manning 2004)."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._checks import Paths, checked_offsets, checked_weights, chosen, split
from latentnlp.kernels._forests import Forest
from latentnlp.kernels._logs import logs
from latentnlp.kernels._valence_loops import ARC, forest_arrays, inside_outside

_LONGEST_CACHED = 50
_NO_ARCS = np.empty((0, 0))


class ValenceCounts(NamedTuple):
    """Expected counts, shaped like the weights, and the log partition of each sentence."""

    roots: Floats
    stops: Floats
    arguments: Floats
    log_partitions: Floats


class Dependencies:
    """A ragged batch of sentences over T `tags`, each with a hidden projective tree of one root.

    Every method takes non-negative weights, and a tree weighs their product. Side 0 is the left.

    - `roots`, (T,);
    - `stops`, (T, 2, 2, 2): by head, side, and whether it has an argument there yet, the weights
      of stopping and of taking one more;
    - `arguments`, (T, 2, T): by head and side, the weight of each argument.

    A tree comes back as each word's head, counting from 1, with 0 for the root. A sentence with no
    tree has a log partition of minus infinity, adds no counts, and is decoded as heads of -1.
    """

    def __init__(self, symbols: ArrayLike, offsets: ArrayLike, tags: int) -> None:
        self.symbols: Ints = np.array(symbols, dtype=np.int64).reshape(-1)
        self.offsets, self.tags = checked_offsets(offsets, len(self.symbols)), tags
        if ((self.symbols < 0) | (self.symbols >= tags)).any():
            raise ValueError(f"symbols must be from 0 to {tags - 1}")

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def log_partition(self, roots: ArrayLike, stops: ArrayLike, arguments: ArrayLike) -> Floats:
        weights = self._checked(roots, stops, arguments)
        nothing = weights[0][:0], weights[1][:0], weights[2][:0]
        which = np.arange(len(self))
        return inside_outside(self.offsets, self.symbols, weights, which, nothing, _NO_ARCS)

    def marginals(self, roots: ArrayLike, stops: ArrayLike, arguments: ArrayLike) -> Floats:
        """(tokens, longest sentence + 1): the probability of each head for each token."""
        arcs = np.zeros((len(self.symbols), np.diff(self.offsets).max(initial=0) + 1))
        self._counts(self._checked(roots, stops, arguments), None, arcs)
        return arcs

    def expected_counts(
        self,
        roots: ArrayLike,
        stops: ArrayLike,
        arguments: ArrayLike,
        which: ArrayLike | None = None,
    ) -> ValenceCounts:
        """How often each weight is used, in the sentences `which` or else in all of them."""
        return self._counts(self._checked(roots, stops, arguments), which, _NO_ARCS)

    def argmax(self, roots: ArrayLike, stops: ArrayLike, arguments: ArrayLike) -> Paths:
        """The best tree of each sentence."""
        found = list(
            zip(self.top_k(roots, stops, arguments, 1), np.diff(self.offsets), strict=True)
        )
        trees = [best.paths[0] if best.paths else np.full(size, -1) for best, size in found]
        return Paths(trees, np.array([b.log_weights.max(initial=-math.inf) for b, _ in found]))

    def top_k(
        self, roots: ArrayLike, stops: ArrayLike, arguments: ArrayLike, k: int
    ) -> list[Paths]:
        """For each sentence, its k best trees. Memory, like time, is cubic in the length."""
        found = (f.top_k(scores, k) for f, scores in self._forests(roots, stops, arguments))
        return [Paths(list(map(_heads, trees)), totals) for trees, totals in found]

    def sample(
        self, roots: ArrayLike, stops: ArrayLike, arguments: ArrayLike, random: np.random.Generator
    ) -> list[Ints]:
        """One tree for each sentence, drawn in proportion to its weight."""
        trees = []
        for forest, scores in self._forests(roots, stops, arguments):
            chances, size = forest.chances(scores), forest.nodes[-1, 2]
            possible = chances[forest.bounds[-2] :].any()
            trees.append(_heads(forest.sample(chances, random)) if possible else np.full(size, -1))
        return trees

    def _counts(
        self, weights: tuple[Floats, Floats, Floats], which: ArrayLike | None, arcs: Floats
    ) -> ValenceCounts:
        counts = np.zeros_like(weights[0]), np.zeros_like(weights[1]), np.zeros_like(weights[2])
        numbers = chosen(which, len(self))
        totals = inside_outside(self.offsets, self.symbols, weights, numbers, counts, arcs)
        return ValenceCounts(*counts, totals)

    def _forests(self, *weights: ArrayLike) -> Iterator[tuple[Forest, Floats]]:
        """Each sentence's trees, and the score of each edge."""
        roots, stops, arguments = map(logs, self._checked(*weights))
        for tags in split(self.symbols, self.offsets):
            size = len(tags)
            sides = np.less.outer(range(size), range(size)).astype(np.int64)
            arcs = arguments[tags[:, None], sides, tags]
            scores = np.concatenate([roots[tags], stops[tags].ravel(), arcs.ravel(), [0.0]])
            forest = (_cached_forest if size <= _LONGEST_CACHED else _forest)(size)
            yield forest, scores[forest.rules]

    def _checked(self, *weights: ArrayLike) -> tuple[Floats, Floats, Floats]:
        checked = (
            checked_weights("roots", weights[0], (self.tags,)),
            checked_weights("stops", weights[1], (self.tags, 2, 2, 2)),
            checked_weights("arguments", weights[2], (self.tags, 2, self.tags)),
        )
        if not all(((part >= 0) & (part < math.inf)).all() for part in checked):
            raise ValueError("weights must be finite, and not negative")
        return checked


def _forest(size: int) -> Forest:
    nodes, bounds, edges = forest_arrays(size)
    return Forest(nodes, bounds, *edges)


_cached_forest = cache(_forest)


def _heads(tree: Ints) -> Ints:
    arcs = tree[tree[:, 0] == ARC]
    heads = np.zeros(len(arcs) + 1, np.int64)
    heads[arcs[:, 2]] = arcs[:, 1] + 1
    return heads
