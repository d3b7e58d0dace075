"""Packed forests: many trees that share their parts. One fixed tree is a forest too."""

import math
from typing import NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._checks import Paths, split
from latentnlp.kernels._jit import compiled

SAME = -1  # in place of a rule, on an edge whose one child is the same node of the tree


class Forest(NamedTuple):
    """`nodes` has rows of (symbol, start, end), with children before parents and the root last.

    Node n can be built by the edges `bounds[n]` to `bounds[n + 1]`. Each has a rule and two
    children, which are nodes or -1.
    """

    nodes: Ints
    bounds: Ints
    rules: Ints
    left: Ints
    right: Ints

    @property
    def owners(self) -> Ints:
        return np.repeat(np.arange(len(self.nodes)), np.diff(self.bounds))

    def top_k(self, scores: Floats, k: int) -> Paths:
        """The trees with the best sums of edge scores, as (symbol, start, end, children) rows."""
        if k < 1 or scores.shape != self.rules.shape:
            raise ValueError("k must be at least 1, and each edge needs a score")
        if not len(self.nodes):
            return Paths([], np.empty(0))
        edges, offsets, totals = _top_k(self.bounds, self.left, self.right, scores, k)
        return Paths(list(map(self._tree, split(edges, offsets))), totals)

    def chances(self, scores: Floats) -> Floats:
        """The probability of each edge given its node, when a tree's log weight sums `scores`."""
        return _chances(self.bounds, self.left, self.right, scores)

    def sample(self, chances: Floats, random: np.random.Generator) -> Ints:
        """Each node draws an edge in proportion to its posterior."""
        waiting, edges = [len(self.nodes) - 1], []
        while waiting:
            low, high = self.bounds[(node := waiting.pop()) : node + 2]
            sums = np.cumsum(chances[low:high])
            edges.append(edge := low + np.searchsorted(sums, random.random() * sums[-1]))
            waiting += [child for child in (self.right[edge], self.left[edge]) if child >= 0]
        return self._tree(np.array(edges))

    def _tree(self, edges: Ints) -> Ints:
        kept = edges[self.rules[edges] != SAME]
        children = (self.left[kept] >= 0).astype(np.int64) + (self.right[kept] >= 0)
        return np.c_[self.nodes[np.searchsorted(self.bounds, kept, "right") - 1], children]


@compiled
def _chances(bounds: Ints, left: Ints, right: Ints, scores: Floats) -> Floats:
    inside, chances = np.zeros(len(bounds)), np.zeros(len(scores))
    for node in range(len(bounds) - 1):
        edges, top = range(bounds[node], bounds[node + 1]), -np.inf
        for edge in edges:
            top = max(top, scores[edge] + inside[left[edge]] + inside[right[edge]])
        inside[node] = top
        if top > -np.inf:
            for edge in edges:
                below = inside[left[edge]] + inside[right[edge]]
                chances[edge] = math.exp(scores[edge] + below - top)
            own = chances[bounds[node] : bounds[node + 1]]
            inside[node] += math.log(own.sum())
            own /= own.sum()
    return chances


@compiled
def _top_k(
    bounds: Ints, left: Ints, right: Ints, scores: Floats, k: int
) -> tuple[Ints, Ints, Floats]:
    """A way is (edge, the left child's rank, the right child's). The last row is for no child."""
    totals, ways = np.full((len(bounds), k), -np.inf), np.zeros((len(bounds), k, 3), np.int64)
    totals[-1, 0] = 0.0
    for node in range(len(bounds) - 1):
        for edge in range(bounds[node], bounds[node + 1]):
            for first in range(k):
                for second in range(k // (first + 1)):
                    total, place = (
                        scores[edge] + totals[left[edge], first] + totals[right[edge], second],
                        k - 1,
                    )
                    if not total > totals[node, place]:
                        break
                    while place and total > totals[node, place - 1]:
                        totals[node, place], ways[node, place] = (
                            totals[node, place - 1],
                            ways[node, place - 1],
                        )
                        place -= 1
                    totals[node, place], ways[node, place] = total, (edge, first, second)
    root, edges, offsets = len(bounds) - 2, [0], [0]
    for rank in range((totals[root] > -np.inf).sum()):
        waiting = [(np.int64(root), np.int64(rank))]
        while len(waiting):
            edge, first, second = ways[waiting.pop()]
            edges.append(edge)
            for child in ((right[edge], second), (left[edge], first)):
                if child[0] >= 0:
                    waiting.append(child)
        offsets.append(len(edges) - 1)
    return np.array(edges)[1:], np.array(offsets), totals[root, : len(offsets) - 1].copy()
