"""All the forms that one hidden word could have, given its parent and its children (Section 3.1).

A path writes the word a phoneme at a time. Its state has a place in the parent and a cursor in
each child; the class of the last phoneme; and the class promised for the next, on which the
children's edits depend. A first pass leaves out the two classes, and gives each rule its best
context. Only the moves that it finds likely enter the second pass, which is exact.
"""

import math
from typing import NamedTuple

import numpy as np

from latentnlp.induction.phonology._edits import EDGE, NOTHING, Tables
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled
from latentnlp.kernels._simd import LANES, load, splat, total

# A root phoneme that every child drops moves no cursor, so a run of them needs a limit.
MOST_SILENT = 2
_ANY, _SILENT, _HEARD, _DELETION = range(4)


class Neighbours(NamedTuple):
    """`branch` is the hidden word's own, which is 0 for the root. `children` is padded."""

    branch: int
    parent: Ints
    branches: Ints
    children: Ints
    lengths: Ints


@compiled
def hidden_word(
    tables: Tables,
    around: Neighbours,
    drift: float,
    least: float,
    best: bool,
    random: np.random.Generator,
) -> tuple[Ints, float]:
    """A draw of the word and the log of the total weight, or with `best` the best path's."""
    arcs, weights, progress = _parent_arcs(tables, around)
    places, targets, rows = _child_steps(tables, around, drift)
    moves = _likely_moves(
        tables, around, arcs, weights, progress, places, targets, rows, drift, least
    )
    roots = tables.roots if around.branch == 0 else np.ones_like(tables.roots)
    sides, states = len(roots), len(places) * len(progress)
    first_end = states - (len(progress) if around.branch == 0 else 1)
    slots, used = np.zeros(states, np.int64), 1  # slot 0 is for dead ends
    rest = np.zeros((len(moves) + len(progress) + 1, sides, sides))
    for state in range(first_end, states):
        slots[state], rest[used, :, EDGE] = used, roots[:, NOTHING]
        used += 1
    ways, own = np.empty(sides), np.empty((len(moves), sides))
    for number in range(len(moves) - 1, -1, -1):
        source, target, arc, place, step, phoneme = moves[number]
        if not slots[source]:
            slots[source], used = used, used + 1
        here, there, weight = (
            rest[slots[source]],
            rest[slots[target]],
            weights[arc, max(phoneme, 0)],
        )
        if phoneme == NOTHING:
            here[:] = np.maximum(here, weight * there) if best else here + weight * there
            continue
        kind = tables.classes[phoneme]
        for last in range(sides):
            _promises(tables, rows, place, step, phoneme, last, there, ways)
            found = (ways.max() if best else ways.sum()) * weight * roots[last, phoneme]
            own[number, last] = found
            here[last, kind] = max(here[last, kind], found) if best else here[last, kind] + found

    start, word = rest[slots[0], EDGE], [0]
    mass = start.max() if best else start.sum()
    if not mass > 0:
        return np.empty(0, np.int64), -np.inf
    state, last, promised, sources = 0, EDGE, _chosen(start, best, random), moves[:, 0].copy()
    while not (state >= first_end and promised == EDGE):
        low, high = np.searchsorted(sources, state), np.searchsorted(sources, state + 1)
        options = np.zeros(high - low)
        for number in range(low, high):
            _, target, arc, _, _, phoneme = moves[number]
            if phoneme == NOTHING:
                options[number - low] = weights[arc, 0] * rest[slots[target], last, promised]
            elif tables.classes[phoneme] == promised:
                options[number - low] = own[number, last]
        _, state, _, place, step, phoneme = moves[low + _chosen(options, best, random)]
        if phoneme != NOTHING:
            word.append(phoneme)
            _promises(tables, rows, place, step, phoneme, last, rest[slots[state]], ways)
            last, promised = promised, _chosen(ways, best, random)
    return np.array(word)[1:], math.log(mass)


