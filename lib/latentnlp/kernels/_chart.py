"""Exact k-best derivations of a weighted context-free grammar, unary cycles allowed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Bools, Floats, Ints
from latentnlp.kernels._jit import compiled

# Columns of a step in a derivation.
_STATE, _START, _END, _RULE, _SPLIT = range(5)


class ChartGrammar(NamedTuple):
    """Rules `head -> left right` (or `head -> left`), sorted by head. Make one with `build`."""

    head: Ints
    left: Ints
    right: Ints  # -1 for a unary rule
    weight: Floats
    by_head: Ints  # the rules of state s are by_head[s]:by_head[s + 1]
    unary: Ints  # the unary rules, sorted by their left state
    by_left: Ints  # offsets into `unary`

    @classmethod
    def build(cls, states: int, rules: Sequence[tuple[int, int, int, float]]) -> "ChartGrammar":
        """Index `(head, left, right, log weight)` rules; `right` is -1 in a unary rule."""
        table = np.array(rules, dtype=np.float64).reshape(-1, 4)
        table = table[np.argsort(table[:, 0], kind="stable")]
        head, left, right = (table[:, column].astype(np.int64) for column in range(3))
        weight = table[:, 3].copy()
        if (table[:, :3] >= states).any() or (table[:, :3] < (0, 0, -1)).any():
            raise ValueError(f"a rule names a state outside 0..{states - 1}")
        unary = np.flatnonzero(right < 0)
        if np.isnan(weight).any() or (weight[unary] > 0).any():
            raise ValueError("log weights must be numbers, and at most 0 on unary rules")
        unary = unary[np.argsort(left[unary], kind="stable")]
        bounds = np.arange(states + 1)
        by_head, by_left = np.searchsorted(head, bounds), np.searchsorted(left[unary], bounds)
        return cls(head, left, right, weight, by_head, unary, by_left)

    @property
    def states(self) -> int:
        return len(self.by_head) - 1


class Derivations(NamedTuple):
    """Derivations, best first. Number d is `items[offsets[d]:offsets[d + 1]]`."""

    scores: Floats
    items: Ints  # (items, 3): state, start and end, in pre-order
    offsets: Ints


def top_derivations(grammar: ChartGrammar, terminals: Floats, root: int, k: int) -> Derivations:
    """The k best derivations of `root` over a whole sentence of n words, or all if fewer.

    `terminals[s, i, j]`, of shape (states, n + 1, n + 1), is the log weight with which state s
    covers words i to j - 1 by itself: minus infinity where it cannot.

    After one Viterbi pass, each derivation is a better one with a single choice changed and the
    best choices from there on (Lawler's method), so each is met once and cycles need no care.
    """
    shape = terminals.shape
    if len(shape) != 3 or shape[0] != grammar.states or shape[1] != shape[2] or not shape[1]:
        raise ValueError(f"terminals has shape {shape}, not ({grammar.states}, n + 1, n + 1)")
    if not 0 <= root < grammar.states or k < 1:
        raise ValueError("root must be a state of the grammar, and k at least 1")
    terminals = np.ascontiguousarray(terminals, dtype=np.float64)
    best, choice = _viterbi(grammar, terminals)
    return Derivations(*_k_best(grammar, terminals, best, choice, root, k))


@compiled
def _viterbi(grammar: ChartGrammar, terminals: Floats) -> tuple[Floats, Ints]:
    """Each item's best score, and its best choice as rule * (n + 1) + split, or -1: terminal."""
    size = terminals.shape[1]
    best = terminals.copy()
    choice = np.full(best.shape, -1, np.int64)
    binary = np.flatnonzero(grammar.right >= 0)
    queue = np.empty(len(best) + 1, np.int64)
    queued = np.zeros(len(best), np.bool_)
    for width in range(1, size):
        for start in range(size - width):
            end = start + width
            for rule in binary:
                head, left, right = grammar.head[rule], grammar.left[rule], grammar.right[rule]
                top, top_split = -np.inf, -1
                for split in range(start + 1, end):
                    score = best[left, start, split] + best[right, split, end]
                    if score > top:
                        top, top_split = score, split
                top += grammar.weight[rule]
                if top > best[head, start, end]:
                    best[head, start, end] = top
                    choice[head, start, end] = rule * size + top_split
            _close_unary(grammar, best[:, start, end], choice[:, start, end], size, queue, queued)
    return best, choice


@compiled
def _close_unary(
    grammar: ChartGrammar, best: Floats, choice: Ints, size: int, queue: Ints, queued: Bools
) -> None:
    """Apply unary rules within one span until nothing improves. `queue` is a ring."""
    front = back = 0
    for state in range(len(best)):
        if best[state] > -np.inf and grammar.by_left[state] < grammar.by_left[state + 1]:
            queue[back], queued[state] = state, True
            back += 1
    while front != back:
        state = queue[front]
        front = front + 1 if front + 1 < len(queue) else 0
        queued[state] = False
        for position in range(grammar.by_left[state], grammar.by_left[state + 1]):
            rule = grammar.unary[position]
            head, score = grammar.head[rule], best[state] + grammar.weight[rule]
            if score > best[head]:
                best[head], choice[head] = score, rule * size
                if not queued[head]:
                    queue[back], queued[head] = head, True
                    back = back + 1 if back + 1 < len(queue) else 0


@compiled
def _k_best(
    grammar: ChartGrammar, terminals: Floats, best: Floats, choice: Ints, root: int, k: int
) -> tuple[Floats, Ints, Ints]:
    size = best.shape[1]
    # A ranked list of changes: (derivation to copy, step to change, new rule, new split).
    scores = np.full(k, -np.inf)
    changes = np.full((k, 4), -1, np.int64)
    scores[0] = best[root, 0, size - 1]
    steps = [(0, 0, 0, 0, 0) for _ in range(0)]
    offsets = np.zeros(k + 1, np.int64)
    found = 0
    while found < k and scores[found] > -np.inf:
        parent, changed = changes[found, 0], changes[found, 1]
        stack = [(root, 0, size - 1)]
        position = 0
        while stack:
            state, start, end = stack.pop()
            if position < changed:
                copied = steps[offsets[parent] + position]
                rule, split = copied[_RULE], copied[_SPLIT]
            elif position == changed:
                rule, split = changes[found, 2], changes[found, 3]
            else:
                packed = choice[state, start, end]
                rule, split = (packed // size, packed % size) if packed >= 0 else (-1, 0)
                step = (state, start, end, rule, split)
                _offer_changes(grammar, terminals, best, step, found, position, scores, changes)
            steps.append((state, start, end, rule, split))
            if rule >= 0 and grammar.right[rule] >= 0:
                stack.append((grammar.right[rule], split, end))
                stack.append((grammar.left[rule], start, split))
            elif rule >= 0:
                stack.append((grammar.left[rule], start, end))
            position += 1
        found += 1
        offsets[found] = len(steps)
    items = np.empty((len(steps), 3), np.int64)
    for row, step in enumerate(steps):
        items[row, 0], items[row, 1], items[row, 2] = step[_STATE], step[_START], step[_END]
    return scores[:found], items, offsets[: found + 1]


@compiled
def _offer_changes(
    grammar: ChartGrammar,
    terminals: Floats,
    best: Floats,
    step: tuple[int, int, int, int, int],
    rank: int,
    position: int,
    scores: Floats,
    changes: Ints,
) -> None:
    """Rank every other way to build the item of `step`, in the derivation at `rank`."""
    state, start, end, taken, taken_split = step
    rest = scores[rank] - best[state, start, end]
    if taken >= 0 and rest + terminals[state, start, end] > scores[-1]:
        _insert(scores, changes, rest + terminals[state, start, end], (rank, position, -1, 0))
    for rule in range(grammar.by_head[state], grammar.by_head[state + 1]):
        left, right, base = grammar.left[rule], grammar.right[rule], rest + grammar.weight[rule]
        if right < 0:
            score = base + best[left, start, end]
            if score > scores[-1] and rule != taken:
                _insert(scores, changes, score, (rank, position, rule, 0))
            continue
        for split in range(start + 1, end):
            score = base + best[left, start, split] + best[right, split, end]
            if score > scores[-1] and (rule != taken or split != taken_split):
                _insert(scores, changes, score, (rank, position, rule, split))


@compiled
def _insert(scores: Floats, changes: Ints, score: float, change: tuple[int, int, int, int]) -> None:
    """Put a change in its place, after its parent; the last of the list drops off."""
    place = len(scores) - 1
    if place <= change[0]:
        return
    while place > change[0] + 1 and scores[place - 1] < score:
        scores[place] = scores[place - 1]
        for column in range(4):
            changes[place, column] = changes[place - 1, column]
        place -= 1
    scores[place] = score
    for column in range(4):
        changes[place, column] = change[column]
