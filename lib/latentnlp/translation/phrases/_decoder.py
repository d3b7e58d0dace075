"""Left-to-right beam search over phrases, with n-best lists, and the features that it scores by.

A hypothesis's state is all that a later feature can read: its last two words, how far it has read,
and the one phrase that it has jumped over, which must come next. Hypotheses in the same state are
one node of a lattice, whose arcs give the n-best list.
"""

import heapq
from typing import NamedTuple, TypeAlias

import numpy as np

from latentnlp.kernels._arrays import Bools, Floats, Ints
from latentnlp.kernels._hashing import mixed, slot_of
from latentnlp.kernels._jit import compiled, inlined
from latentnlp.learn._kneser_ney import ROOT, KneserNey
from latentnlp.translation.phrases._book import Source
from latentnlp.translation.phrases._table import Table

# The weights begin with these.
TRANSLATION, COPIED, LANGUAGE, UNKNOWN, LENGTH, DISTORTION = range(6)
DENSE = 6
LEX, POS, CONST, SWAP = range(4)
COPY_SCORE = -10.0  # the translation score of a word that is passed through

_TAGS, _SWAPS = np.uint64(0xD6E8FEB86659FD93), np.uint64(0xA0761D6478BD642F)

_State: TypeAlias = tuple[int, int, int, int, int, int]  # two words, end, gap, gap's end, written
_Arc: TypeAlias = tuple[int, int, float]  # node before, option, score


class Layout(NamedTuple):
    """Where each block of weights begins. N-grams and swaps are hashed into the last."""

    pairs: int
    shapes: int
    constellations: int
    words: int
    hashed: int
    mask: int


class Model(NamedTuple):
    table: Table
    language: KneserNey
    tags: Ints  # of target words
    layout: Layout
    uses: Bools  # by LEX, POS, CONST and SWAP
    swaps: bool


class Options(NamedTuple):
    """A sentence's phrase pairs. Span s, counted row by row, has `bounds[s]` to `bounds[s + 1]`."""

    bounds: Ints
    steps: Ints  # (options, 3): start, stop and entry, which is -1 for a copied word
    words: Ints  # (options, longest)
    lengths: Ints
    inner: Floats  # the part of its score that no context changes
    opening: Floats  # (options, 2): log p(first word), log p(second | first)


@compiled
def decode(
    model: Model,
    dense: Floats,
    weights: Floats,
    source: Source,
    beam: int,
    count: int,
    reference: Ints,
    forced: bool,
) -> tuple[Floats, Ints, Ints]:
    """The best `count` derivations: their scores, (count, words, 3) steps, and (count, ...) words.

    Both are padded with -1. A `forced` search keeps only what spells out `reference`.
    """
    size, longest = source.phrases.shape
    options = _options(model, dense, weights, source)
    arcs, firsts = _lattice(model, dense, weights, source, options, beam, reference, forced)
    scores, paths = _best_paths(arcs, firsts, count, size + 1)
    steps, words = np.full((len(scores), size, 3), -1), np.full((len(scores), size * longest), -1)
    for rank in range(len(scores)):
        taken, written = 0, 0
        for place in range(size, 0, -1):
            if paths[rank, place] >= 0:
                option = arcs[paths[rank, place]][1]
                for n in range(3):
                    steps[rank, taken, n] = options.steps[option, n]
                for n in range(options.lengths[option]):
                    words[rank, written + n] = options.words[option, n]
                taken, written = taken + 1, written + options.lengths[option]
    return scores, steps, words


@compiled
def dense_features(model: Model, steps: Ints, words: Ints) -> Floats:
    """All but the language model's score."""
    values, read = np.zeros(DENSE), 0
    for start, stop, entry in steps:
        if start >= 0:
            values[TRANSLATION] += COPY_SCORE if entry < 0 else model.table.scores[entry]
            values[COPIED] += entry < 0
            values[DISTORTION] += abs(start - read)
            read = stop
    values[DISTORTION] += len(steps) - read
    values[UNKNOWN], values[LENGTH] = np.sum(words >= model.language.size), np.sum(words >= 0)
    return values


