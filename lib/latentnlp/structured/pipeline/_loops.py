"""The parser's state, its oracle and its search, compiled.

`nodes` has a row for each token of a whole treebank, and a last row, number -1, for no token. The
words that have no head yet are a linked list, and the focus is on the pair a, b in it. An action
changes only those two rows, their neighbours' and the `cursor`, so it is cheap to undo.
"""

import math
from typing import TypeAlias

import numpy as np

from latentnlp.kernels._arrays import Floats, Indices, Ints, Keys
from latentnlp.kernels._hashing import Recipe, conjoin, slot_of
from latentnlp.kernels._jit import compiled

# The tokens' attributes, the templates, the index of their keys, and the weights.
Scorer: TypeAlias = tuple[Keys, Recipe, Indices, Keys, Floats]
# Depth, width, temperature, and whether logs are added.
Search: TypeAlias = tuple[int, int, float, bool]

ACTIONS = ("Shift", "Left", "Right", "WaitLeft", "WaitRight")
SHIFT, LEFT, RIGHT, WAIT_LEFT, WAIT_RIGHT = range(5)
POLICIES = ("start_over", "stay", "step_back")
_START_OVER, _STAY, _STEP_BACK = range(3)
# A child is on the left or right, and is the outermost or the next (2). The rest are numbers.
PLACES = (
    *("a-2", "a-1", "a", "b", "b+1", "b+2", "b+3", "b+4"),
    *("a.left", "a.left2", "a.right", "a.right2", "b.left", "b.left2", "b.right", "b.right2"),
    *("a_lefts", "a_rights", "b_lefts", "b_rights", "action", "distance"),
)
_PLACES, TOKEN_PLACES, LAST_ACTION_PLACE = len(PLACES), 16, PLACES.index("action")
_BEFORE, _AFTER, HEAD, _LEFT, _LEFT2, _RIGHT, _RIGHT2, _LEFTS, _RIGHTS = range(9)
_FOCUS, _FIRST, _REMAINING, _LAST_ACTION, _PASS, _LAST_USEFUL_PASS = range(6)


def empty_nodes(tokens: int) -> Ints:
    return np.full((tokens + 1, _RIGHTS + 1), -1)


@compiled
def oracle(
    nodes: Ints, offsets: Ints, heads: Ints, policy: int, places: Ints, actions: Ints
) -> Ints:
    """Rebuild projective trees. Returns each one's number of actions, and of passes.

    If `actions` is not empty, it is filled, and `places` with what the classifier sees.
    """
    missing, counts, done = (
        np.zeros(len(nodes), np.int64),
        np.zeros((len(offsets) - 1, 2), np.int64),
        0,
    )
    for head in heads:
        missing[head] += 1
    for sentence in range(len(counts)):
        start, end = offsets[sentence], offsets[sentence + 1]
        cursor, roots = _begin(nodes, start, end), np.sum(heads[start:end] < 0)
        while cursor[_REMAINING] > 1 and not _stuck(cursor):
            a, b = cursor[_FOCUS], nodes[cursor[_FOCUS], _AFTER]
            action, before = SHIFT, cursor[_PASS]
            if heads[b] == a:
                action = WAIT_LEFT if missing[b] else LEFT
            elif heads[a] == b:
                action = WAIT_RIGHT if missing[a] else RIGHT
            missing[a], missing[b] = missing[a] - (action == LEFT), missing[b] - (action == RIGHT)
            if len(actions):
                _look(nodes, cursor, places[done])
                actions[done] = action
            _act(nodes, cursor, action, policy)
            counts[sentence, 0], counts[sentence, 1] = counts[sentence, 0] + 1, before
            done += 1
            if cursor[_PASS] > before and cursor[_REMAINING] == roots:
                break
    return counts


@compiled
def parse(
    nodes: Ints, offsets: Ints, scorer: Scorer, search: Search, policy: int, one_root: bool
) -> Ints:
    """Fill in the heads, and return the passes that each sentence took."""
    passes = np.zeros(len(offsets) - 1, np.int64)
    for sentence in range(len(passes)):
        cursor = _begin(nodes, offsets[sentence], offsets[sentence + 1])
        while cursor[_REMAINING] > 1:
            if not _stuck(cursor):
                action = _choose(nodes, cursor, scorer, search, policy)
            elif one_root:
                action = _force(nodes, cursor, scorer, search[2])
            else:
                break
            _act(nodes, cursor, action, policy)
        passes[sentence] = cursor[_PASS]
    return passes


@compiled
def replay(nodes: Ints, actions: Ints, scorer: Scorer, temperature: float, policy: int) -> Floats:
    """The log probability of each action after these, in one sentence; none if it is finished."""
    cursor = _begin(nodes, 0, len(nodes) - 1)
    for action in actions:
        if cursor[_REMAINING] > 1:
            _act(nodes, cursor, action, policy)
    if cursor[_REMAINING] <= 1:
        return np.empty(0)
    return _log_probabilities(nodes, cursor, scorer, temperature)


@compiled
def _begin(nodes: Ints, start: int, end: int) -> Ints:
    for token in range(start, end):
        nodes[token] = -1
        nodes[token, _LEFTS] = nodes[token, _RIGHTS] = 0
        if token > start:
            nodes[token, _BEFORE], nodes[token - 1, _AFTER] = token - 1, token
    return np.array([start, start, end - start, -1, 1, 0])


@compiled
def _stuck(cursor: Ints) -> bool:
    """Whether a whole pass has gone by with no attachment."""
    return cursor[_PASS] > cursor[_LAST_USEFUL_PASS] + 1


