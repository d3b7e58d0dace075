"""The compiled recursions behind `Chains`, which checks their arguments.

Sequence n is the tokens `offsets[n]:offsets[n + 1]`. A token with symbol v may take the states
`states[rows[v]:rows[v + 1]]`, in rising order, and `emissions` runs parallel to `states`. The last
row and column of `transitions` belong to the boundary.

Scratch matrices are flat, with rows of `width` floats: the states, padded with zeros. A token that
allows every state is handled eight states at a time.
"""

import math

import numpy as np

from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled, inlined
from latentnlp.kernels._simd import LANES, at_most, load, prefetch, splat, store, total

_BLOCK = 2 * LANES
# The backward weight of a state that nothing reaches can grow without bound, and 0 * inf is NaN.
_HUGE = 1e300


@compiled
def forward_backward(
    offsets: Ints,
    symbols: Ints,
    rows: Ints,
    states: Ints,
    transitions: Floats,
    emissions: Floats,
    which: Ints,
    transition_counts: Floats,
    emission_counts: Floats,
    marginals: Floats,
) -> Floats:
    """Return log partitions, and add to whichever of the last three arrays are not empty."""
    size, longest = len(transitions) - 1, _longest(offsets, which)
    ahead, width = _padded(transitions[:size, :size])
    behind = _padded(transitions[:size, :size].T)[0]
    alpha, scales = np.zeros(longest * width), np.empty(longest)
    pulled, beta, pairs = np.zeros(longest * width), np.zeros(width), np.zeros(size * width)
    shares, dense_steps = np.zeros(max(longest, width)), np.empty(longest, np.int64)
    log_partitions, counting = np.empty(len(which)), len(transition_counts) > 0
    for number, sequence in enumerate(which):
        start, length = offsets[sequence], offsets[sequence + 1] - offsets[sequence]
        words = symbols[start : start + length]
        log_partitions[number], closing = _forward(
            words, rows, states, transitions, ahead, emissions, alpha, scales, shares
        )
        if closing == 0 or not (counting or len(marginals)):
            continue
        if counting and length == 0:
            transition_counts[size, size] += 1
        for state in range(size):
            beta[state] = transitions[state, size] / closing
        dense = 0
        for t in range(length - 1, -1, -1):
            low, high, here = rows[words[t]], rows[words[t] + 1], t * width
            before, after = (rows[words[t - 1]], rows[words[t - 1] + 1]) if t else (0, 0)
            for entry in range(before, after if counting else 0, LANES):
                prefetch(emission_counts, entry)
            inverse, vectorised = 1 / scales[t], 0
            if counting and high - low == size and 0 < t < length - 1:
                vectorised = size // LANES * LANES
            for state in range(0, vectorised, LANES):
                later = at_most(load(beta, state), splat(_HUGE))
                counts = load(emission_counts, low + state) + load(alpha, here + state) * later
                store(emission_counts, low + state, counts)
                later = load(emissions, low + state) * later * splat(inverse)
                later = at_most(later, splat(_HUGE))
                store(pulled, here + state, later)
                store(shares, state, later)
            for entry in range(low + vectorised, high):
                state = states[entry]
                weight = min(beta[state], _HUGE)
                posterior = alpha[here + state] * weight
                weight = min(emissions[entry] * weight * inverse, _HUGE)
                pulled[here + state] = shares[entry - low] = weight
                if counting:
                    emission_counts[entry] += posterior
                    if t == 0:
                        transition_counts[size, state] += posterior
                    if t == length - 1:
                        transition_counts[state, size] += posterior
                else:
                    marginals[start + t, state] = posterior
            _propagate(beta, 0, behind, width, states, low, high, shares, before, after)
            if counting and after - before == size and high - low == size:
                dense_steps[dense] = t
                dense += 1
            elif counting:
                for source in states[before:after]:
                    weight = alpha[here - width + source]
                    for entry in range(low, high):
                        pair = np.uint64(source * width + states[entry])
                        pairs[pair] += weight * shares[np.uint64(entry - low)]
        for source in range(size if dense else 0):
            for step in range(dense):
                shares[step] = alpha[np.uint64((dense_steps[step] - 1) * width + source)]
            _add_rows(pairs, source * width, pulled, width, dense_steps, 0, dense, shares, True)
    for source in range(size if counting else 0):
        for target in range(size):
            if transitions[source, target] > 0:
                used = pairs[source * width + target] * transitions[source, target]
                transition_counts[source, target] += used
    return log_partitions


@compiled
def filtered(
    offsets: Ints, symbols: Ints, rows: Ints, states: Ints, transitions: Floats, emissions: Floats
) -> Floats:
    size = len(transitions) - 1
    ahead, width = _padded(transitions[:size, :size])
    longest = _longest(offsets, np.arange(len(offsets) - 1))
    alpha, scales = np.zeros(longest * width), np.empty(longest)
    shares, result = np.empty(width), np.zeros((len(symbols), size))
    for sequence in range(len(offsets) - 1):
        start = offsets[sequence]
        words = symbols[start : offsets[sequence + 1]]
        if _forward(words, rows, states, transitions, ahead, emissions, alpha, scales, shares)[1]:
            for t in range(len(words)):
                for entry in range(rows[words[t]], rows[words[t] + 1]):
                    result[start + t, states[entry]] = alpha[t * width + states[entry]]
    return result