@compiled
def indicators(model: Model, source: Source, steps: Ints, words: Ints) -> Ints:
    """The sparse features of a derivation, once for each time that they fire."""
    table, layout, uses, edge = model.table, model.layout, model.uses, model.language.size
    found = [0][:0]
    for n in range(np.count_nonzero(steps[:, 0] >= 0)):
        start, stop, entry = steps[n]
        if entry >= 0 and uses[LEX]:
            found.append(layout.pairs + entry)
        if entry >= 0 and uses[POS]:
            found.append(layout.shapes + table.shapes[entry])
        if entry >= 0 and uses[CONST]:
            found.append(layout.constellations + table.constellations[entry])
        if n and start < steps[n - 1, 0] and uses[SWAP]:
            found.append(_swap(layout, source, start, stop, steps[n - 1, 1]))
    a = b = edge
    for word in np.append(words[words >= 0], edge + 1):
        c = min(word, edge + 2)
        if uses[LEX]:
            found.extend(
                [layout.words + c, _pair(layout, ROOT, b, c), _triple(layout, ROOT, a, b, c)]
            )
        if uses[POS]:
            x, y, z = model.tags[a], model.tags[b], model.tags[c]
            found.extend(
                [_single(layout, z), _pair(layout, _TAGS, y, z), _triple(layout, _TAGS, x, y, z)]
            )
        a, b = b, c
    return np.array(found)


@inlined
def _key(seed: np.uint64, a: int, b: int) -> np.uint64:
    return mixed(mixed(seed, np.uint64(a)), np.uint64(b))


@inlined
def _place(layout: Layout, key: np.uint64) -> int:
    return layout.hashed + np.int64(key & np.uint64(layout.mask))  # type: ignore[return-value]


@inlined
def _single(layout: Layout, tag: int) -> int:
    return _place(layout, mixed(_TAGS, np.uint64(tag)))


@inlined
def _pair(layout: Layout, seed: np.uint64, a: int, b: int) -> int:
    return _place(layout, _key(seed, a, b))


@inlined
def _triple(layout: Layout, seed: np.uint64, a: int, b: int, c: int) -> int:
    return _place(layout, mixed(_key(seed, a, b), np.uint64(c)))


@inlined
def _swap(layout: Layout, source: Source, start: int, middle: int, stop: int) -> int:
    first, second = (
        source.shapes[start, middle - start - 1],
        source.shapes[middle, stop - middle - 1],
    )
    return _place(layout, mixed(mixed(_SWAPS, first), second))


