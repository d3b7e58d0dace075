"""Forward-backward and Viterbi over records, their fields, and words.

A field's length costs nothing, so the semi-Markov model is an HMM over (record, field) in which a
state may simply go on. A change of record passes through one hub for each type.
"""

import math
from typing import NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Bools, Floats, Ints
from latentnlp.kernels._jit import compiled, inlined

GENERAL, CATEGORY, STRING, INTEGER = range(4)  # the kinds of slot; the first is a null field
SAME_FIELD, NEW_FIELD, NEW_RECORD = range(3)
NO_NUMBER = -(2**62)
# An integer field's parameters: six ways, then (stop, go on) for each of the two kinds of noise.
EXACT, UP, DOWN, NEAREST, MORE, LESS = range(6)
WAYS, INTEGER_SIZE = 6, 10


class World(NamedTuple):
    """Many scenarios. A slot is one field of one record, and equal records share their slots."""

    words: Ints  # from `known` up, a word has no parameters
    numbers: Ints
    sentences: Ints  # each word's, within its text
    records: Ints  # type, first and end slot, how many of its type there are, place in `allowed`
    slots: Ints  # kind, place in its type's chain, mixture, parameters (or -1), value or bounds
    strings: Ints
    allowed: Bools  # for a record, by sentence
    chains: Ints  # for each type, where its chain of fields starts in theta, and its side
    backoff: int  # where the shared distribution of words starts
    known: int


class Breaks(NamedTuple):
    """Before each word: whether a record may go on, and whether it may end."""

    stay: Bools
    end: Bools
    long_fields: bool


@inlined
def way_chance(theta: Floats, at: int, value: int, number: int, way: int) -> float:
    """The chance of taking this way from an integer, and arriving at this number."""
    if way >= MORE:
        gap, noise = (number - value) * (1 if way == MORE else -1), at + WAYS + 2 * (way - MORE)
        return (
            theta[at + way] * theta[noise] * theta[noise + 1] ** float(gap - 1) if gap > 0 else 0.0
        )
    rounded = value if way == EXACT else (value + (0, 4, 0, 2)[way]) // 5 * 5
    return theta[at + way] if rounded == number else 0.0


@compiled
def integer_chances(theta: Floats, at: int, value: int, numbers: Ints) -> Floats:
    chances = np.zeros(len(numbers))
    for n, number in enumerate(numbers):
        for way in range(WAYS):
            chances[n] += way_chance(theta, at, value, number, way)
    return chances


@compiled
def likeliest_number(ways: Floats, value: int) -> int:
    """Noise is likeliest to be 1, so the answer is within five of the value."""
    numbers = np.arange(value - 5, value + 6)
    return int(numbers[integer_chances(ways, 0, value, numbers).argmax()])


@compiled
def states_of(world: World, piece: Ints) -> Ints:
    """Rows of (record, slot, its record's first and end state, type, chain, side, field)."""
    records = world.records
    size = (records[piece[2] : piece[3], 2] - records[piece[2] : piece[3], 1]).sum()
    states, first = np.empty((size, 8), np.int64), 0
    for record in range(piece[2], piece[3]):
        kind, low, high = records[record, 0], records[record, 1], records[record, 2]
        chain, side, end = world.chains[kind, 0], world.chains[kind, 1], first + high - low
        for slot in range(low, high):
            row = record, slot, first, end, kind, chain, side, world.slots[slot, 1]
            states[first + slot - low] = row
        first = end
    return states


@compiled
def emissions_of(world: World, piece: Ints, states: Ints, theta: Floats) -> tuple[Floats, Floats]:
    """For each word and state, the chance by way of the shared words, and by way of the value."""
    words, numbers, unknown = (
        world.words[piece[0] : piece[1]],
        world.numbers[piece[0] :],
        1 / world.known,
    )
    shared, own = np.zeros((len(words), len(states))), np.zeros((len(words), len(states)))
    for state in range(len(states)):
        kind, _, mixture, at, value, end = world.slots[states[state, 1]]
        place = world.records[states[state, 0], 4]
        for t, word in enumerate(words):
            if place >= 0 and not world.allowed[place + world.sentences[piece[0] + t]]:
                continue
            chance = 0.0
            if kind == STRING:
                for other in world.strings[value:end]:
                    chance += (other == word) / (end - value)
            elif kind != INTEGER:
                chance = theta[at + word] if word < world.known and at >= 0 else unknown
            elif numbers[t] != NO_NUMBER:
                for way in range(WAYS):
                    chance += way_chance(theta, at, value, numbers[t], way)
            if kind != GENERAL:
                common = theta[world.backoff + word] if word < world.known else unknown
                shared[t, state], chance = theta[mixture] * common, theta[mixture + 1] * chance
            own[t, state] = chance
    return shared, own


