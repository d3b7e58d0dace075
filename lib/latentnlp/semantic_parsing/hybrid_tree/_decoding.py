"""Top-k hybrid trees, by rewriting the model as a grammar for the chart kernel.

Each production has a state, and so has each of its argument slots. A run of words between two
markers is a terminal whose score depends on the sentence; the rules do not, and are built once.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from latentnlp.kernels import ChartGrammar, top_derivations
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled
from latentnlp.semantic_parsing.hybrid_tree._layout import EDGE, FIRST, PATTERNS_BY_ARITY
from latentnlp.semantic_parsing.hybrid_tree._literals import Span
from latentnlp.semantic_parsing.hybrid_tree._meaning_model import ROOT, Choices

# Columns of `Forest.nodes`.
PRODUCTION, START, END, PARENT, SLOT = range(5)

# Log weights are rounded to this grid. Sums are then exact, so ties break alike on every CPU.
_GRID = 2.0**30

# A state is a production's number, or a tuple that says what the state is.
_Part: TypeAlias = tuple[Any, ...]
_Key: TypeAlias = int | _Part


class Forest(NamedTuple):
    """Hybrid trees of one sentence, best first. Tree t is `nodes[offsets[t]:offsets[t + 1]]`."""

    log_probabilities: Floats
    nodes: Ints  # (nodes, 5), parents first and left to right; PARENT counts within the tree
    offsets: Ints


class Decoder:
    """Finds hybrid trees in which `choices` says what may fill each slot.

    arities: (productions,). patterns: (productions, PATTERNS), phi.
    direct: (productions, 3, 3), theta of a marker straight after a marker.
    """

    def __init__(
        self, arities: Sequence[int], patterns: Floats, direct: Floats, choices: Choices
    ) -> None:
        self._states: dict[_Key, int] = {number: number for number in range(len(arities))}
        self._rules: list[tuple[int, int, int, float]] = []
        self._runs: list[tuple[int, int, int, int]] = []  # state, production, from, to
        for production, arity in enumerate(arities):
            if arity == 0:
                self._runs.append((production, production, EDGE, EDGE))
                continue
            for pattern in PATTERNS_BY_ARITY[arity]:
                phi = patterns[production, pattern]
                self._add_pattern(production, arity, pattern, phi, direct[production])
        slots = {self._state(("slot", *slot)): slot[1] for slot in choices}
        for state, fillers in zip(slots, choices.values(), strict=True):
            self._rules += [(state, child, -1, _log(rho)) for child, rho in fillers.items()]
        self._root = self._state(("slot", *ROOT))
        self._grammar = ChartGrammar.build(len(self._states), self._rules)
        self._run_table = np.array(self._runs, np.int64).reshape(-1, 4)
        self._slot_of = np.zeros(len(self._states), np.int64)
        self._slot_of[list(slots)] = list(slots.values())
        self._arities = np.array(arities, np.int64)

    def top(self, rows: Floats, copies: dict[int, list[Span]], k: int) -> Forest:
        """rows: (productions, 7n + 9). `copies` gives copying leaves their spans instead."""
        terminals = _score_runs(rows, self._run_table, self._grammar.states)
        for production, spans in copies.items():
            terminals[production] = -np.inf
            for start, end, weight in spans:
                terminals[production, start, end] = _log(weight)
        found = top_derivations(self._grammar, terminals, self._root, k)
        nodes, offsets = _keep_productions(found.items, found.offsets, self._arities, self._slot_of)
        return Forest(found.scores, nodes, offsets)

    def _state(self, key: _Key) -> int:
        return self._states.setdefault(key, len(self._states))

    def _add_pattern(
        self, production: int, arity: int, pattern: int, weight: float, direct: Floats
    ) -> None:
        """Spell a pattern as a sequence of states; an empty gap only adds to its weight."""
        order = [1, 0] if pattern & 8 else [0, 1][:arity]
        markers = [EDGE, *(FIRST + slot for slot in order), EDGE]
        has_words = (
            [pattern & 4, pattern & 2, pattern & 1] if arity == 2 else [pattern & 4, pattern & 1]
        )
        sequence: list[_Part] = []
        for source, target, words in zip(markers[:-1], markers[1:], has_words, strict=True):
            if words:
                sequence.append(("run", production, source, target))
            else:
                weight *= direct[source, target]
            if target != EDGE:
                sequence.append(("slot", production, target - FIRST))
        if weight > 0:
            last = self._sequence(sequence[-1:]) if len(sequence) > 1 else -1
            self._rules.append(
                (production, self._sequence(sequence[:-1] or sequence), last, _log(weight))
            )

    def _sequence(self, parts: list[_Part]) -> int:
        """The state of a prefix of a pattern. Patterns that start alike share it."""
        key: _Part = parts[0] if len(parts) == 1 else tuple(parts)
        if key not in self._states:
            state = self._state(key)
            if len(parts) > 1:
                self._rules.append(
                    (state, self._sequence(parts[:-1]), self._sequence(parts[-1:]), 0)
                )
            elif key[0] == "run":
                self._runs.append((state, key[1], key[2], key[3]))
        return self._states[key]


def _log(probability: float) -> float:
    return round(math.log(probability) * _GRID) / _GRID


@compiled
def _score_runs(rows: Floats, runs: Ints, states: int) -> Floats:
    """The chart's terminals: the log weight of each run of words over each span."""
    n = (rows.shape[1] - 9) // 7
    terminals = np.full((states, n + 1, n + 1), -np.inf)
    for state, production, source, target in runs:
        row = rows[production]
        if not row[source * n : (source + 1) * n].any():
            continue
        enter = _log_on_grid(row[source * n : (source + 1) * n])
        follow = _log_on_grid(row[3 * n : 4 * n])
        leave = _log_on_grid(row[(4 + target) * n : (5 + target) * n])
        for start in range(n):
            score = enter[start]
            for last in range(start, n):
                if last > start:
                    score += follow[last]
                terminals[state, start, last + 1] = score + leave[last]
    return terminals


@compiled
def _log_on_grid(weights: Floats) -> Floats:
    logs = np.full(len(weights), -np.inf)
    for place, weight in enumerate(weights):
        if weight > 0:
            logs[place] = np.rint(np.log(weight) * _GRID) / _GRID
    return logs


@compiled
def _keep_productions(
    items: Ints, offsets: Ints, arities: Ints, slot_of: Ints
) -> tuple[Ints, Ints]:
    """Drop the helper states of each derivation. The item before a production is its slot."""
    nodes = np.empty((np.count_nonzero(items[:, 0] < len(arities)), 5), np.int64)
    node_offsets = np.zeros(len(offsets), np.int64)
    size = 0
    for tree in range(len(offsets) - 1):
        waiting = [-1]  # a parent for each slot that is still empty
        for item in range(offsets[tree], offsets[tree + 1]):
            state = items[item, 0]
            if state < len(arities):
                nodes[size, :3] = items[item]
                nodes[size, PARENT], nodes[size, SLOT] = waiting.pop(), slot_of[items[item - 1, 0]]
                for _ in range(arities[state]):
                    waiting.append(size - node_offsets[tree])
                size += 1
        node_offsets[tree + 1] = size
    return nodes, node_offsets