@compiled
def _options(model: Model, dense: Floats, weights: Floats, source: Source) -> Options:
    table, layout, tags = model.table, model.layout, model.tags
    keys, slots, chances, backoffs, edge, _, unknown = model.language
    (size, longest), lex, pos, const = (
        source.phrases.shape,
        model.uses[LEX],
        model.uses[POS],
        model.uses[CONST],
    )
    bounds = np.zeros(size * longest + 1, np.int64)
    for span, row in enumerate(source.phrases.ravel()):
        copied = row < 0 and span % longest == 0
        bounds[span + 1] = bounds[span] + (
            copied if row < 0 else table.offsets[row + 1] - table.offsets[row]
        )
    total = bounds[-1]
    steps, words = np.empty((total, 3), np.int64), np.empty((total, longest), np.int64)
    lengths, inner, opening = np.zeros(total, np.int64), np.zeros(total), np.zeros((total, 2))
    for span, row in enumerate(source.phrases.ravel()):
        start = span // longest
        for n in range(bounds[span], bounds[span + 1]):
            entry = -1 if row < 0 else table.offsets[row] + n - bounds[span]
            steps[n, 0], steps[n, 1], steps[n, 2] = start, start + span % longest + 1, entry
            if entry < 0:
                words[n, 0], lengths[n] = source.copies[start], 1
                score = dense[TRANSLATION] * COPY_SCORE + dense[COPIED]
            else:
                while lengths[n] < longest and table.words[entry, lengths[n]] >= 0:
                    words[n, lengths[n]] = table.words[entry, lengths[n]]
                    lengths[n] += 1
                score = dense[TRANSLATION] * table.scores[entry]
                score += weights[layout.pairs + entry] if lex else 0.0
                score += weights[layout.shapes + table.shapes[entry]] if pos else 0.0
                score += (
                    weights[layout.constellations + table.constellations[entry]] if const else 0.0
                )
            a, b, before, farther = 0, 0, 0.0, 0.0
            for place in range(lengths[n]):
                c = min(words[n, place], edge + 2)
                score += dense[LENGTH] + dense[UNKNOWN] * (c > edge)
                single = slots[slot_of(mixed(ROOT, np.uint64(c)), slots, keys)]
                chance, pair = chances[single] if single >= 0 else unknown, -1
                if lex:
                    score += weights[layout.words + c]
                    score += weights[_pair(layout, ROOT, b, c)] if place else 0.0
                    score += weights[_triple(layout, ROOT, a, b, c)] if place > 1 else 0.0
                if pos:
                    x, y, z = tags[a], tags[b], tags[c]
                    score += weights[_single(layout, z)]
                    score += weights[_pair(layout, _TAGS, y, z)] if place else 0.0
                    score += weights[_triple(layout, _TAGS, x, y, z)] if place > 1 else 0.0
                if place:
                    pair = slots[slot_of(_key(ROOT, b, c), slots, keys)]
                    chance = chances[pair] if pair >= 0 else before + chance
                if place > 1:
                    triple = slots[slot_of(mixed(_key(ROOT, a, b), np.uint64(c)), slots, keys)]
                    score += dense[LANGUAGE] * (
                        chances[triple] if triple >= 0 else farther + chance
                    )
                else:
                    opening[n, place] = chance
                before = backoffs[single] if single >= 0 else 0.0
                a, b, farther = b, c, backoffs[pair] if pair >= 0 else 0.0
            inner[n] = score
    return Options(bounds, steps, words, lengths, inner, opening)


@compiled
def _estimates(options: Options, dense: Floats, size: int, longest: int) -> tuple[Floats, Floats]:
    """The best score out of context of each span, and of all that follows each word."""
    spans, rest = np.full((size, longest), -np.inf), np.zeros(size + 1)
    for n in range(len(options.inner)):
        start, width = options.steps[n, 0], options.steps[n, 1] - options.steps[n, 0]
        score = options.inner[n] + dense[LANGUAGE] * (options.opening[n, 0] + options.opening[n, 1])
        spans[start, width - 1] = max(spans[start, width - 1], score)
    for start in range(size - 1, -1, -1):
        widths = min(longest, size - start)
        rest[start] = np.max(spans[start, :widths] + rest[start + 1 : start + 1 + widths])
    return spans, rest


