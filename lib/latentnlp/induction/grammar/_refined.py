"""Splitting a treebank's symbols, by EM or under an HDP (Liang, Petrov, Jordan and Klein 2007)."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, Self

import numpy as np

from latentnlp.core import InputError, Tree
from latentnlp.core._progress import progress
from latentnlp.core._ragged import offsets_of
from latentnlp.induction.grammar._estimates import (
    FLOOR,
    TopLevel,
    better_beta,
    log_sticks,
    mean_field,
    ratios,
)
from latentnlp.induction.grammar._parser import ChartParser
from latentnlp.induction.grammar._treebank import Treebank
from latentnlp.kernels._arrays import Floats, Indices, Ints
from latentnlp.kernels._subsymbols import Refinement, inside_outside

_ESTIMATORS = ("hdp", "smoothed", "em")
_SETTINGS = (
    "subsymbols",
    "estimator",
    "alpha",
    "iterations",
    "top_level",
    "least",
    "noise",
    "seed",
)
_ADDED, _TREES_AT_ONCE = 0.01, 2000
_NO_CELLS = np.empty((0, 3), np.int64)


class LatentGrammar(ChartParser):
    """A parser that gives each symbol of a treebank up to so many hidden `subsymbols`.

    - `estimator`: "em" is maximum likelihood, and "smoothed" adds 0.01 to each count. "hdp" is mean
      field under a hierarchical Dirichlet process, which leaves unneeded subsymbols unused.
    - `alpha`, `top_level`: for "hdp", the concentration of the children's subsymbols, and whether
      to learn each symbol's weights over its subsymbols or keep them equal.
    - `least`: a word seen fewer times is known only by its shape.
    - `noise`, `seed`: each first count is its even share, times up to 1 + `noise`.
    """

    _KIND = "LatentGrammar"

    def __init__(
        self,
        subsymbols: int = 8,
        estimator: str = "smoothed",
        *,
        alpha: float = 20.0,
        iterations: int = 50,
        top_level: bool = True,
        least: int = 5,
        noise: float = 1.0,
        seed: int = 0,
    ) -> None:
        if estimator not in _ESTIMATORS:
            raise InputError.unknown("estimator", estimator, _ESTIMATORS)
        if min(subsymbols, iterations) < 1 or not (0 < alpha < math.inf and noise >= 0):
            raise InputError(
                "subsymbols, iterations and alpha must be above 0, and noise 0 or more"
            )
        super().__init__()
        self.subsymbols, self.estimator, self.alpha = subsymbols, estimator, float(alpha)
        self.iterations, self.top_level, self.least = iterations, top_level, least
        self.noise, self.seed = noise, seed
        self.objectives: list[float] = []
        self._uses: tuple[_Layout, Floats] | None = None

    def fit(self, trees: Iterable[Tree]) -> Self:
        for _ in self.passes(trees):
            pass
        return self

    def passes(self, trees: Iterable[Tree]) -> Iterator[Self]:
        """Train, and yield this grammar after each iteration.

        `objectives` gains the log-likelihood that each E-step found, or for "hdp" its lower bound.
        The first E-step, under the random start, has none.
        """
        treebank, forest, offsets = Treebank.of(trees, markov=False, least=self.least)
        layout, random = _Layout(treebank, self.subsymbols), np.random.default_rng(self.seed)
        level, kinds = layout.top_level(self.alpha)
        beta, penalty = 1 / np.repeat(layout.sizes, layout.sizes), 0.0
        counts = np.repeat(treebank.counts / np.diff(layout.starts), np.diff(layout.starts))
        counts *= 1 + self.noise * random.random(len(counts))
        weights, self._treebank, self.objectives = layout.ratios(counts, 0.0), treebank, []
        for done in progress(range(self.iterations), self.estimator):
            grammar, counts[:] = Refinement(layout.sizes[:-1], layout.starts, weights, _NO_CELLS), 0
            parts = (
                offsets[n : n + _TREES_AT_ONCE + 1] for n in range(0, len(offsets), _TREES_AT_ONCE)
            )
            total = math.fsum(
                x for part in parts for x in inside_outside(forest, part, grammar, counts)[0]
            )
            counts *= weights
            self.objectives += [total - penalty] * (done > 0)
            if self.estimator == "hdp":
                priors = self.alpha * beta[level.first] * beta[level.second]
                weights, log_sums, penalty = layout.mean_field(counts, kinds, priors)
                penalty -= log_sticks(beta, level.offsets)[0]
                if self.top_level:
                    beta, gain = better_beta(level, log_sums, beta)
                    penalty -= gain
            else:
                weights = layout.ratios(counts, _ADDED * (self.estimator == "smoothed"))
            self._refinement, self._uses = (
                grammar._replace(weights=weights),
                (layout, layout.sums(counts)[0]),
            )
            yield self

    def shares(self) -> dict[str, list[float]]:
        """For each symbol, the share of its training nodes that each subsymbol has."""
        layout, uses = self._trained()
        totals = np.split(np.bincount(layout.row_parents, uses), layout.offsets[1:-2])
        return {
            s: (x / x.sum()).tolist()
            for s, x in zip(self._fitted().symbols.words, totals, strict=True)
        }

    def words(self, tag: str, most: int = 5) -> list[list[str]]:
        """For each subsymbol of a tag, its commonest words of those with a count of 0.5 up."""
        (layout, uses), treebank = self._trained(), self._fitted()
        rules = np.flatnonzero(
            (treebank.rules[:, 1] < 0) & (treebank.rules[:, 0] == treebank.symbols.encode([tag]))
        )
        if not len(rules):
            raise InputError.unknown(
                "tag", tag, (treebank.symbols.words[s] for s, x, _ in treebank.rules if x < 0)
            )
        table = uses[np.isin(layout.row_rules, rules)].reshape(len(rules), -1).T.round(3)
        return [
            [
                treebank.word_of(rules[n])
                for n in np.argsort(-row, kind="stable")[:most]
                if row[n] >= 0.5
            ]
            for row in table
        ]

    def size(self, threshold: float = 1e-6) -> int:
        """How many rules have this weight and a parent with this share, but for the root's."""
        layout, _ = self._trained()
        used = np.concatenate(list(self.shares().values())) >= threshold
        used[0] = False
        return int(
            ((self._refined().weights >= threshold) & used[layout.row_parents][layout.rows]).sum()
        )

    def _refined(self) -> Refinement:
        assert self._refinement is not None
        return self._refinement

    def _trained(self) -> tuple["_Layout", Floats]:
        if self._uses is None:
            raise InputError("a grammar has its training counts only after fit")
        return self._uses

    def _settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _SETTINGS}


