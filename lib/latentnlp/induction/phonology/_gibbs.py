"""One set of cognates, and a Gibbs sampler over its hidden words."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from latentnlp.induction.phonology._edits import Tables, derivations, root_log_probability
from latentnlp.induction.phonology._family import Family
from latentnlp.induction.phonology._lattice import Neighbours, hidden_word
from latentnlp.kernels._arrays import Floats, Ints

_NO_WORD = np.empty(0, np.int64)


class Search(NamedTuple):
    tables: Tables
    drift: float
    prune: float
    random: np.random.Generator


class History:
    """A word in each language that has an observed one at or below it. The others sum out.

    A hidden word starts as a copy of one of the observed.
    """

    def __init__(
        self, family: Family, observed: Mapping[int, Ints], random: np.random.Generator
    ) -> None:
        self._family, self.words, choices = family, dict(observed), list(observed.values())
        for node in observed:
            while (node := family.parents[node]) >= 0 and node not in self.words:
                self.words[node] = choices[random.integers(len(choices))]
        self.hidden = sorted(set(self.words) - set(observed))

    def sweep(self, search: Search, best: bool = False) -> None:
        """Draw each hidden word given the rest, or take its best. One with no form stays put."""
        for node in self.hidden:
            word, total = self._hidden_word(search, node, best)
            if total > -math.inf:
                self.words[node] = word

    def edits(self, tables: Tables) -> list[tuple[Ints, Floats]]:
        """The expected edits on each branch, or none at all if one branch is impossible."""
        found = [self.derived(tables, node) for node in self.words if node]
        return [x[1:] for x in found] if all(x[0] > -math.inf for x in found) else []

    def derived(self, tables: Tables, node: int, best: bool = False) -> tuple[float, Ints, Floats]:
        parent = self.words[self._family.parents[node]]
        return derivations(tables, node, parent, self.words[node], best)

    def settle(self, search: Search, sweeps: int) -> None:
        """Go to the best state that some sweeps meet, and climb from there a word at a time.

        With one hidden word, that is the Viterbi derivation.
        """
        states = []
        for _ in range(sweeps if len(self.hidden) > 1 else 0):
            self.sweep(search)
            states.append((self._log_joint(search.tables, list(self.words)), dict(self.words)))
        if states:
            self.words = max(states, key=lambda state: state[0])[1]
        for _ in self.hidden:
            self.sweep(search, best=True)

    def complete(self, search: Search) -> None:
        """Give the remaining languages their likeliest words, from the top down."""
        for node, parent in enumerate(self._family.parents):
            if node not in self.words:
                word = self._hidden_word(search, node, best=True)[0]
                self.words[node] = word if len(word) else self.words[parent]

    def log_likelihood(self, search: Search, sweeps: int) -> float:
        """Of the observed words, by Chib's (1995) identity: p(x) = p(x, h) / p(h | x), for any h.

        For the settled h, p(h | x) is the mean chance that a sweep from a posterior draw leads to
        it. With one hidden word that does not depend on the draw, and the answer is exact.
        """
        self.settle(search, sweeps)
        anchor, chances = dict(self.words), []
        if (joint := self._log_joint(search.tables, list(anchor))) == -math.inf:
            return joint
        for _ in range(sweeps if len(self.hidden) > 1 else 1):
            self.sweep(search)
            drawn, chance = dict(self.words), 0.0
            for node in self.hidden:
                total = self._hidden_word(search, node, best=False)[1]
                self.words[node] = anchor[node]
                chance += self._log_joint(search.tables, [node, *self._children(node)]) - total
            chances.append(math.exp(min(chance, 0.0)) if chance > -math.inf else 0.0)
            self.words = drawn
        # If no draw leads back, the joint is still a lower bound.
        return joint - math.log(sum(chances) / len(chances) or 1.0)

    def _log_joint(self, tables: Tables, nodes: list[int]) -> float:
        """Of these words, each given its parent."""
        return sum(
            self.derived(tables, node)[0] if node else root_log_probability(tables, self.words[0])
            for node in nodes
        )

    def _children(self, node: int) -> list[int]:
        return [child for child in self._family.children[node] if child in self.words]

    def _hidden_word(self, search: Search, node: int, best: bool) -> tuple[Ints, float]:
        branches = self._children(node)
        lengths = [len(self.words[child]) for child in branches]
        children = np.zeros((len(branches), max(lengths, default=0)), np.int64)
        for row, child, length in zip(children, branches, lengths, strict=True):
            row[:length] = self.words[child]
        parent = self.words[self._family.parents[node]] if node else _NO_WORD
        below = np.array(branches, np.int64), children, np.array(lengths, np.int64)
        around, (tables, drift, prune, random) = Neighbours(node, parent, *below), search
        found = hidden_word(tables, around, drift, prune, best, random)
        if found[1] == -math.inf:
            found = hidden_word(tables, around, 2 * drift, prune**2, best, random)
        return found
