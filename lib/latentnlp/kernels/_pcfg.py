"""Inference for weighted context-free grammars with binary and unary rules."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from latentnlp.kernels import _pcfg_loops
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._checks import Paths, checked_weights
from latentnlp.kernels._forests import Forest
from latentnlp.kernels._logs import logs
from latentnlp.kernels._pcfg_loops import WORD, Tables


class RuleCounts(NamedTuple):
    """Expected counts, shaped like the weights, and the log partition."""

    rules: Floats
    leaves: Floats
    log_partition: float


class Charts:
    """A grammar's shape. A row of `rules` is (parent, left, right), with -1 for no right child.

    A tree has `root` on top, and at most `chain` unary rules in a row. Every method takes
    non-negative weights, which need not be normalised, and a tree weighs their product:

    - `weights`, (rules,);
    - `leaves`, (words, symbols): for each symbol's standing directly over each word of a sentence.

    A tree comes back as rows of (symbol, start, end, children) in preorder. Each span is rescaled,
    so length is no limit but for time and memory. A sentence with no tree has a log partition of
    minus infinity, no counts, and no trees.
    """

    def __init__(self, rules: ArrayLike, symbols: int, root: int = 0, chain: int = 3) -> None:
        table = self.rules = np.array(rules, np.int64).reshape(-1, 3)
        if (
            chain < 0
            or not 0 <= root < symbols
            or ((table < [0, 0, -1]) | (table >= symbols)).any()
        ):
            raise ValueError(f"symbols must be from 0 to {symbols - 1}, and chain 0 or more")
        self.symbols, binary = symbols, np.flatnonzero(table[:, 2] >= 0)
        keys = table[binary, 1] * symbols + table[binary, 2]
        pairs, sizes = np.unique(keys, return_counts=True)
        self._tables = Tables(
            table,
            np.flatnonzero(table[:, 2] < 0),
            np.searchsorted(pairs, np.arange(symbols + 1) * symbols),
            pairs % symbols,
            np.append(0, np.cumsum(sizes)),
            binary[np.argsort(keys, kind="stable")],
            int(root),
            int(chain) + 1,
        )

    def log_partition(self, weights: ArrayLike, leaves: ArrayLike) -> float:
        return self._inside(weights, leaves)[0]

    def marginals(self, weights: ArrayLike, leaves: ArrayLike) -> Floats:
        """(start, end, symbol): how many such nodes a tree has, on average."""
        length = len(np.asarray(leaves))
        found = np.zeros((length, length + 1, self.symbols))
        if outside := self._outside(weights, leaves, math.inf):
            found[tuple(_spans(length).T)] = outside[1][:, :-1].sum(1)
        return found

    def expected_counts(self, weights: ArrayLike, leaves: ArrayLike) -> RuleCounts:
        shape = np.shape(leaves)
        if outside := self._outside(weights, leaves, math.inf):
            return RuleCounts(outside[2], outside[1][: shape[0], 0].copy(), outside[0])
        return RuleCounts(np.zeros(len(self.rules)), np.zeros(shape), -math.inf)

    def argmax(self, weights: ArrayLike, leaves: ArrayLike) -> Paths:
        """The best tree (CKY), in a list of one."""
        total, rules, chart, scales, length = self._inside(weights, leaves, best=True)
        if total == -math.inf:
            return Paths([], np.empty(0))
        tree = _pcfg_loops.best_tree(self._tables, rules, chart, scales, length)
        return Paths([tree], np.array([total]))

    def top_k(self, weights: ArrayLike, leaves: ArrayLike, k: int) -> Paths:
        """The k best trees. It lists every edge first, so it is for short sentences."""
        forest = self._forest(weights, leaves, 0.0)[0]
        symbols, starts, _ = forest.nodes[forest.owners].T
        # Edges between layers take the 1 at the end, and edges to words their own weight.
        plain, own = (
            np.append(weights, [1.0, 1.0])[forest.rules],
            np.asarray(leaves)[starts, symbols],
        )
        return forest.top_k(logs(np.where(forest.rules == WORD, own, plain)), k)

    def sample(
        self, weights: ArrayLike, leaves: ArrayLike, random: np.random.Generator, count: int = 1
    ) -> list[Ints]:
        """So many trees, each drawn in proportion to its weight. It too lists every edge."""
        forest, chances = self._forest(weights, leaves, 0.0)
        return [forest.sample(chances, random) for _ in range(count if len(chances) else 0)]

    def _forest(self, weights: ArrayLike, leaves: ArrayLike, least: float) -> tuple[Forest, Floats]:
        """The edges whose posterior is above `least`, and those posteriors."""
        outside = self._outside(weights, leaves, least)
        edges, chances = outside[3:] if outside else (np.empty((0, 4), np.int64), np.empty(0))
        entries = np.unique(edges[:, 0])
        whole = np.flatnonzero((np.isin(edges[:, 2:], entries) | (edges[:, 2:] < 0)).all(1))
        order = whole[np.argsort(edges[whole, 0], kind="stable")]
        owners, rules, left, right = edges[order].T.copy()
        spans = _spans(len(np.asarray(leaves)))[
            entries // (self.symbols * (self._tables.layers + 1))
        ]
        children = (np.where(x < 0, -1, np.searchsorted(entries, x)) for x in (left, right))
        bounds = np.append(np.searchsorted(owners, entries), len(owners))
        return Forest(np.c_[entries % self.symbols, spans], bounds, rules, *children), chances[
            order
        ]

    def _inside(
        self, weights: ArrayLike, leaves: ArrayLike, best: bool = False
    ) -> tuple[float, Floats, Floats, Floats, int]:
        rules, length = (
            checked_weights("weights", weights, (len(self.rules),)),
            len(np.asarray(leaves)),
        )
        words = checked_weights("leaves", leaves, (length, self.symbols))
        if not (
            0
            <= min(rules.min(initial=0), words.min(initial=0))
            <= rules.sum() + words.sum()
            < math.inf
        ):
            raise ValueError("weights must be finite, and not negative")
        chart, scales = _pcfg_loops.inside(self._tables, rules, words, best)
        total = chart[-1, -1, self._tables.root] if length else 0.0
        return math.log(total) + scales[-1] if total else -math.inf, rules, chart, scales, length

    def _outside(
        self, weights: ArrayLike, leaves: ArrayLike, least: float
    ) -> tuple[float, Floats, Floats, Ints, Floats] | None:
        total, rules, chart, scales, length = self._inside(weights, leaves)
        if total == -math.inf:
            return None
        return total, *_pcfg_loops.outside(self._tables, rules, chart, scales, length, least)


def _spans(length: int) -> Ints:
    """(start, end) for each span, in the chart's order."""
    widths, starts = np.nonzero(np.add.outer(range(length), range(length)) < length)
    return np.c_[starts, starts + widths + 1]
