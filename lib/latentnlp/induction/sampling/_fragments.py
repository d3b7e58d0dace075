"""A tree-substitution grammar, sampled from a treebank (Cohn, Goldwater and Blunsom 2009)."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import product
from typing import Any, Self

import numpy as np

from latentnlp.core import InputError, Tree
from latentnlp.core._constituents import readable
from latentnlp.induction.grammar._parser import ChartParser
from latentnlp.induction.grammar._treebank import Treebank
from latentnlp.induction.sampling._fragment_loops import Nodes, State, refresh, sweep
from latentnlp.induction.sampling._sampler import Sampler, checked_sampler, log_rising
from latentnlp.kernels._arrays import Ints
from latentnlp.kernels._forests import Forest
from latentnlp.kernels._logs import exponentials, logs
from latentnlp.kernels._subsymbols import Refinement

_RESAMPLING_SWEEPS = 10
_ALPHA_SHAPE, _ALPHA_RATE = 1.0, 0.01
# The first two subsymbols of each symbol. The rest are inner nodes of known fragments.
_SITE, _NEW = 0, 1


class FragmentGrammar(ChartParser):
    """A parser whose rules are fragments of trees, of any size.

    Each symbol's fragments come from a Dirichlet process. A new one is grown by the treebank's
    PCFG, and stops at each node with some chance. Those chances and the concentrations start at
    `stop` and `alpha`, and with `resample` are drawn anew for each symbol every ten sweeps. Trees
    are Markovised, and a word seen once is known only by its shape.
    """

    _KIND = "FragmentGrammar"

    def __init__(
        self,
        sampler: Sampler | None = None,
        *,
        alpha: float = 10.0,
        stop: float = 0.5,
        resample: bool = True,
    ) -> None:
        if not (0 < alpha < np.inf and 0 < stop < 1):
            raise InputError("alpha must be above 0, and stop between 0 and 1")
        super().__init__()
        self.sampler, self.alpha, self.stop = checked_sampler(sampler), float(alpha), stop
        self.resample = resample
        self._run: tuple[Nodes, State] | None = None

    def fit(self, trees: Iterable[Tree]) -> Self:
        for _ in self.passes(trees):
            pass
        return self

    def passes(self, trees: Iterable[Tree]) -> Iterator[Self]:
        """Sample, and yield this grammar at the start and after each sweep."""
        self._treebank, forest, _ = Treebank.of(trees, markov=True, least=2)
        nodes, random = _nodes(forest), np.random.default_rng(self.sampler.seed)
        count, symbols = len(nodes.rules), len(self._treebank.symbols)
        state = State(
            (random.random(count) < self.sampler.eta) | (nodes.parents < 0),
            np.zeros(count, np.uint64),
            np.zeros(count),
            logs(self._treebank.probabilities),
            logs(np.tile([1 - self.stop, self.stop], (symbols, 1))),
            np.full(symbols, self.alpha),
        )
        refresh(nodes, state)
        self._run, self._refinement, pivots = (
            (nodes, state),
            None,
            np.flatnonzero(nodes.parents >= 0),
        )
        yield self
        for done, temperature in enumerate(self.sampler._temperatures(), 1):
            sweep(
                nodes, state, pivots, self.sampler._blocked, self.sampler.skip, temperature, random
            )
            if self.resample and done % _RESAMPLING_SWEEPS == 0:
                _resample(nodes, state, random)
            self._refinement = None
            yield self

    def log_probability(self) -> float:
        """Of the present sample, under the present concentrations and stopping chances."""
        nodes, state = self._running()
        tops, counts = _distinct(state)
        log_alphas, totals = logs(state.alphas), _totals(nodes, state)
        priors = log_alphas[nodes.symbols[tops]] + state.bases[tops]
        return log_rising(counts, priors) - log_rising(totals, log_alphas)

    def fragments(self) -> list[tuple[Tree, int]]:
        """The sample's fragments with their counts, commonest first. A frontier has no children.

        A label has its parent's after ^, and @ marks the rest of a longer phrase.
        """
        (nodes, state), treebank = self._running(), self._fitted()

        def grown(node: int, top: bool = False) -> Tree:
            label = readable(treebank.symbols.words[nodes.symbols[node]])
            if state.cuts[node] and not top:
                return Tree(label, ())
            below = tuple(grown(x) for x in (nodes.left[node], nodes.right[node]) if x >= 0)
            return Tree(label, below or (treebank.word_of(nodes.rules[node]),))

        tops, counts = _distinct(state)
        return [(grown(tops[n], True), int(counts[n])) for n in np.lexsort((tops, -counts))]

    def _refined(self) -> Refinement:
        """The mean grammar given the sample, with a subsymbol for each inner node of a fragment."""
        if self._refinement is not None:
            return self._refinement
        (nodes, state), treebank = self._running(), self._fitted()
        inner = np.flatnonzero(~state.cuts)
        _, first, inverse = np.unique(state.keys[inner], return_index=True, return_inverse=True)
        sizes, numbers = np.full(len(state.alphas), 2), np.empty(len(first), np.int64)
        for n, symbol in enumerate(nodes.symbols[inner[first]].tolist()):
            numbers[n], sizes[symbol] = sizes[symbol], sizes[symbol] + 1
        subsymbols = np.full(len(state.cuts) + 1, _SITE)
        subsymbols[inner], sizes[0] = numbers[inverse], 1
        (tops, counts), mass = _distinct(state), _totals(nodes, state) + state.alphas
        known = np.append(tops, inner[first])
        cells = [
            np.c_[
                nodes.rules[known], subsymbols[np.c_[known, nodes.left[known], nodes.right[known]]]
            ]
        ]
        weights = [counts / mass[nodes.symbols[tops]], np.ones(len(first))]
        # A missing child is the last row: it counts as a site, at no cost.
        stops = np.vstack([exponentials(state.log_stops)[:, ::-1], [1, 0]])
        parent, left, right = treebank.rules.T
        for own, one, two in product((_SITE, _NEW), repeat=3):
            share = (state.alphas / mass)[parent] if own == _SITE else 1.0 * (parent > 0)
            weight = share * treebank.probabilities * stops[left, one] * stops[right, two]
            used = np.flatnonzero(weight)
            cells.append(np.c_[used, np.tile([own, one, two], (len(used), 1))])
            weights.append(weight[used])
        table = np.vstack(cells)
        order = np.argsort(table[:, 0], kind="stable")
        starts = np.searchsorted(table[order, 0], np.arange(len(parent) + 1))
        self._refinement = Refinement(
            sizes, starts, np.concatenate(weights)[order], table[order, 1:].copy()
        )
        return self._refinement

    def _settings(self) -> dict[str, Any]:
        return {"sampler": asdict(self.sampler)} | {
            x: getattr(self, x) for x in ("alpha", "stop", "resample")
        }

    @classmethod
    def _with_settings(cls, settings: dict[str, Any]) -> Self:
        return cls(Sampler(**settings.pop("sampler")), **settings)

    def _running(self) -> tuple[Nodes, State]:
        if self._run is None:
            raise InputError("there is no sample: call fit")
        return self._run


def _nodes(forest: Forest) -> Nodes:
    count = len(forest.rules)
    parents, depths = np.full(count + 1, -1), [0] * count
    parents[forest.left] = parents[forest.right] = np.arange(count)
    parents = parents[:-1].copy()
    for node, parent in reversed(list(enumerate(parents.tolist()))):
        depths[node] = depths[parent] + 1 if parent >= 0 else 0
    kinds = (forest.rules[parents] * (forest.rules.max() + 1) + forest.rules) * (parents >= 0) - (
        parents < 0
    )
    alike = np.argsort(kinds, kind="stable")
    low, high = np.searchsorted(kinds[alike], kinds), np.searchsorted(kinds[alike], kinds, "right")
    layout = forest.rules, forest.left, forest.right, parents, np.array(depths), alike, low, high
    return Nodes(forest.nodes[:, 0].copy(), *layout)


def _distinct(state: State) -> tuple[Ints, Ints]:
    """The top node of one use of each fragment, and its count."""
    tops = np.flatnonzero(state.cuts)
    _, first, counts = np.unique(state.keys[tops], return_index=True, return_counts=True)
    return tops[first], counts


def _totals(nodes: Nodes, state: State) -> Ints:
    return np.bincount(nodes.symbols[state.cuts], minlength=len(state.alphas))


def _resample(nodes: Nodes, state: State, random: np.random.Generator) -> None:
    """Draw which uses of a fragment came from the base. Given those, both updates are conjugate."""
    tops, symbols = np.flatnonzero(state.cuts), len(state.alphas)
    tops = tops[np.argsort(state.keys[tops], kind="stable")]
    earlier = np.arange(len(tops)) - np.searchsorted(state.keys[tops], state.keys[tops])
    priors = state.alphas[nodes.symbols[tops]] * exponentials(state.bases[tops])
    fresh, owners = np.zeros(len(state.cuts), bool), nodes.parents.copy()
    fresh[tops] = random.random(len(tops)) * (priors + earlier) <= priors
    while len(open_ := np.flatnonzero(~state.cuts[owners])):
        owners[open_] = owners[owners[open_]]
    grown = fresh[owners] & (nodes.parents >= 0)
    stopped, went_on = (
        np.bincount(nodes.symbols[grown & x], minlength=symbols) for x in (state.cuts, ~state.cuts)
    )
    stops = random.beta(1 + stopped, 1 + went_on)
    state.log_stops[:] = logs(np.c_[1 - stops, stops])
    # The auxiliary variables of Teh et al. (2006, Appendix A).
    totals, tables = _totals(nodes, state), np.bincount(nodes.symbols[fresh], minlength=symbols)
    shares = np.where(totals, random.beta(state.alphas + 1, np.maximum(totals, 1)), 1.0)
    fewer = random.random(symbols) * (totals + state.alphas) < totals
    state.alphas[:] = random.gamma(_ALPHA_SHAPE + tables - fewer, 1 / (_ALPHA_RATE - logs(shares)))
    refresh(nodes, state)
