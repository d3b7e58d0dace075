"""A hidden Markov model over given chains, as a problem for the EM driver."""

from collections.abc import Sequence

import numpy as np

from latentnlp.kernels import Chains
from latentnlp.kernels._arrays import Bools, Floats, Ints
from latentnlp.kernels._jit import compiled


class HMMProblem:
    """The parameters are the transitions and then the emissions, both as `Chains` takes them.

    `bigrams`, shaped like the transitions, forbids those where it is false.
    """

    def __init__(self, chains: Chains, bigrams: Bools | None = None) -> None:
        self.chains, self._bigrams, self._side = chains, bigrams, chains.states + 1
        moves = np.repeat(np.arange(self._side), self._side)
        self.blocks = np.concatenate([moves, self._side + chains.entry_states]).astype(np.int32)

    def __len__(self) -> int:
        return len(self.chains)

    def unpack(self, theta: Floats) -> tuple[Floats, Floats]:
        """Views of the transitions and of the emissions."""
        return theta[: self._side**2].reshape(self._side, -1), theta[self._side**2 :]

    def add_counts(self, theta: Floats, examples: Ints, counts: Floats) -> float:
        transitions, emissions = self.unpack(theta)
        if self._bigrams is not None:
            transitions = transitions * self._bigrams
        found = self.chains.expected_counts(transitions, emissions, examples, self.unpack(counts))
        return sum(found.log_partitions.tolist())

    def path_counts(self, paths: Sequence[Ints]) -> Floats:
        """How often each parameter is used by these paths, one for each sequence."""
        chains, states = self.chains, np.concatenate([np.empty(0, np.int64), *paths])
        if states.shape != chains.symbols.shape:
            raise ValueError("there must be a state for each token")
        layout = chains.offsets, chains.symbols, chains.rows, chains.entry_states
        return _path_counts(*layout, states, self._side)

    def parameters_of(self, examples: Ints) -> Ints:
        chains = self.chains
        return _entries(chains.offsets, chains.symbols, chains.rows, examples, self._side**2)


@compiled
def _path_counts(
    offsets: Ints, symbols: Ints, rows: Ints, entry_states: Ints, states: Ints, side: int
) -> Floats:
    counts = np.zeros(side**2 + len(entry_states))
    for sequence in range(len(offsets) - 1):
        before = side - 1
        for token in range(offsets[sequence], offsets[sequence + 1]):
            low, high, state = rows[symbols[token]], rows[symbols[token] + 1], states[token]
            entry = low + np.searchsorted(entry_states[low:high], state)
            if entry == high or entry_states[entry] != state:
                raise ValueError("a path has a state that its symbol does not allow")
            counts[side**2 + entry] += 1
            counts[before * side + state] += 1
            before = state
        counts[before * side + side - 1] += 1
    return counts


@compiled
def _entries(offsets: Ints, symbols: Ints, rows: Ints, which: Ints, transitions: int) -> Ints:
    seen, distinct, size = np.zeros(len(rows), np.bool_), [], transitions
    for sequence in which:
        if not 0 <= sequence < len(offsets) - 1:
            raise IndexError("there is no such sequence")
        for symbol in symbols[offsets[sequence] : offsets[sequence + 1]]:
            if not seen[symbol]:
                seen[symbol], size = True, size + rows[symbol + 1] - rows[symbol]
                distinct.append(symbol)
    used, size = np.arange(size), transitions
    for symbol in distinct:
        for entry in range(rows[symbol], rows[symbol + 1]):
            used[size], size = transitions + entry, size + 1
    return used
