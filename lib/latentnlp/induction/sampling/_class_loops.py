"""Sweeps for the Bayesian HMM. A site is a token's state."""

import math
from typing import NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Indices, Ints
from latentnlp.kernels._blocks import COLUMNS, MOST_TERMS, how_many, is_on, set_term
from latentnlp.kernels._jit import compiled, inlined


class State(NamedTuple):
    """Before and after each sentence stands a word of -1, in the last state, the boundary."""

    words: Ints
    states: Ints
    moves: Ints  # (states + 1, states + 1)
    emits: Ints  # (words, states)
    sizes: Ints
    move_prior: float
    emit_prior: float


@compiled
def token_sweep(
    state: State, pivots: Ints, temperature: float, random: np.random.Generator
) -> None:
    words, states, moves, emits, sizes, move_prior, emit_prior = state
    weights, size = np.empty(len(sizes)), len(sizes)
    move_total, emit_total = move_prior * len(moves), emit_prior * len(emits)
    for site in pivots:
        before, word, after = states[site - 1], words[site], states[site + 1]
        _change(state, before, word, after, states[site], -1)
        for k in range(size):
            onwards = moves[k, after] + move_prior + (before == k and k == after)
            weight = (moves[before, k] + move_prior) * onwards * (emits[word, k] + emit_prior)
            weights[k] = weight / ((sizes[k] + move_total) * (sizes[k] + emit_total))
        mass = 0.0
        for k in range(size):
            mass += weights[k] if temperature == 1 else math.exp(math.log(weights[k]) / temperature)
            weights[k] = mass
        drawn, k = random.random() * mass, 0
        while k < size - 1 and weights[k] <= drawn:
            k += 1
        states[site] = k
        _change(state, before, word, after, k, 1)


@compiled
def type_sweep(
    state: State, pivots: Ints, skip: bool, temperature: float, random: np.random.Generator
) -> None:
    """Sites of one type are found through a hash table of linked lists.

    Where a word repeats, every other position is left out, so that no two sites are neighbours.
    """
    words, states, moves, emits, sizes, move_prior, emit_prior = state
    count, mask = len(words), 1
    while mask < 2 * count:
        mask = 2 * mask + 1
    # The rows are (earlier, later), for the sites and then for the heads of the lists.
    links = np.full((count + mask + 1, 2), -1, np.int32)
    for site in range(count):
        if words[site] >= 0:
            _link(links, site, _head(words, states, site, mask))
    terms, work = np.zeros((MOST_TERMS, COLUMNS)), np.empty(count + 1)
    sites, done = np.empty(count, np.int64), np.zeros(count, np.bool_)
    move_total, emit_total = move_prior * len(moves), emit_prior * len(emits)
    logs = math.log(move_prior), math.log(emit_prior), math.log(move_total), math.log(emit_total)
    for pivot in pivots[: len(pivots) if len(sizes) > 1 else 0]:
        if skip and done[pivot]:
            continue
        before, word, after, off = states[pivot - 1], words[pivot], states[pivot + 1], states[pivot]
        on = (off + 1 + int(random.random() * (len(sizes) - 1))) % len(sizes)
        site, size, was_on = links[_head(words, states, pivot, mask), 1], 0, 0
        while site >= 0:
            fits = (states[site] == on or states[site] == off) and words[site] == word
            fits = fits and states[site - 1] == before and states[site + 1] == after
            if fits and not (
                (site - pivot) % 2 and (words[site - 1] == word or words[site + 1] == word)
            ):
                sites[size], size, was_on = site, size + 1, was_on + (states[site] == on)
            site = links[site, 1]
        _change(state, before, word, after, on, -was_on)
        _change(state, before, word, after, off, was_on - size)
        # The move into one state may be the move out of either: it then joins that one's term.
        for side, k, rival in ((0, off, on), (1, on, off)):
            loops, shared = int(before == k and k == after), int(before == rival and k == after)
            into = (1 + loops, shared) if side == 0 else (shared, 1 + loops)
            merged = before == k and after in (k, rival)
            set_term(terms, 5 * side, moves[before, k], move_prior, logs[0], into[0], into[1], 1)
            set_term(
                terms,
                5 * side + 1,
                moves[k, after],
                move_prior,
                logs[0],
                1 - side,
                side,
                1 - merged,
            )
            set_term(terms, 5 * side + 2, emits[word, k], emit_prior, logs[1], 1 - side, side, 1)
            set_term(terms, 5 * side + 3, sizes[k], move_total, logs[2], 1 - side, side, -1)
            set_term(terms, 5 * side + 4, sizes[k], emit_total, logs[3], 1 - side, side, -1)
        wanted = how_many(terms, MOST_TERMS, size, temperature, random.random(), work)
        _change(state, before, word, after, on, wanted)
        _change(state, before, word, after, off, size - wanted)
        for n in range(size):
            site, new = sites[n], on if is_on(wanted, size - n, random) else off
            wanted, done[site] = wanted - (new == on), True
            if new != states[site]:
                states[site] = new
                for neighbour in (site - 1, site + 1):
                    if words[neighbour] >= 0:
                        _unlink(links, neighbour)
                        _link(links, neighbour, _head(words, states, neighbour, mask))


@inlined
def _change(state: State, before: int, word: int, after: int, k: int, by: int) -> None:
    state.moves[before, k] += by
    state.moves[k, after] += by
    state.emits[word, k] += by
    state.sizes[k] += by


@inlined
def _head(words: Ints, states: Ints, site: int, mask: int) -> int:
    key = (words[site] * 1021 + states[site - 1]) * 1031 + states[site + 1]
    return len(words) + (key * 0x2545F4914F6CDD1D >> 32 & mask)


@inlined
def _link(links: Indices, site: int, head: int) -> None:
    links[site, 0], links[site, 1] = head, links[head, 1]
    if links[head, 1] >= 0:
        links[links[head, 1], 0] = site
    links[head, 1] = site


@inlined
def _unlink(links: Indices, site: int) -> None:
    links[links[site, 0], 1] = links[site, 1]
    if links[site, 1] >= 0:
        links[links[site, 1], 0] = links[site, 0]
