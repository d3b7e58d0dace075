"""EM for the emission and pattern parameters: IBM Model 1, then Model I, then Model II."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from latentnlp.core._progress import progress
from latentnlp.core._ragged import offsets_of
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.semantic_parsing.hybrid_tree import _layout
from latentnlp.semantic_parsing.hybrid_tree._inside_outside import Batch, expectations
from latentnlp.semantic_parsing.hybrid_tree._inventory import Encoded, Inventory
from latentnlp.semantic_parsing.hybrid_tree._literals import enough_for_all, occurrences
from latentnlp.translation import ibm_model1

# EM shrinks an unwanted probability for ever without reaching zero. This calls it zero.
NEGLIGIBLE = 1e-12


class Tables(NamedTuple):
    """theta and phi of one model. An event is numbered context * symbols + symbol."""

    events: Ints  # sorted; a unigram model has context 0 throughout
    emissions: csr_array  # (events + 1, productions); the last row, for unseen events, is empty
    patterns: Floats  # (productions, PATTERNS)

    def look_up(self, events: Ints) -> Floats:
        """theta of these events under every production: (productions, events)."""
        rows = np.searchsorted(self.events, events)
        rows[self.events[np.minimum(rows, len(self.events) - 1)] != events] = len(self.events)
        return self.emissions[rows].T.toarray()


class Trained(NamedTuple):
    unigram: Tables
    bigram: Tables
    log_likelihoods: Floats  # (2, iterations): Model I and Model II, before each update
    unaligned: Ints  # the examples that have no hybrid tree


def train(
    examples: Sequence[Encoded],
    anchors: Sequence[Encoded],
    inventory: Inventory,
    iterations: int,
    sharing: float,
) -> Trained:
    """`anchors` are names that their constants must cover. For `sharing` see `_Emissions`."""
    batch = make_batch(examples)
    nodes = np.concatenate([example.productions for example in examples])
    sizes = np.repeat(7 * batch.lengths + 9, np.diff(batch.node_offsets))
    owners = np.repeat(nodes, sizes)
    contexts, symbols = np.concatenate(
        [np.tile(_layout.events(e.words), len(e.productions)) for e in examples], axis=1
    )
    learned = np.repeat([not spans for e in examples for spans in e.copies], sizes)
    rows = np.concatenate([_layout.span_row(len(e.words), s) for e in examples for s in e.copies])
    owners, contexts, symbols = owners[learned], contexts[learned], symbols[learned]

    allowed = _anchor_names(examples, anchors)[learned]

    start = _initial_emissions(examples, inventory, iterations)
    rows[learned] = allowed * start[owners, symbols]
    patterns = _uniform_patterns(inventory)
    tables, log_likelihoods = [], np.zeros((2, iterations))
    for model, label in enumerate(("Model I", "Model II")):
        emissions = _Emissions(inventory, owners, model * contexts, symbols, sharing)
        for iteration in progress(range(iterations), label):
            expected = expectations(batch, rows, patterns[nodes])
            aligned = np.isfinite(expected.log_probabilities)
            log_likelihoods[model, iteration] = expected.log_probabilities[aligned].sum()
            rows[learned] = allowed * emissions.update(expected.emissions[learned])
            patterns = _update_patterns(expected.patterns, nodes, len(patterns))
        tables.append(Tables(*emissions.table(), patterns))
    return Trained(tables[0], tables[1], log_likelihoods, np.flatnonzero(~aligned))


def make_batch(examples: Sequence[Encoded]) -> Batch:
    return Batch(
        np.array([len(example.words) for example in examples], np.int64),
        offsets_of(len(example.productions) for example in examples),
        offsets_of(len(e.productions) * (7 * len(e.words) + 9) for e in examples),
        np.concatenate([example.children for example in examples]),
    )


def _anchor_names(examples: Sequence[Encoded], names: Sequence[Encoded]) -> Floats:
    """A mask over the rows that holds each constant to its listed name, where that occurs.

    Without it a rare constant collects its neighbours: `'pennsylvania'` learns "located".
    """
    phrases: dict[int, list[list[int]]] = defaultdict(list)
    for name in names:
        phrases[name.productions[0]].append(name.words.tolist())
    masks = []
    for example in examples:
        words, n = example.words.tolist(), len(example.words)
        anchors = enough_for_all([occurrences(phrases[p], words) for p in example.productions])
        masks += [_layout.span_row(n, spans) if spans else np.ones(7 * n + 9) for spans in anchors]
    return np.concatenate(masks)


def _initial_emissions(
    examples: Sequence[Encoded], inventory: Inventory, iterations: int
) -> csr_array:
    """(productions, symbols): half the mass from IBM Model 1, half spread over the markers."""
    shape = (len(inventory.productions), inventory.symbols)
    bags, sentences = [e.productions for e in examples], [e.words for e in examples]
    words = ibm_model1(bags, sentences, shape, iterations)
    # A word that Model 1 has all but ruled out must stay possible: word order may need it.
    words.data = np.maximum(words.data, NEGLIGIBLE)
    arities = inventory.arities[:, None]
    markers = csr_array((np.arange(3) <= arities) / (arities + 1))
    markers.resize(shape)
    return (words + markers) / 2


def _uniform_patterns(inventory: Inventory) -> Floats:
    patterns = np.zeros((len(inventory.productions), _layout.PATTERNS))
    for arity, possible in enumerate(_layout.PATTERNS_BY_ARITY):
        patterns[np.ix_(inventory.arities == arity, possible)] = 1 / len(possible)
    return patterns


def _update_patterns(counts: Floats, nodes: Ints, productions: int) -> Floats:
    """Eq. 11."""
    owners = np.repeat(np.arange(productions), _layout.PATTERNS)
    totals = np.column_stack([np.bincount(nodes, column, productions) for column in counts.T])
    return _normalize(totals.ravel(), owners).reshape(totals.shape)


def _normalize(counts: NDArray[Any], distributions: Ints) -> Floats:
    """Divide each count by the sum of those in its distribution."""
    totals = np.bincount(distributions, counts)[distributions]
    keep = counts > NEGLIGIBLE * np.maximum(totals, 1)
    return np.divide(counts, totals, out=np.zeros(len(counts)), where=keep)


class _Emissions:
    """theta as a mixture of each production's own table and its function symbol's (Sec. 5.2.2).

    Both are kept only at the cells that the training rows can touch.
    """

    def __init__(
        self, inventory: Inventory, owners: Ints, contexts: Ints, symbols: Ints, sharing: float
    ) -> None:
        self.size, self.sharing = inventory.symbols, sharing
        # A production without a function symbol shares with itself alone.
        functions = [p.function or f" {number}" for number, p in enumerate(inventory.productions)]
        self.groups = np.unique(functions, return_inverse=True)[1]
        square = self.size**2
        keys = owners * square + contexts * self.size + symbols
        self.own_keys, self.own_of_row = np.unique(keys, return_inverse=True)
        shared = self.groups[self.own_keys // square] * square + self.own_keys % square
        self.shared_keys, self.shared_of_own = np.unique(shared, return_inverse=True)
        self.own_contexts = np.unique(self.own_keys // self.size, return_inverse=True)[1]
        self.shared_contexts = np.unique(self.shared_keys // self.size, return_inverse=True)[1]

    def update(self, row_counts: Floats) -> Floats:
        """Eq. 10 for both tables. Returns the new weight of each place in the rows."""
        counts = np.bincount(self.own_of_row, row_counts)
        self.own = _normalize(counts, self.own_contexts)
        self.shared = _normalize(np.bincount(self.shared_of_own, counts), self.shared_contexts)
        mixed = (1 - self.sharing) * self.own + self.sharing * self.shared[self.shared_of_own]
        return mixed[self.own_of_row]

    def table(self) -> tuple[Ints, csr_array]:
        """The events with some probability, and the mixture for each event and production."""
        square, productions = self.size**2, len(self.groups)
        events = np.unique(self.shared_keys[self.shared > 0] % square)
        events = np.union1d(events, self.own_keys[self.own > 0] % square)

        def by_event(keys: Ints, values: Floats) -> csr_array:
            columns, found = np.divmod(keys[values > 0], square)
            cells = (np.searchsorted(events, found), columns)
            return csr_array((values[values > 0], cells), shape=(len(events) + 1, productions))

        cells = (self.groups, np.arange(productions))
        members = csr_array((np.ones(productions), cells), shape=(productions, productions))
        shared = by_event(self.shared_keys, self.shared) @ members
        own = by_event(self.own_keys, self.own)
        return events, (1 - self.sharing) * own + self.sharing * shared
