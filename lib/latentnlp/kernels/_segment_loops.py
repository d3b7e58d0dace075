"""The compiled recursions behind `Segments`, which checks their arguments. All are in log space.

`labels[t, l - 1]` names the weight of the segment of length l whose last token is t, or is -1.
"""

import math

import numpy as np

from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled


@compiled
def forward_backward(
    offsets: Ints,
    labels: Ints,
    weights: Floats,
    by_length: Floats,
    which: Ints,
    counts: Floats,
    length_counts: Floats,
    marginals: Floats,
) -> Floats:
    """Return log partitions, and add to the counts or fill the marginals, if not empty."""
    log_partitions = np.empty(len(which))
    for number, sequence in enumerate(which):
        if not 0 <= sequence < len(offsets) - 1:
            raise IndexError("there is no such sequence")
        start = offsets[sequence]
        edges = labels[start : offsets[sequence + 1]]
        log_partitions[number], shares = _forward(edges, weights, by_length)
        if log_partitions[number] == -np.inf or not (len(counts) or len(marginals)):
            continue
        cut = np.zeros(len(edges) + 1)  # the probability of a boundary before each token
        cut[-1] = 1.0
        for t in range(len(edges) - 1, -1, -1):
            for back in range(min(t + 1, edges.shape[1])):
                posterior = cut[t + 1] * shares[t, back]
                if posterior > 0:
                    cut[t - back] += posterior
                    if len(counts):
                        counts[edges[t, back]] += posterior
                        length_counts[back] += posterior
                    else:
                        marginals[start + t, back] = posterior
    return log_partitions


@compiled
def sample(
    offsets: Ints, labels: Ints, weights: Floats, by_length: Floats, uniforms: Floats
) -> Ints:
    """The length of the segment that ends at each token, or 0 where none does."""
    lengths = np.zeros(len(labels), np.int64)
    for sequence in range(len(offsets) - 1):
        start = offsets[sequence]
        edges = labels[start : offsets[sequence + 1]]
        log_partition, shares = _forward(edges, weights, by_length)
        t = len(edges) - 1 if log_partition > -np.inf else -1
        while t >= 0:
            totals = np.cumsum(shares[t])
            lengths[start + t] = np.searchsorted(totals, (1 - uniforms[start + t]) * totals[-1]) + 1
            t -= lengths[start + t]
    return lengths


@compiled
def k_best(edges: Ints, scores: Floats, by_length: Floats, k: int) -> tuple[Ints, Floats]:
    """Up to k segmentations of one sequence, best first, each in the form that `sample` gives."""
    best = np.full((len(edges) + 1, k + 1), -np.inf)
    came_from = np.zeros((len(edges) + 1, k, 2), np.int64)
    best[0, 0], used = 0.0, np.empty(edges.shape[1], np.int64)
    for t in range(len(edges)):
        used[:] = 0
        for rank in range(k):
            top, choice = -np.inf, -1
            for back in range(min(t + 1, edges.shape[1])):
                if edges[t, back] >= 0:
                    score = best[t - back, used[back]] + scores[edges[t, back]] + by_length[back]
                    if score > top:
                        top, choice = score, back
            if choice < 0:
                break
            best[t + 1, rank] = top
            came_from[t + 1, rank, 0], came_from[t + 1, rank, 1] = choice + 1, used[choice]
            used[choice] += 1
    found = int(np.sum(best[-1] > -np.inf))
    lengths = np.zeros((found, len(edges)), np.int64)
    for number in range(found):
        end, rank = len(edges), number
        while end > 0:
            length, rank = came_from[end, rank, 0], came_from[end, rank, 1]
            lengths[number, end - 1] = length
            end -= length
    return lengths, best[-1, :found].copy()


@compiled
def _forward(edges: Ints, weights: Floats, by_length: Floats) -> tuple[float, Floats]:
    """Log Z, and for each token the distribution over lengths, given that a segment ends there."""
    alpha, shares = np.full(len(edges) + 1, -np.inf), np.zeros(edges.shape)
    alpha[0] = 0.0
    for t in range(len(edges)):
        reach, top, total = min(t + 1, edges.shape[1]), -np.inf, 0.0
        for back in range(reach):
            label = edges[t, back]
            weight = weights[label] * by_length[back] if label >= 0 else 0.0
            shares[t, back] = alpha[t - back] + math.log(weight) if weight > 0 else -np.inf
            top = max(top, shares[t, back])
        if top == -np.inf:
            shares[t] = 0.0
            continue
        for back in range(reach):
            shares[t, back] = math.exp(shares[t, back] - top)
            total += shares[t, back]
        for back in range(reach):
            shares[t, back] /= total
        alpha[t + 1] = top + math.log(total)
    return alpha[-1], shares