@compiled
def sample(
    offsets: Ints,
    symbols: Ints,
    rows: Ints,
    states: Ints,
    transitions: Floats,
    emissions: Floats,
    uniforms: Floats,
) -> Ints:
    """Filter forwards and sample backwards, with one uniform number for each token."""
    size = len(transitions) - 1
    ahead, width = _padded(transitions[:size, :size])
    longest = _longest(offsets, np.arange(len(offsets) - 1))
    alpha, scales = np.zeros(longest * width), np.empty(longest)
    shares, path = np.empty(width), np.full(len(symbols), -1)
    for sequence in range(len(offsets) - 1):
        start, following = offsets[sequence], size
        words = symbols[start : offsets[sequence + 1]]
        closing = _forward(
            words, rows, states, transitions, ahead, emissions, alpha, scales, shares
        )[1]
        for t in range(len(words) - 1 if closing > 0 else -1, -1, -1):
            options, mass = states[rows[words[t]] : rows[words[t] + 1]], 0.0
            for option, state in enumerate(options):
                mass += alpha[t * width + state] * transitions[state, following]
                shares[option] = mass
            drawn = np.searchsorted(shares[: len(options)], (1 - uniforms[start + t]) * mass)
            path[start + t] = following = options[drawn]
    return path


@compiled
def viterbi(
    offsets: Ints, symbols: Ints, rows: Ints, states: Ints, transitions: Floats, emissions: Floats
) -> tuple[Ints, Floats]:
    """The best path of each sequence and its score. Scores add; ties go to the lower state."""
    size, count = len(transitions) - 1, len(offsets) - 1
    longest = _longest(offsets, np.arange(count))
    best, arriving = np.empty((longest, size)), np.ascontiguousarray(transitions.T)
    path, scores = np.full(len(symbols), -1), np.empty(count)
    for sequence in range(count):
        start = offsets[sequence]
        words = symbols[start : offsets[sequence + 1]]
        for t in range(len(words)):
            low, high = rows[words[t]], rows[words[t] + 1]
            for state in range(size):
                best[t, state] = transitions[size, state] if t == 0 else -np.inf
            for before in range(rows[words[t - 1]], rows[words[t - 1] + 1] if t else 0):
                source = np.uint64(states[before])
                score = best[t - 1, source]
                if 4 * (high - low) > size:
                    for state in range(size):
                        best[t, state] = max(best[t, state], score + transitions[source, state])
                else:
                    for state in states[low:high]:
                        best[t, state] = max(best[t, state], score + transitions[source, state])
            for entry in range(low, high):
                best[t, states[entry]] += emissions[entry]
        scores[sequence], following = transitions[size, size], size
        for t in range(len(words) - 1, -1, -1):
            top, choice = -np.inf, -1
            for state in states[rows[words[t]] : rows[words[t] + 1]]:
                if best[t, state] + arriving[following, state] > top:
                    top, choice = best[t, state] + arriving[following, state], state
            if t == len(words) - 1:
                scores[sequence] = top
            if choice < 0:
                break
            path[start + t] = following = choice
    return path, scores


@compiled
def k_best(
    words: Ints, rows: Ints, states: Ints, transitions: Floats, emissions: Floats, k: int
) -> tuple[Ints, Floats]:
    """Up to k paths of one sequence, best first. Each node merges its predecessors' lists."""
    size, length = len(transitions) - 1, len(words)
    boundary = np.array([size])
    best = np.full((length + 2, size + 1, k + 1), -np.inf)
    came_from = np.zeros((length + 2, size + 1, k, 2), np.int32)
    best[0, size, 0], sources = 0.0, boundary
    for t in range(length + 1):
        targets = states[rows[words[t]] : rows[words[t] + 1]] if t < length else boundary
        for option, target in enumerate(targets):
            emission = emissions[rows[words[t]] + option] if t < length else 0.0
            used = np.zeros(size + 1, np.int64)
            for rank in range(k):
                top, choice = -np.inf, -1
                for source in sources:
                    score = best[t, source, used[source]] + transitions[source, target]
                    if score > top:
                        top, choice = score, source
                if choice < 0:
                    break
                best[t + 1, target, rank] = top + emission
                came_from[t + 1, target, rank, 0] = choice
                came_from[t + 1, target, rank, 1] = used[choice]
                used[choice] += 1
        sources = targets
    found = int(np.sum(best[length + 1, size] > -np.inf))
    paths = np.empty((found, length), np.int64)
    for number in range(found):
        state, rank = size, number
        for t in range(length + 1, 1, -1):
            state, rank = came_from[t, state, rank, 0], came_from[t, state, rank, 1]
            paths[number, t - 2] = state
    return paths, best[length + 1, size, :found].copy()