@compiled
def forward_backward(
    world: World, breaks: Breaks, pieces: Ints, theta: Floats, weights: Floats, counts: Floats
) -> Floats:
    """The log probability of each piece: (first word, end word, first record, end record).

    Its counts are multiplied by its weight. Theta starts with the chain of types, whose last row
    and column are the text's edges. In a chain of fields, the edges come first.
    """
    totals, types = np.full(len(pieces), -np.inf), len(world.chains)
    moves = theta[: (types + 1) ** 2].reshape(types + 1, types + 1)
    for number in range(len(pieces)):
        piece, states = pieces[number], states_of(world, pieces[number])
        shared, own = emissions_of(world, piece, states, theta)
        length, present = len(own), np.unique(states[:, 4])
        shares = 1 / world.records[states[:, 0], 3]
        forward, scales = np.zeros_like(own), np.ones(length)
        ended, begun = np.zeros((length + 1, types + 1)), np.zeros((length + 1, types + 1))
        ended[0, types] = 1.0
        for t in range(length):
            stay = t > 0 and breaks.stay[piece[0] + t]
            for kind in present if t == 0 or breaks.end[piece[0] + t] else present[:0]:
                begun[t, kind] = ended[t, types] * moves[types, kind]
                for last in present:
                    begun[t, kind] += ended[t, last] * moves[last, kind]
            for s in range(len(states)):
                _, _, first, end, kind, chain, side, field = states[s]
                total = begun[t, kind] * shares[s] * theta[chain + field]
                if stay:
                    total += forward[t - 1, s] * breaks.long_fields
                    for old in range(first, end):
                        total += forward[t - 1, old] * theta[chain + states[old, 7] * side + field]
                forward[t, s] = total * (shared[t, s] + own[t, s])
            scales[t] = forward[t].sum()
            if not scales[t] > 0:
                break
            forward[t] *= 1 / scales[t]
            for s in range(len(states)):
                stop = theta[states[s, 5] + states[s, 7] * states[s, 6]]
                ended[t + 1, states[s, 4]] += forward[t, s] * stop
        mass = (ended[length] * moves[:, types]).sum()
        if length and mass > 0:
            totals[number] = math.log(mass) + np.log(scales).sum()
            if len(counts) and weights[number]:
                lattice = forward, ended, begun, shared, own
                _backward(
                    world,
                    breaks,
                    piece,
                    states,
                    theta,
                    lattice,
                    scales,
                    weights[number] / mass,
                    counts,
                )
    return totals


