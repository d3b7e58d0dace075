"""Modified Adsorption: spreading labels over a graph (Talukdar and Crammer 2009)."""

import math
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from latentnlp.core._progress import progress
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled
from latentnlp.kernels._simd import LANES, load, prefetch, splat, store, total

_AHEAD = 8  # edges


def modified_adsorption(
    edges: Any,
    seeds: Any,
    mu: tuple[float, float, float] = (1.0, 0.01, 0.01),
    beta: float = 2.0,
    sweeps: int = 100,
    tolerance: float = 1e-6,
) -> Floats:
    """(nodes, labels): each node's score for each label. What a row lacks of 1 is "no label".

    `edges` is a (nodes, nodes) matrix of weights and `seeds` a (nodes, labels) one, dense or
    sparse. `mu` weighs three wishes: keep one's seed, resemble one's neighbours, have no label.
    `beta` sets how far a node with many neighbours is distrusted.

    Nodes are updated in place and in order, until no node's total moves by more than `tolerance`
    of itself. On a bipartite graph listed side by side, a sweep is two synchronous iterations.
    """
    graph, given = csr_array(edges, dtype=np.float64), csr_array(seeds, dtype=np.float64)
    nodes, labels = given.shape
    if graph.shape != (nodes, nodes):
        raise ValueError("edges must be square, with a row for each row of seeds")
    for matrix in (graph, given):
        matrix.check_format()
        if not np.all(np.isfinite(matrix.data) & (matrix.data >= 0)):
            raise ValueError("edges and seeds must be finite and not negative")
    if min(mu) <= 0 or beta <= 1:
        raise ValueError("each mu must be positive, and beta above 1")

    onward, inject = _walk(graph.indptr.astype(np.int64), graph.data, given.sum(1) > 0, beta)
    walks = csr_array(graph.multiply(onward[:, None]))
    pulls = csr_array(walks + walks.T)
    norms = mu[0] * inject + mu[1] * pulls.sum(1) + mu[2]
    pulled = _parts(pulls.multiply((mu[1] / norms)[:, None]))
    injected = _parts(given.multiply((mu[0] * inject / norms)[:, None]))
    width = max(-(-labels // LANES), 1) * LANES
    scores = np.zeros(nodes * width)
    for _ in progress(range(sweeps), "propagating"):
        if _sweep(*pulled, *injected, scores, width) <= tolerance:
            break
    return scores.reshape(nodes, width)[:, :labels]


def _parts(matrix: Any) -> tuple[Ints, Ints, Floats]:
    rows = csr_array(matrix)
    return rows.indptr.astype(np.int64), rows.indices.astype(np.int64), rows.data


@compiled
def _walk(rows: Ints, weights: Floats, seeded: Any, beta: float) -> tuple[Floats, Floats]:
    """The chance that a random walk goes on from each node, and that it takes the node's seed."""
    onward, inject = np.empty(len(seeded)), np.zeros(len(seeded))
    for node in range(len(seeded)):
        edges, entropy = weights[rows[node] : rows[node + 1]], 0.0
        mass = edges.sum()
        for weight in edges:
            if weight > 0:
                entropy -= weight / mass * math.log2(weight / mass)
        go = math.log(beta) / math.log(beta + entropy)
        stop = (1 - go) * math.sqrt(entropy) if seeded[node] else 0.0
        if seeded[node] and entropy == 0:
            go, stop = 0.01, 0.99
        onward[node], inject[node] = go / max(go + stop, 1), stop / max(go + stop, 1)
    return onward, inject


@compiled
def _sweep(
    rows: Ints,
    neighbours: Ints,
    pulls: Floats,
    seed_rows: Ints,
    seed_labels: Ints,
    seeds: Floats,
    scores: Floats,
    width: int,
) -> float:
    """Scores only ever rise from zero, so a node's total shows how far it has moved."""
    change, sums = 0.0, np.zeros(width)
    for node in range(len(rows) - 1):
        # A neighbour's row is read once and whole: most lie far apart in memory.
        for edge in range(rows[node], rows[node + 1]):
            pull, row = splat(pulls[np.uint64(edge)]), neighbours[np.uint64(edge)] * width
            later = neighbours[np.uint64(min(edge + _AHEAD, len(neighbours) - 1))] * width
            for column in range(0, width, LANES):
                prefetch(scores, later + column)
                store(sums, column, load(sums, column) + pull * load(scores, row + column))
        before = after = 0.0
        for column in range(0, width, LANES):
            lanes = load(sums, column)
            store(sums, column, splat(0.0))
            before += total(load(scores, node * width + column))
            after += total(lanes)
            store(scores, node * width + column, lanes)
        for entry in range(seed_rows[node], seed_rows[node + 1]):
            scores[node * width + seed_labels[entry]] += seeds[entry]
            after += seeds[entry]
        if after > 0:
            change = max(change, (after - before) / after)
    return change
