"""Inference over first-order chains: hidden Markov models, and anything else of their shape."""

from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from latentnlp.kernels import _chain_loops
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._checks import (
    Paths,
    checked_offsets,
    checked_output,
    checked_weights,
    chosen,
    split,
)
from latentnlp.kernels._logs import logs

_NO_VECTOR, _NO_MATRIX = np.empty(0), np.empty((0, 0))


class ChainCounts(NamedTuple):
    """Expected counts, shaped like the weights, and the log partition of each sequence."""

    transitions: Floats
    emissions: Floats
    log_partitions: Floats


class Chains:
    """A ragged batch of symbol sequences, each token with one of K hidden states.

    Sequence n is `symbols[offsets[n]:offsets[n + 1]]`. `allowed` is a (symbols, K) matrix, dense
    or sparse, whose nonzeros say which states each symbol may take: a tag dictionary. Time goes
    with the allowed states, and not with K.

    Every method takes non-negative weights, which need not be normalised. A path weighs their
    product.

    - `transitions`, (K + 1, K + 1): from the row's state to the column's. State K is the
      boundary, so the last row starts a sequence and the last column ends it.
    - `emissions`, (entries,): one for each nonzero of `allowed`, row by row. `entry_symbols`
      and `entry_states` name them. For weights that vary by token, give each token its own symbol.

    Sums are rescaled at each token, so length is no limit, but the weights of one step must not
    multiply to less than 1e-300. A sequence with no path has a log partition of minus infinity,
    adds no counts, and is decoded as states of -1.
    """

    def __init__(self, symbols: ArrayLike, offsets: ArrayLike, allowed: ArrayLike) -> None:
        table = csr_array(allowed, dtype=bool, copy=True)
        table.sum_duplicates()
        table.eliminate_zeros()
        table.check_format()
        self.symbols: Ints = np.array(symbols, dtype=np.int64).reshape(-1)
        self.offsets = checked_offsets(offsets, len(self.symbols))
        if ((self.symbols < 0) | (self.symbols >= table.shape[0])).any():
            raise ValueError(f"symbols must be from 0 to {table.shape[0] - 1}")
        self.states = int(table.shape[1])
        self.rows: Ints = table.indptr.astype(np.int64)
        self.entry_states: Ints = table.indices.astype(np.int64)
        self._layout = self.offsets, self.symbols, self.rows, self.entry_states

    @classmethod
    def unrestricted(cls, offsets: ArrayLike, states: int) -> "Chains":
        """Any state at any token, with emission weights of (tokens, states), flattened."""
        tokens = int(checked_offsets(offsets)[-1])
        entries = np.tile(np.arange(states), tokens), np.arange(tokens + 1) * states
        allowed = csr_array((np.ones(tokens * states, bool), *entries), (tokens, states))
        return cls(np.arange(tokens), offsets, allowed)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def part(self, which: ArrayLike) -> "Chains":
        """These sequences alone, under the same weights."""
        numbers, result = np.arange(len(self))[chosen(which, len(self))], copy(self)
        lengths = np.diff(self.offsets)[numbers]
        result.offsets = np.append(0, np.cumsum(lengths))
        shifts = np.repeat(self.offsets[numbers] - result.offsets[:-1], lengths)
        result.symbols = self.symbols[shifts + np.arange(len(shifts))]
        result._layout = result.offsets, result.symbols, self.rows, self.entry_states
        return result

    @property
    def entry_symbols(self) -> Ints:
        return np.repeat(np.arange(len(self.rows) - 1), np.diff(self.rows))

    def log_partition(self, transitions: ArrayLike, emissions: ArrayLike) -> Floats:
        """For each sequence, the log of the total weight of its paths."""
        weights, which = self._checked(transitions, emissions), np.arange(len(self))
        return _chain_loops.forward_backward(
            *self._layout, *weights, which, _NO_MATRIX, _NO_VECTOR, _NO_MATRIX
        )

    def marginals(self, transitions: ArrayLike, emissions: ArrayLike) -> Floats:
        """(tokens, K): the probability of each state at each token."""
        weights, which = self._checked(transitions, emissions), np.arange(len(self))
        result = np.zeros((len(self.symbols), self.states))
        _chain_loops.forward_backward(
            *self._layout, *weights, which, _NO_MATRIX, _NO_VECTOR, result
        )
        return result

    def filtered(self, transitions: ArrayLike, emissions: ArrayLike) -> Floats:
        """(tokens, K): the probability of each state, given only the tokens so far."""
        return _chain_loops.filtered(*self._layout, *self._checked(transitions, emissions))

    def expected_counts(
        self,
        transitions: ArrayLike,
        emissions: ArrayLike,
        which: ArrayLike | None = None,
        add_to: tuple[Floats, Floats] | None = None,
    ) -> ChainCounts:
        """How often each weight is used, in the sequences `which` or else in all of them."""
        moves, emits = self._checked(transitions, emissions)
        out = add_to or (np.zeros_like(moves), np.zeros_like(emits))
        counts = (
            checked_output("transition counts", out[0], moves.shape),
            checked_output("emission counts", out[1], emits.shape),
        )
        log_partitions = _chain_loops.forward_backward(
            *self._layout, moves, emits, chosen(which, len(self)), *counts, _NO_MATRIX
        )
        return ChainCounts(*counts, log_partitions)

    def argmax(self, transitions: ArrayLike, emissions: ArrayLike, log: bool = False) -> Paths:
        """The best path of each sequence (Viterbi). With `log`, the weights given are logs."""
        weights = self._checked(transitions, emissions)
        path, scores = _chain_loops.viterbi(*self._layout, *(weights if log else _logs(weights)))
        return Paths(split(path, self.offsets), scores)

    def top_k(self, transitions: ArrayLike, emissions: ArrayLike, k: int) -> list[Paths]:
        """For each sequence, its k best paths, or as many as have any weight."""
        if k < 1:
            raise ValueError("k must be at least 1")
        scores = _logs(self._checked(transitions, emissions))
        found = (
            _chain_loops.k_best(words, self.rows, self.entry_states, *scores, k)
            for words in split(self.symbols, self.offsets)
        )
        return [Paths(list(paths), weights) for paths, weights in found]

    def sample(
        self, transitions: ArrayLike, emissions: ArrayLike, random: np.random.Generator
    ) -> list[Ints]:
        """One path for each sequence, drawn in proportion to its weight."""
        weights, uniforms = self._checked(transitions, emissions), random.random(len(self.symbols))
        return split(_chain_loops.sample(*self._layout, *weights, uniforms), self.offsets)

    def _checked(self, transitions: ArrayLike, emissions: ArrayLike) -> tuple[Floats, Floats]:
        return (
            checked_weights("transitions", transitions, (self.states + 1, self.states + 1)),
            checked_weights("emissions", emissions, self.entry_states.shape),
        )


def _logs(weights: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    return logs(weights[0]), logs(weights[1])
