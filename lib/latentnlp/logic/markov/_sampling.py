"""MC-SAT (Poon and Domingos 2006).

Each round keeps every satisfied formula with probability 1 - exp(-weight), and then moves among the
worlds that satisfy all that it kept. A move flips an atom and repairs whatever that breaks, and is
taken only if the same move would lead back. So the uniform distribution is kept exactly, and atoms
that hard formulas tie together can change together.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._progress import progress
from latentnlp.core._ragged import offsets_of
from latentnlp.kernels._arrays import Bools, Floats, Ints
from latentnlp.kernels._hashing import mixed
from latentnlp.kernels._jit import compiled, inlined
from latentnlp.logic.markov._factors import Factor

_CALLS = 20  # the first two are burn-in
_LONGEST_REPAIR = 500


class _Network(NamedTuple):
    keep: Floats  # each factor's chance of being kept
    factors: Ints  # offsets into the clauses
    clauses: Ints  # offsets into the literals
    variables: Ints  # of each literal
    signs: Bools
    uses: Ints  # offsets, by variable, into the two below
    use_clauses: Ints
    use_signs: Bools


class _State(NamedTuple):
    values: Bools
    true_literals: Ints  # of each clause
    kept: Bools  # of each clause
    flipped: Bools


def sampled_marginals(factors: Sequence[Factor], samples: int, seed: int) -> dict[int, float]:
    clauses = [clause for factor in factors for clause in factor.clauses]
    flat, offsets = (
        np.fromiter(chain.from_iterable(clauses), np.int64),
        offsets_of(map(len, clauses)),
    )
    names, variables = np.unique(np.abs(flat) - 1, return_inverse=True)
    order, owners = (
        np.argsort(variables, kind="stable"),
        np.arange(len(clauses)).repeat(np.diff(offsets)),
    )
    weights, sizes = np.array([x.weight for x in factors]), [len(x.clauses) for x in factors]
    uses = offsets_of(np.bincount(variables)), owners[order], flat[order] > 0
    network = _Network(-np.expm1(-weights), offsets_of(sizes), offsets, variables, flat > 0, *uses)
    random = np.random.default_rng(seed)
    values = random.random(len(names)) < 0.5
    true_literals = np.bincount(owners, values[variables] == network.signs).astype(np.int64)
    state = _State(
        values, true_literals, np.isinf(weights).repeat(sizes), np.zeros(len(names), np.bool_)
    )
    if not _walk_sat(network, state, random, 100_000 + 1000 * len(names)):
        raise InputError("no world was found that satisfies the hard formulas")
    rounds = -(-samples // _CALLS)
    counts = [
        _sample(network, state, random, rounds) for _ in progress(range(_CALLS + 2), "MC-SAT")
    ]
    return dict(
        zip(names.tolist(), (np.sum(counts[2:], 0) / (rounds * _CALLS)).tolist(), strict=True)
    )


@inlined
def _flip(network: _Network, state: _State, variable: int) -> None:
    value = state.values[variable] = not state.values[variable]
    for use in range(network.uses[variable], network.uses[variable + 1]):
        state.true_literals[network.use_clauses[use]] += (
            1 if network.use_signs[use] == value else -1
        )


@compiled
def _walk_sat(network: _Network, state: _State, random: np.random.Generator, flips: int) -> bool:
    """Mend a random broken clause: half the time by any atom, and else by the one that breaks
    fewest.
    """
    broken = list(np.flatnonzero(state.kept & (state.true_literals == 0)))
    while broken and flips:
        place = int(random.random() * len(broken))
        clause, broken[place] = broken[place], broken[-1]
        broken.pop()
        if state.true_literals[clause]:
            continue
        chosen, least, greedy = 0, np.inf, random.random() < 0.5
        for variable in network.variables[network.clauses[clause] : network.clauses[clause + 1]]:
            cost = random.random()
            for use in range(network.uses[variable], network.uses[variable + 1] * greedy):
                other = network.use_clauses[use]
                cost += (
                    state.kept[other]
                    and state.true_literals[other] == 1
                    and network.use_signs[use] == state.values[variable]
                )
            if cost < least:
                chosen, least = variable, cost
        _flip(network, state, chosen)
        flips -= 1
        for other in network.use_clauses[network.uses[chosen] : network.uses[chosen + 1]]:
            if state.kept[other] and not state.true_literals[other]:
                broken.append(other)
    return not (state.kept & (state.true_literals == 0)).any()


@compiled
def _move(
    network: _Network, state: _State, variable: int, key: np.uint64, path: Ints
) -> tuple[int, bool]:
    """Flip, and mend each broken clause by the unflipped atom that `key` ranks first."""
    path[0], size, done, mended = variable, 1, 0, True
    _flip(network, state, variable)
    state.flipped[variable] = True
    while done < size and mended:
        for use in range(network.uses[path[done]], network.uses[path[done] + 1]):
            clause = network.use_clauses[use]
            if state.true_literals[clause] or not state.kept[clause]:
                continue
            chosen, least = -1, np.uint64(0)
            for at in range(network.clauses[clause], network.clauses[clause + 1]):
                other = network.variables[at]
                rank = mixed(mixed(key, np.uint64(other)), key)
                if not state.flipped[other] and (chosen < 0 or rank < least):
                    chosen, least = other, rank
            if chosen < 0 or size == len(path):
                mended = False
                break
            path[size], size, state.flipped[chosen] = chosen, size + 1, True
            _flip(network, state, chosen)
        done += 1
    for n in range(size):
        state.flipped[path[n]] = False
    return size, mended


@compiled
def _sample(network: _Network, state: _State, random: np.random.Generator, rounds: int) -> Ints:
    counts, paths = np.zeros(len(state.values), np.int64), np.empty((2, _LONGEST_REPAIR), np.int64)
    forth, back = paths[0], paths[1]
    for _ in range(rounds):
        for factor in range(len(network.keep)):
            low, high = network.factors[factor], network.factors[factor + 1]
            keep = random.random() < network.keep[factor]
            for clause in range(low, high):
                keep = keep and state.true_literals[clause] > 0
            for clause in range(low, high):
                state.kept[clause] = keep
        for variable in range(len(state.values)):
            draw = random.random()
            if draw < 0.5:
                continue
            key = np.uint64(draw * 2.0**53)
            size, taken = _move(network, state, variable, key, forth)
            if taken and size > 1:
                again, taken = _move(network, state, variable, key, back)
                taken = (
                    taken
                    and again == size
                    and (np.sort(forth[:size]) == np.sort(back[:size])).all()
                )
                for n in range(again):
                    _flip(network, state, back[n])
            for n in range(0 if taken else size):
                _flip(network, state, forth[n])
        for variable in range(len(counts)):
            counts[variable] += state.values[variable]
    return counts