@compiled
def _forward(
    words: Ints,
    rows: Ints,
    states: Ints,
    transitions: Floats,
    ahead: Floats,
    emissions: Floats,
    alpha: Floats,
    scales: Floats,
    shares: Floats,
) -> tuple[float, float]:
    """Fill `alpha`, scaled to sum to 1 at each token. Returns log Z and the last step's scale."""
    size = len(transitions) - 1
    width = len(ahead) // max(size, 1)
    log_partition, closing, before, after = 0.0, transitions[size, size], 0, 0
    for t in range(len(words)):
        low, high, here = rows[words[t]], rows[words[t] + 1], t * width
        if t + 1 < len(words):
            for entry in range(rows[words[t + 1]], rows[words[t + 1] + 1], LANES):
                prefetch(emissions, entry)
        if t == 0:
            for state in range(size):
                alpha[state] = transitions[size, state]
        else:
            _propagate(alpha, here, ahead, width, states, before, after, shares, low, high)
        vectorised, lanes = size // LANES * LANES if high - low == size else 0, splat(0.0)
        for state in range(0, vectorised, LANES):
            weights = load(alpha, here + state) * load(emissions, low + state)
            store(shares, state, weights)
            lanes = lanes + weights
        mass = total(lanes)
        for entry in range(low + vectorised, high):
            shares[entry - low] = alpha[here + states[entry]] * emissions[entry]
            mass += shares[entry - low]
        if not mass > 1e-308:
            return -np.inf, 0.0
        inverse = 1 / mass
        for state in range(0, vectorised, LANES):
            weights = load(shares, state) * splat(inverse)
            store(shares, state, weights)
            store(alpha, here + state, weights)
        for entry in range(low + vectorised, high):
            shares[entry - low] *= inverse
            alpha[here + states[entry]] = shares[entry - low]
        scales[t], before, after = mass, low, high
        log_partition += math.log(mass)
    if len(words):
        closing = 0.0
        for entry in range(before, after):
            closing += shares[entry - before] * transitions[states[entry], size]
    return (log_partition + math.log(closing), closing) if closing > 1e-308 else (-np.inf, 0.0)


@inlined
def _propagate(
    out: Floats,
    start: int,
    matrix: Floats,
    width: int,
    states: Ints,
    low: int,
    high: int,
    weights: Floats,
    first: int,
    last: int,
) -> None:
    """Carry weights from `states[low:high]` through the matrix to `states[first:last]`."""
    if LANES * (last - first) >= width:
        _add_rows(out, start, matrix, width, states, low, high, weights, False)
    else:
        for entry in range(first, last):
            column, mass = states[entry], 0.0
            for n in range(high - low):
                mass += weights[n] * matrix[np.uint64(states[low + n] * width + column)]
            out[start + column] = mass


@inlined
def _add_rows(
    out: Floats,
    start: int,
    matrix: Floats,
    width: int,
    chosen: Ints,
    low: int,
    high: int,
    weights: Floats,
    keep: bool,
) -> None:
    """The weighted sum of the rows `chosen[low:high]`, added to `out` or in place of it.

    Four sums run side by side, so that no addition waits for the one before.
    """
    for column in range(0, width, _BLOCK):
        a = b = c = d = splat(0.0)
        if keep:
            a, b = load(out, start + column), load(out, start + column + LANES)
        for pair in range((high - low) // 2):
            at, weight = (
                chosen[np.uint64(low + 2 * pair)] * width + column,
                splat(weights[2 * pair]),
            )
            a, b = a + weight * load(matrix, at), b + weight * load(matrix, at + LANES)
            at = chosen[np.uint64(low + 2 * pair + 1)] * width + column
            weight = splat(weights[2 * pair + 1])
            c, d = c + weight * load(matrix, at), d + weight * load(matrix, at + LANES)
        if (high - low) % 2:
            at, weight = chosen[high - 1] * width + column, splat(weights[high - low - 1])
            a, b = a + weight * load(matrix, at), b + weight * load(matrix, at + LANES)
        store(out, start + column, a + c)
        store(out, start + column + LANES, b + d)


@compiled
def _padded(matrix: Floats) -> tuple[Floats, int]:
    size = len(matrix)
    width = -(-size // _BLOCK) * _BLOCK
    padded = np.zeros(size * width)
    for i in range(size):
        for j in range(size):
            padded[i * width + j] = matrix[i, j]
    return padded, width


@compiled
def _longest(offsets: Ints, which: Ints) -> int:
    longest = 0
    for sequence in which:
        if not 0 <= sequence < len(offsets) - 1:
            raise IndexError("there is no such sequence")
        longest = max(longest, offsets[sequence + 1] - offsets[sequence])
    return longest