@compiled
def _lattice(
    model: Model,
    dense: Floats,
    weights: Floats,
    source: Source,
    options: Options,
    beam: int,
    reference: Ints,
    forced: bool,
) -> tuple[list[_Arc], list[int]]:
    """Arcs, best first for each node, and where each node's begin. The last node is the goal.

    An arc's score is that of the best path through it so far. Stack k has read k source words.
    """
    (size, longest), layout, tags = source.phrases.shape, model.layout, model.tags
    keys, slots, chances, backoffs, edge, _, _ = model.language
    bounds, _, words, lengths, inner, opening = options
    lex, pos, fluency = model.uses[LEX], model.uses[POS], dense[LANGUAGE]
    spans, rest = _estimates(options, dense, size, longest)
    nodes, best, stacks = [(edge, edge, 0, 0, 0, 0)], [0.0], [0, 1]
    arcs, firsts = [(0, 0, 0.0)][:0], [0, 0]
    for read in range(1, size + 1):
        found, states, ranks = arcs[:0], nodes[:0], best[:0]
        for width in range(1, min(longest, read) + 1):
            for node in range(stacks[read - width], stacks[read - width + 1]):
                a, b, end, gap, gap_end, written = nodes[node]
                pending = gap_end > gap
                if pending and gap_end - gap != width:
                    continue
                single = slots[slot_of(mixed(ROOT, np.uint64(b)), slots, keys)]
                pair = slots[slot_of(_key(ROOT, a, b), slots, keys)]
                near = backoffs[single] if single >= 0 else 0.0
                far = backoffs[pair] if pair >= 0 else 0.0
                for jump in range(longest + 1 if model.swaps and not pending else 1):
                    start = gap if pending else end + jump
                    if start + width > size or (jump and spans[end, jump - 1] == -np.inf):
                        continue
                    stop, base = max(end, start + width), best[node]
                    ahead = rest[stop] + (spans[end, jump - 1] if jump else 0.0)
                    if jump:
                        base += dense[DISTORTION] * 2 * (jump + width)
                        base += weights[_swap(layout, source, end, start, stop)] * model.uses[SWAP]
                    span = start * longest + width - 1
                    for n in range(bounds[span], bounds[span + 1]):
                        length = lengths[n]
                        if forced and not _spells(words[n, :length], reference, written):
                            continue
                        c, d = min(words[n, 0], edge + 2), words[n, 1] if length > 1 else -1
                        key, score = _key(ROOT, b, c), base + inner[n]
                        chance = far + near + opening[n, 0] + opening[n, 1]
                        # Most joins are bigrams never seen, and then neither trigram was.
                        join = slots[slot_of(key, slots, keys)]
                        if join >= 0:
                            row = slots[slot_of(mixed(_key(ROOT, a, b), np.uint64(c)), slots, keys)]
                            chance = chances[row] if row >= 0 else far + chances[join]
                            if length > 1:
                                row = slots[slot_of(mixed(key, np.uint64(d)), slots, keys)]
                                chance += (
                                    chances[row] if row >= 0 else backoffs[join] + opening[n, 1]
                                )
                        score += fluency * chance
                        if lex:
                            score += (
                                weights[_place(layout, key)]
                                + weights[_triple(layout, ROOT, a, b, c)]
                            )
                            score += weights[_triple(layout, ROOT, b, c, d)] if length > 1 else 0.0
                        if pos:
                            x, y, z = tags[a], tags[b], tags[c]
                            score += (
                                weights[_pair(layout, _TAGS, y, z)]
                                + weights[_triple(layout, _TAGS, x, y, z)]
                            )
                            score += (
                                weights[_triple(layout, _TAGS, y, z, tags[d])]
                                if length > 1
                                else 0.0
                            )
                        last = (
                            (words[n, length - 2], words[n, length - 1]) if length > 1 else (b, c)
                        )
                        skipped = (end, start) if jump else (0, 0)
                        states.append(
                            (
                                last[0],
                                last[1],
                                stop,
                                skipped[0],
                                skipped[1],
                                (written + length) * forced,
                            )
                        )
                        found.append((node, n, score))
                        ranks.append(-score - ahead)
        _keep(found, states, np.array(ranks), beam, nodes, best, arcs, firsts)
        stacks.append(len(nodes))
    found = arcs[:0]
    for node in range(stacks[size], stacks[size + 1]):
        a, b, _, _, _, written = nodes[node]
        if not forced or written == len(reference):
            found.append((node, -1, best[node] + _ending(model, dense, weights, a, b)))
    for n in np.argsort(np.array([-arc[2] for arc in found]), kind="mergesort"):
        arcs.append(found[n])
    firsts.append(len(arcs))
    return arcs, firsts


