"""The bookkeeping of greedy minimisation: what each tag bigram would gain if chosen next.

A sentence is a run of positions, with a boundary at each end. A position has a vertex for each of
its tags, and a bigram joins two vertices at neighbouring positions. Every count is kept up to
date as flags flip, and each flag flips once, so the whole run costs about as much as the edges.
Weights are integers, so that taking one away leaves no trace.
"""

from typing import Any, NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Bools, Ints
from latentnlp.kernels._jit import compiled, inlined


class Lattice(NamedTuple):
    sentences: Ints  # sentence s has the positions sentences[s]:sentences[s + 1]
    sentence_of: Ints  # by position
    rows: Ints  # position p has the vertices rows[p]:rows[p + 1]
    tags: Ints  # by vertex, rising within a position
    weights: Ints  # by vertex
    position_of: Ints  # by vertex
    pair_of: Ints  # by vertex: the number of its word/tag pair
    pair_rows: Ints  # pair n has the vertices pair_vertices[pair_rows[n]:pair_rows[n + 1]]
    pair_vertices: Ints
    has: Bools  # (tags, positions)
    weighted: bool  # a token that a bigram touches with two tags counts both


class State(NamedTuple):
    chosen: Bools  # (tags, tags), like the next three
    cover: Ints  # the weight of the uncovered tokens that a bigram touches
    holes: Ints  # the weight of the holes that it fills
    novelty: Ints  # the word/tag pairs that it adds
    live: Bools  # by position: it has a next one, in a sentence with no path yet
    covered: Bools  # by position
    entered: Bools  # by vertex: a chosen edge arrives
    left: Bools  # by vertex: a chosen edge leaves
    reached: Bools  # by vertex: chosen edges lead to it from the start
    used: Bools  # by pair


@compiled
def begin(lattice: Lattice, state: State) -> None:
    for position in range(len(state.live)):
        _count_cover(lattice, state, position, 1)
    _count_novelty(lattice, state, np.flatnonzero(~state.used), 1)


@compiled
def choose(lattice: Lattice, state: State, first: int, second: int) -> Ints:
    """Add a bigram's edges. Returns the sentences that now have a path, and retires them."""
    state.chosen[first, second] = True
    rows, tags, weights, holes = lattice.rows, lattice.tags, lattice.weights, state.holes
    entered, left, covered, used = state.entered, state.left, state.covered, state.used
    pairs, finished = [0][:0], [0][:0]
    for p in np.flatnonzero(lattice.has[first, :-1] & lattice.has[second, 1:] & state.live[:-1]):
        source, target = _vertex(rows, tags, p, first), _vertex(rows, tags, p + 1, second)
        for position, vertex in ((p, source), (p + 1, target)):
            if not covered[position]:
                covered[position] = True
                _count_cover(lattice, state, position, -1)
            if not used[lattice.pair_of[vertex]]:
                used[lattice.pair_of[vertex]] = True
                pairs.append(lattice.pair_of[vertex])
        if not left[source]:
            left[source] = True
            for other in range(rows[p - 1], rows[p]):
                if entered[other]:
                    holes[tags[other], first] += weights[other] + weights[source]
        if not entered[target]:
            entered[target] = True
            for other in range(rows[p + 2], rows[p + 3]):
                if left[other]:
                    holes[second, tags[other]] += weights[target] + weights[other]
        if state.reached[source] and not state.reached[target] and _reach(lattice, state, target):
            finished.append(lattice.sentence_of[p])
    _count_novelty(lattice, state, np.array(pairs), -1)
    _retire(lattice, state, np.array(finished))
    return np.array(finished)


@compiled
def frontier(lattice: Lattice, state: State) -> Ints:
    """For when no edge fills a hole: the weight of the vertices that each bigram would reach."""
    rows, tags, gains = lattice.rows, lattice.tags, np.zeros_like(state.holes)
    for p in np.flatnonzero(state.live):
        for source in range(rows[p], rows[p + 1]):
            for target in range(rows[p + 1], rows[p + 2] if state.reached[source] else 0):
                if not state.reached[target]:
                    gains[tags[source], tags[target]] += lattice.weights[target]
    return gains