@compiled
def _act(nodes: Ints, cursor: Ints, action: int, policy: int) -> None:
    a, b = cursor[_FOCUS], nodes[cursor[_FOCUS], _AFTER]
    focus = b
    if action in (LEFT, RIGHT):
        head, child = (a, b) if action == LEFT else (b, a)
        outward, inward = (_AFTER, _BEFORE) if action == LEFT else (_BEFORE, _AFTER)
        side, count = (_RIGHT, _RIGHTS) if action == LEFT else (_LEFT, _LEFTS)
        nodes[child, HEAD], nodes[head, outward] = head, nodes[child, outward]
        if nodes[child, outward] >= 0:
            nodes[nodes[child, outward], inward] = head
        nodes[head, side], nodes[head, side + 1] = child, nodes[head, side]
        nodes[head, count] += 1
        cursor[_REMAINING], cursor[_LAST_USEFUL_PASS] = cursor[_REMAINING] - 1, cursor[_PASS]
        if cursor[_FIRST] == child:
            cursor[_FIRST] = head
        focus = cursor[_FIRST] if policy == _START_OVER else head
        if policy == _STEP_BACK and nodes[head, _BEFORE] >= 0:
            focus = nodes[head, _BEFORE]
    if nodes[focus, _AFTER] < 0 and cursor[_REMAINING] > 1:
        focus = cursor[_FIRST]
        cursor[_PASS] += 1
    cursor[_FOCUS], cursor[_LAST_ACTION] = focus, action


@compiled
def _look(nodes: Ints, cursor: Ints, places: Ints) -> None:
    """Fill in `PLACES`."""
    places[2] = cursor[_FOCUS]
    places[1] = nodes[places[2], _BEFORE]
    places[0] = nodes[places[1], _BEFORE]
    for n in range(3, 8):
        places[n] = nodes[places[n - 1], _AFTER]
    for side in range(2):
        for n in range(4):
            places[8 + 4 * side + n] = nodes[places[2 + side], _LEFT + n]
        for n in range(2):
            places[16 + 2 * side + n] = min(nodes[places[2 + side], _LEFTS + n], 4)
    distance = places[3] - places[2]
    places[20], places[21] = cursor[_LAST_ACTION], min(distance, 6) + (distance > 10)


@compiled
def _log_probabilities(nodes: Ints, cursor: Ints, scorer: Scorer, temperature: float) -> Floats:
    table, recipe, slots, known, weights = scorer
    places, scores = np.empty(_PLACES, np.int64), np.zeros(weights.shape[1])
    atoms, keys = np.empty(len(recipe[0]), np.uint64), np.empty(len(recipe[1]), np.uint64)
    _look(nodes, cursor, places)
    conjoin(places, table, recipe, atoms, keys)
    for key in keys:
        row = slots[slot_of(key, slots, known)]
        for action in range(len(scores) if row >= 0 else 0):
            scores[action] += weights[row, action]
    scores, mass = (scores - scores.max()) / temperature, 0.0
    for score in scores:
        mass += math.exp(score)
    return scores - math.log(mass)


@compiled
def _choose(nodes: Ints, cursor: Ints, scorer: Scorer, search: Search, policy: int) -> int:
    """The first action of the best sequence, found depth first.

    Once the tree is whole, the steps that are left count as certain.
    """
    depth, width, temperature, logs = search
    first = _log_probabilities(nodes, cursor, scorer, temperature)
    if depth == 1:
        return int(np.argmax(first))
    options, tried = np.empty((depth, len(first))), np.zeros(depth, np.int64)
    totals, touched = np.zeros(depth), np.empty((depth, 4), np.int64)
    rows, cursors = np.empty((depth, 4, nodes.shape[1]), np.int64), np.empty((depth, 6), np.int64)
    options[0], level, opening, best, top = first, 0, SHIFT, SHIFT, -np.inf
    while level >= 0:
        if tried[level]:
            for n in range(4):
                nodes[touched[level, n]] = rows[level, n]
            cursor[:] = cursors[level]
        else:
            a, b = cursor[_FOCUS], nodes[cursor[_FOCUS], _AFTER]
            touched[level], cursors[level] = (nodes[a, _BEFORE], a, b, nodes[b, _AFTER]), cursor
            for n in range(4):
                rows[level, n] = nodes[touched[level, n]]
        if tried[level] == (min(width, len(first)) if level < depth - 1 else 1):
            level -= 1
            continue
        action = int(np.argmax(options[level]))
        total = totals[level] + (
            options[level, action] if logs else math.exp(options[level, action])
        )
        options[level, action], tried[level] = -np.inf, tried[level] + 1
        opening = opening if level else action
        _act(nodes, cursor, action, policy)
        if level < depth - 1 and cursor[_REMAINING] > 1:
            level += 1
            options[level] = _log_probabilities(nodes, cursor, scorer, temperature)
            totals[level], tried[level] = total, 0
            continue
        whole = total if logs else total + (depth - 1 - level)
        if whole > top:
            best, top = opening, whole
    return best


@compiled
def _force(nodes: Ints, cursor: Ints, scorer: Scorer, temperature: float) -> int:
    """Move the focus to the pair with the likeliest attachment, and return that."""
    best, focus, top = LEFT, cursor[_FIRST], -np.inf
    cursor[_FOCUS] = focus
    while nodes[cursor[_FOCUS], _AFTER] >= 0:
        scores = _log_probabilities(nodes, cursor, scorer, temperature)
        for action in (LEFT, RIGHT):
            if scores[action] > top:
                best, focus, top = action, cursor[_FOCUS], scores[action]
        cursor[_FOCUS] = nodes[cursor[_FOCUS], _AFTER]
    cursor[_FOCUS] = focus
    return best