@compiled
def _promises(
    tables: Tables,
    rows: Ints,
    place: int,
    step: int,
    phoneme: int,
    last: int,
    there: Floats,
    ways: Floats,
) -> None:
    """For each class that may follow this phoneme: the children's edits of it, and all the rest."""
    kind, chances = tables.classes[phoneme], tables.chances
    for promised in range(len(ways)):
        ways[promised] = there[kind, promised]
    for child in range(rows.shape[2]):
        row = rows[place, step, child, phoneme]
        for promised in range(len(ways)):
            ways[promised] *= chances[row, last, promised]


@compiled
def _chosen(weights: Floats, best: bool, random: np.random.Generator) -> int:
    if best:
        return int(weights.argmax())
    sums = np.cumsum(weights)
    return int(np.searchsorted(sums, (1 - random.random()) * sums[-1]))


@compiled
def _parent_arcs(tables: Tables, around: Neighbours) -> tuple[Ints, Floats, Floats]:
    """An automaton that writes the word from its parent, or counts a root's silent phonemes.

    It is arcs of (source, target, kind) in order; each arc's weight for each phoneme; and how far
    through the parent each state is, which at the root is NaN.
    """
    size, parent, rule_of = len(tables.classes), around.parent, tables.rule_of[around.branch]
    arcs, weights, progress = [(0, 0, 0)], [np.ones(size)], [0.0]
    if around.branch == 0:
        for state in range(MOST_SILENT + 1):
            for target in (0, state + 1):
                if target <= MOST_SILENT:
                    arcs.append((state, target, _SILENT if target else _HEARD))
                    weights.append(np.ones(size))
        progress = [np.nan] * (MOST_SILENT + 1)
    for i, old in enumerate(parent):
        left = tables.classes[parent[i - 1]] if i else EDGE
        right = tables.classes[parent[i + 1]] if i + 1 < len(parent) else EDGE
        chances, outcomes = tables.chances[:, left, right], rule_of[old]
        # Of the first phonemes of a pair, those with the usual choice of seconds share a state.
        shared, usual = np.zeros(size), np.full(size, 1.0 if tables.pairs else 0.0)
        usual[old] = 1.0
        halves = [(shared, usual)]
        for first in range(size):
            shared[first] = chances[outcomes[first, old]]
            for second in range(size if tables.pairs or first == old else 0):
                if chances[outcomes[first, second]] != shared[first] * usual[second]:
                    halves.append((np.zeros(size), chances[outcomes[first, :-1]]))
                    shared[first], halves[-1][0][first] = 0.0, 1.0
                    break
        state = len(progress) - 1
        after = state + len(halves) + 1
        arcs += [(state, after, _DELETION), (state, after, _ANY)]
        weights.append(np.full(size, chances[outcomes[NOTHING, NOTHING]]))
        weights.append(chances[outcomes[:-1, NOTHING]])
        for half in range(2):
            for n in range(len(halves)):
                arcs.append((state + n + 1, after, _ANY) if half else (state, state + n + 1, _ANY))
                weights.append(halves[n][half])
        progress += [(i + 0.5) / len(parent)] * len(halves) + [(i + 1) / len(parent)]
    table = np.empty((len(arcs) - 1, size))
    for arc in range(len(table)):
        table[arc] = weights[arc + 1]
    return np.array(arcs)[1:], table, np.array(progress)


@compiled
def _child_steps(tables: Tables, around: Neighbours, drift: float) -> tuple[Floats, Ints, Ints]:
    """The allowed places of the children's cursors, and the steps of 0 to 2 phonemes in each child.

    For each place it has the least and the most progress of a cursor; for each step from there,
    the next place or -1; and for each child and hidden phoneme, the row of the rule.
    """
    lengths, count, size = around.lengths, len(around.lengths), len(tables.classes)
    strides = np.ones(count + 1, np.int64)
    strides[1:] = np.cumprod(lengths + 1)
    numbers, spreads = np.full(strides[-1], -1), np.empty((strides[-1], 2))
    for code in range(strides[-1]):
        low, high = np.inf, -np.inf
        for child in range(count):
            if lengths[child]:
                share = code // strides[child] % (lengths[child] + 1) / lengths[child]
                low, high = min(low, share), max(high, share)
        spreads[code] = low, high
    codes = np.flatnonzero((spreads[:, 1] - spreads[:, 0]) * _mean_length(around) <= drift)
    numbers[codes] = np.arange(len(codes))
    targets = np.full((len(codes), 3**count), -1)
    rows = np.empty((len(codes), 3**count, count, size), np.int64)
    for place in range(len(codes)):
        code = int(codes[place])
        for step in range(3**count):
            target = code
            for child in range(count):
                j, k = code // strides[child] % (lengths[child] + 1), step // 3**child % 3
                if j + k > lengths[child]:
                    break
                target += k * strides[child]
                first = around.children[child, j] if k else NOTHING
                second = around.children[child, j + 1] if k > 1 else NOTHING
                rows[place, step, child] = tables.rule_of[around.branches[child], :, first, second]
            else:
                targets[place, step] = numbers[target]
    return spreads[codes], targets, rows