@inlined
def _vertex(rows: Ints, tags: Ints, position: Any, tag: int) -> int:
    vertex = rows[position]
    while tags[vertex] != tag:
        vertex += 1
    return vertex


@inlined
def _count_cover(lattice: Lattice, state: State, p: Any, sign: int) -> None:
    rows, tags, weights, has = lattice.rows, lattice.tags, lattice.weights, lattice.has
    before, after = p > 0 and state.live[p - 1], state.live[p]
    for vertex in range(rows[p], rows[p + 1]):
        tag, weight = tags[vertex], sign * weights[vertex]
        for other in range(rows[p - 1] if before else rows[p], rows[p]):
            state.cover[tags[other], tag] += weight
        for other in range(rows[p + 1], rows[p + 2] if after else 0):
            counted = before and has[tag, p - 1] and has[tags[other], p]
            if not counted or (lattice.weighted and tag != tags[other]):
                state.cover[tag, tags[other]] += weight


@compiled
def _count_novelty(lattice: Lattice, state: State, pairs: Ints, sign: int) -> None:
    """A pair counts once for each bigram with an edge at one of its vertices."""
    rows, tags, live, novelty = lattice.rows, lattice.tags, state.live, state.novelty
    arriving, leaving = np.full(len(novelty), -1), np.full(len(novelty), -1)
    for pair in pairs:
        for entry in range(lattice.pair_rows[pair], lattice.pair_rows[pair + 1]):
            vertex = lattice.pair_vertices[entry]
            p, tag = lattice.position_of[vertex], tags[vertex]
            if not live[p]:
                continue
            for other in range(rows[p - 1], rows[p]):
                if arriving[tags[other]] != pair:
                    arriving[tags[other]] = pair
                    novelty[tags[other], tag] += sign
            leaving[tag] = arriving[tag]  # tag-tag is one bigram, whichever side it is on
            for other in range(rows[p + 1], rows[p + 2]):
                if leaving[tags[other]] != pair:
                    leaving[tags[other]] = pair
                    novelty[tag, tags[other]] += sign
            arriving[tag] = leaving[tag]


@compiled
def _reach(lattice: Lattice, state: State, vertex: int) -> bool:
    """Follow chosen edges on from a newly reached vertex. True if they reach the end."""
    rows, tags, reached = lattice.rows, lattice.tags, state.reached
    waiting, ended = [vertex], False
    reached[vertex] = True
    while waiting:
        source = waiting.pop()
        p = lattice.position_of[source]
        ended |= not state.live[p]
        for target in range(rows[p + 1], rows[p + 2] if state.live[p] else 0):
            if not reached[target] and state.chosen[tags[source], tags[target]]:
                reached[target] = True
                waiting.append(target)
    return ended


@compiled
def _retire(lattice: Lattice, state: State, sentences: Ints) -> None:
    rows, tags, weights, bounds = lattice.rows, lattice.tags, lattice.weights, lattice.sentences
    touched = np.zeros(len(state.used), np.bool_)
    for sentence in sentences:
        touched[lattice.pair_of[rows[bounds[sentence]] : rows[bounds[sentence + 1]]]] = True
    pairs = np.flatnonzero(touched & ~state.used)
    _count_novelty(lattice, state, pairs, -1)
    for sentence in sentences:
        for p in range(bounds[sentence], bounds[sentence + 1] - 1):
            state.live[p] = False
            for source in range(rows[p], rows[p + 1]):
                for target in range(rows[p + 1], rows[p + 2] if state.entered[source] else 0):
                    if state.left[target]:
                        state.holes[tags[source], tags[target]] -= weights[source] + weights[target]
    _count_novelty(lattice, state, pairs, 1)