class _Layout:
    """A weight is the product of three choices by a parent's subsymbol: a type of rule; a rule of
    that type; and the children's subsymbols. A row is a rule with a subsymbol of its parent.
    """

    def __init__(self, treebank: Treebank, subsymbols: int) -> None:
        self._rules = rules = treebank.rules
        self.sizes = np.array([1, *[subsymbols] * (len(treebank.symbols) - 1), 1])
        self.offsets, shapes = offsets_of(self.sizes), self.sizes[rules]
        self.starts = offsets_of(shapes.prod(1))
        self.row_rules = np.repeat(np.arange(len(rules)), shapes[:, 0])
        self.row_parents = self.offsets[rules[self.row_rules, 0]] + _counting(shapes[:, 0])
        self._widths = (shapes[:, 1] * shapes[:, 2])[self.row_rules]
        self.rows: Indices = np.repeat(np.arange(len(self._widths), dtype=np.int32), self._widths)
        children = (rules[self.row_rules, 1:] >= 0).sum(1)
        keys, types = np.unique(self.row_parents * 3 + children, return_inverse=True)
        self._types, self._type_parents = types.astype(np.int32), (keys // 3).astype(np.int32)
        self._row_priors = np.where(children, 1 / np.bincount(types)[types], 1.0)

    def sums(self, counts: Floats) -> tuple[Floats, Floats]:
        by_row = np.add.reduceat(counts, np.cumsum(self._widths) - self._widths)
        return by_row, np.bincount(self._types, by_row).astype(float)

    def ratios(self, counts: Floats, added: float) -> Floats:
        by_row, by_type = self.sums(counts)
        above = ratios(by_type, self._type_parents, added), ratios(by_row, self._types, added)
        return self._product(*above, ratios(counts, self.rows, added))

    def mean_field(
        self, counts: Floats, kinds: Indices, priors: Floats
    ) -> tuple[Floats, Floats, float]:
        by_row, by_type = self.sums(counts)
        types = mean_field(
            by_type, self._type_parents, np.zeros(len(by_type), np.int32), np.ones(1)
        )
        rules = mean_field(
            by_row, self._types, np.arange(len(by_row), dtype=np.int32), self._row_priors
        )
        cells = mean_field(counts, self.rows, kinds, priors)
        weights = self._product(types.weights, rules.weights, cells.weights)
        return weights, cells.log_sums, types.divergence + rules.divergence + cells.divergence

    def top_level(self, alpha: float) -> tuple[TopLevel, Indices]:
        """The distinct priors of the children's subsymbols, and each weight's."""
        pairs, numbers = np.unique(
            self._rules[:, 1:] % len(self.sizes), axis=0, return_inverse=True
        )
        widths = self.sizes[pairs].prod(1)
        left, right = np.repeat(pairs, widths, 0).T
        one, two = np.divmod(_counting(widths), self.sizes[right])
        firsts = offsets_of(widths)[numbers.ravel()[self.row_rules]]
        kinds = (firsts[self.rows] + _counting(self._widths)).astype(np.int32)
        places = self.offsets[left] + one, self.offsets[right] + two
        return TopLevel(*places, np.bincount(kinds).astype(float), self.offsets, alpha), kinds

    def _product(self, types: Floats, rules: Floats, cells: Floats) -> Floats:
        cells *= np.repeat(types[self._types] * rules, self._widths)
        return np.maximum(cells, FLOOR, out=cells)


def _counting(lengths: Ints) -> Ints:
    """0 to length - 1, for each length in turn."""
    return np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