@compiled
def _mean_length(around: Neighbours) -> float:
    words = len(around.lengths) + (around.branch > 0)
    return max((around.lengths.sum() + len(around.parent)) / max(words, 1), 1.0)


@compiled
def _likely_moves(
    tables: Tables,
    around: Neighbours,
    arcs: Ints,
    weights: Floats,
    progress: Floats,
    places: Floats,
    targets: Ints,
    rows: Ints,
    drift: float,
    least: float,
) -> Ints:
    """Rows of (source, target, arc, place, step, phoneme), by source, if likelier than `least`."""
    size, count, reach = len(tables.classes), len(progress), drift / _mean_length(around)
    padded, steps = size + -size % LANES, targets.shape[1]
    above, below = np.zeros((len(arcs), padded)), np.zeros((len(places), steps, padded))
    above[:, :size] = weights
    for phoneme in range(size if around.branch == 0 else 0):
        above[:, phoneme] *= tables.roots[:, phoneme].max()
    for place, step in np.ndindex(targets.shape):
        for phoneme in range(size if targets[place, step] >= 0 else 0):
            weight = 1.0
            for child in range(rows.shape[2]):
                weight *= tables.best[rows[place, step, child, phoneme]]
            below[place, step, phoneme] = weight

    upper, lower = above.ravel(), below.ravel()
    before, links, sums = np.zeros(len(places) * count), [(0, 0, 0, 0, 0)], [0.0]
    before[0] = 1.0
    for place in range(len(places)):
        for arc in range(len(arcs)):
            source, kind, share = place * count + arcs[arc, 0], arcs[arc, 2], progress[arcs[arc, 0]]
            if (
                not before[source]
                or max(share - places[place, 0], places[place, 1] - share) > reach
            ):
                continue
            first = 1 if kind == _HEARD else 0
            for step in range(first, 1 if kind in (_SILENT, _DELETION) else steps):
                if targets[place, step] < 0:
                    continue
                target, lanes = targets[place, step] * count + arcs[arc, 1], splat(0.0)
                for lane in range(0, padded, LANES):
                    other = load(lower, (place * steps + step) * padded + lane)
                    lanes = lanes + load(upper, arc * padded + lane) * other
                weight = weights[arc, 0] if kind == _DELETION else total(lanes)
                if weight:
                    before[target] += before[source] * weight
                    links.append((source, target, arc, place, step))
                    sums.append(weight)

    after, ends = np.zeros_like(before), count if around.branch == 0 else 1
    after[-ends:], moves = 1.0, [(0, 0, 0, 0, 0, 0)]
    floor = least * before[-ends:].sum()
    for number in range(len(links) - 1, 0, -1):
        source, target, arc, place, step = links[number]
        after[source] += sums[number] * after[target]
        outside = before[source] * after[target]
        if outside * sums[number] <= floor:
            continue
        if arcs[arc, 2] == _DELETION:
            moves.append((source, target, arc, place, step, NOTHING))
            continue
        for phoneme in range(size):
            if outside * above[arc, phoneme] * below[place, step, phoneme] > floor:
                moves.append((source, target, arc, place, step, phoneme))
    return np.array(moves)[:0:-1].copy()