@compiled
def _backward(
    world: World,
    breaks: Breaks,
    piece: Ints,
    states: Ints,
    theta: Floats,
    lattice: tuple[Floats, Floats, Floats, Floats, Floats],
    scales: Floats,
    weight: float,
    counts: Floats,
) -> None:
    (forward, ended, begun, shared, own), types = lattice, len(world.chains)
    present, shares = np.unique(states[:, 4]), 1 / world.records[states[:, 0], 3]
    backward, arriving = np.zeros(len(states)), np.zeros(len(states))
    beginning, ending = np.zeros(types + 1), np.zeros(types + 1)
    beginning[types], targets = weight, np.array([types])
    for t in range(len(own) - 1, -2, -1):
        # Here `beginning` and `arriving` are the worth of starting a type, or a state, at t + 1.
        for last in present if t >= 0 else np.array([types]):
            ending[last] = 0.0
            for kind in targets:
                move = last * (types + 1) + kind
                ending[last] += theta[move] * beginning[kind]
                counts[move] += ended[t + 1, last] * theta[move] * beginning[kind]
        if t < 0:
            break
        stay = t + 1 < len(own) and breaks.stay[piece[0] + t + 1]
        for s in range(len(states)):
            _, _, first, end, kind, chain, side, field = states[s]
            row = chain + field * side
            total = theta[row] * ending[kind]
            counts[row] += forward[t, s] * total
            if stay:
                total += arriving[s] * breaks.long_fields
                for new in range(first, end):
                    worth = theta[row + states[new, 7]] * arriving[new]
                    counts[row + states[new, 7]] += forward[t, s] * worth
                    total += worth
            backward[s] = total
        beginning[:], word, number = 0.0, world.words[piece[0] + t], world.numbers[piece[0] + t]
        targets = present if t == 0 or breaks.end[piece[0] + t] else present[:0]
        for s in range(len(states)):
            both, kind, start = shared[t, s] + own[t, s], states[s, 4], states[s, 5] + states[s, 7]
            arriving[s] = backward[s] * both / scales[t]
            if not forward[t, s] * arriving[s]:
                continue
            beginning[kind] += shares[s] * theta[start] * arriving[s]
            counts[start] += begun[t, kind] * shares[s] * theta[start] * arriving[s]
            sort, _, mixture, at, value, _ = world.slots[states[s, 1]]
            factor = forward[t, s] * backward[s] / both
            if sort != GENERAL:
                counts[mixture] += factor * shared[t, s]
                counts[mixture + 1] += factor * own[t, s]
                counts[world.backoff + word] += factor * shared[t, s]
            if sort <= CATEGORY:
                counts[at + word] += factor * own[t, s]
            for way in range(WAYS if sort == INTEGER and own[t, s] else 0):
                chance = factor * theta[mixture + 1] * way_chance(theta, at, value, number, way)
                counts[at + way] += chance
                if way >= MORE:
                    noise = at + WAYS + 2 * (way - MORE)
                    counts[noise] += chance
                    counts[noise + 1] += chance * (abs(number - value) - 1)


@compiled
def viterbi(world: World, breaks: Breaks, piece: Ints, theta: Floats) -> tuple[Ints, float]:
    """For each word: its record, its field's place, and what is new there. Also the log weight."""
    states, types = states_of(world, piece), len(world.chains)
    emissions = np.maximum(*emissions_of(world, piece, states, theta))
    moves, length = theta[: (types + 1) ** 2].reshape(types + 1, types + 1), len(emissions)
    best, back = np.zeros_like(emissions), np.zeros((length, len(states), 2), np.int64)
    ended, enders, total = np.zeros(types + 1), np.zeros(types + 1, np.int64), 0.0
    begun, sources, present = np.zeros(types), np.zeros(types, np.int64), np.unique(states[:, 4])
    ended[types] = 1.0
    for t in range(length):
        for kind in present:
            begun[kind], sources[kind] = ended[types] * moves[types, kind], 0
            for last in present if t and breaks.end[piece[0] + t] else present[:0]:
                if ended[last] * moves[last, kind] > begun[kind]:
                    begun[kind], sources[kind] = ended[last] * moves[last, kind], enders[last]
        for s in range(len(states)):
            record, _, first, end, kind, chain, side, field = states[s]
            top = begun[kind] / world.records[record, 3] * theta[chain + field]
            source, change = sources[kind], NEW_RECORD
            for old in range(first, end if t and breaks.stay[piece[0] + t] else first):
                same = old == s and breaks.long_fields
                weight = best[t - 1, old] * (
                    1.0 if same else theta[chain + states[old, 7] * side + field]
                )
                if weight > top:
                    top, source, change = weight, old, SAME_FIELD if same else NEW_FIELD
            best[t, s], back[t, s, 0], back[t, s, 1] = top * emissions[t, s], source, change
        if not best[t].any():
            return np.empty((0, 3), np.int64), -np.inf
        total += math.log(best[t].max())
        best[t] /= best[t].max()
        ended[:] = 0.0
        for s in range(len(states)):
            kind, weight = (
                states[s, 4],
                best[t, s] * theta[states[s, 5] + states[s, 7] * states[s, 6]],
            )
            if weight > ended[kind]:
                ended[kind], enders[kind] = weight, s
    ended *= moves[:, types]
    if not length or not ended.any():
        return np.empty((0, 3), np.int64), -np.inf
    path, s = np.empty((length, 3), np.int64), enders[ended.argmax()]
    for t in range(length - 1, -1, -1):
        path[t] = states[s, 0], states[s, 7], back[t, s, 1]
        s = back[t, s, 0]
    return path, total + math.log(ended.max())