@inlined
def _spells(words: Ints, reference: Ints, written: int) -> bool:
    same = written + len(words) <= len(reference)
    for n in range(len(words)):
        same = same and words[n] == reference[written + n]
    return same


@compiled
def _keep(
    found: list[_Arc],
    states: list[_State],
    ranks: Floats,
    beam: int,
    nodes: list[_State],
    best: list[float],
    arcs: list[_Arc],
    firsts: list[int],
) -> None:
    """Make nodes of the `beam` states of least rank, and give each all its arcs."""
    # A short sorted list of the leading states is cheaper than sorting every arc.
    leaders = [0][:0]
    for n in range(len(found)):
        if len(leaders) == beam and ranks[n] >= ranks[leaders[-1]]:
            continue
        place = 0
        while place < len(leaders) and states[leaders[place]] != states[n]:
            place += 1
        if place == len(leaders):
            if place < beam:
                leaders.append(n)
            place = len(leaders) - 1
        elif ranks[n] >= ranks[leaders[place]]:
            continue
        while place and ranks[leaders[place - 1]] > ranks[n]:
            leaders[place], place = leaders[place - 1], place - 1
        leaders[place] = n
    lasts = np.array([state[1] for state in states])
    for leader in leaders:
        state, first = states[leader], len(arcs)
        for n in range(len(found)):
            if lasts[n] == state[1] and states[n] == state:
                place = len(arcs)
                arcs.append(found[n])
                while place > first and arcs[place - 1][2] < found[n][2]:
                    arcs[place], place = arcs[place - 1], place - 1
                arcs[place] = found[n]
        nodes.append(state)
        best.append(arcs[first][2])
        firsts.append(len(arcs))


@compiled
def _ending(model: Model, dense: Floats, weights: Floats, a: int, b: int) -> float:
    keys, slots, chances, backoffs, edge, _, _ = model.language
    layout, end, chance = model.layout, edge + 1, 0.0
    for history in (_key(ROOT, a, b), mixed(ROOT, np.uint64(b)), ROOT):
        row = slots[slot_of(mixed(history, np.uint64(end)), slots, keys)]
        if row >= 0:
            chance += chances[row]
            break
        row = slots[slot_of(history, slots, keys)]
        chance += backoffs[row] if row >= 0 else 0.0
    score = dense[LANGUAGE] * chance
    if model.uses[LEX]:
        score += weights[layout.words + end] + weights[_pair(layout, ROOT, b, end)]
        score += weights[_triple(layout, ROOT, a, b, end)]
    if model.uses[POS]:
        x, y, z = model.tags[a], model.tags[b], model.tags[end]
        score += weights[_single(layout, z)] + weights[_pair(layout, _TAGS, y, z)]
        score += weights[_triple(layout, _TAGS, x, y, z)]
    return score


@compiled
def _best_paths(arcs: list[_Arc], firsts: list[int], count: int, depth: int) -> tuple[Floats, Ints]:
    """Scores, and arcs from the goal backwards.

    Each new path follows an earlier one from the goal, takes the next best arc at one node, and
    then only best arcs. It may branch in turn at that node or beyond, so none is found twice.
    """
    scores, paths, size = np.empty(count), np.full((count, depth), -1), 0
    goal = len(firsts) - 2
    waiting = [
        (-arcs[arc][2], 0, 0, arc) for arc in range(firsts[goal], min(firsts[goal] + 1, len(arcs)))
    ]
    while waiting and size < count:
        cost, parent, place, arc = heapq.heappop(waiting)
        paths[size, :place], scores[size] = paths[parent, :place], -cost
        node = arcs[paths[size, place - 1]][0] if place else goal
        while node:
            paths[size, place] = arc
            if count > 1 and arc + 1 < firsts[node + 1]:
                heapq.heappush(
                    waiting, (cost + arcs[arc][2] - arcs[arc + 1][2], size, place, arc + 1)
                )
            node, place = arcs[arc][0], place + 1
            arc = firsts[node]
        size += 1
    return scores[:size], paths[:size]
