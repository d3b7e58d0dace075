"""Sweeps for the tree-substitution grammar. A site is a node, where a fragment may start.

A fragment is known by a 64-bit hash of its rules and its frontier.
"""

import math
from typing import NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Bools, Floats, Ints, Keys
from latentnlp.kernels._blocks import COLUMNS, MOST_TERMS, how_many, is_on, set_term
from latentnlp.kernels._hashing import mixed
from latentnlp.kernels._jit import compiled, inlined

_FRONTIER, _NOTHING = np.uint64(0xF0E1D2C3B4A59687), np.uint64(0x0123456789ABCDEF)


class Nodes(NamedTuple):
    """Children come before parents, and -1 is no node.

    The nodes that share a node's rule and its parent's are `alike[low:high]`.
    """

    symbols: Ints
    rules: Ints
    left: Ints
    right: Ints
    parents: Ints
    depths: Ints
    alike: Ints
    low: Ints
    high: Ints


class State(NamedTuple):
    """`keys` and `bases` are the hash and the log base probability of what lies under each node."""

    cuts: Bools
    keys: Keys
    bases: Floats
    log_rules: Floats
    log_stops: Floats  # (symbols, 2): of going on into a node, and of stopping at it
    alphas: Floats


@compiled
def refresh(nodes: Nodes, state: State) -> None:
    for node in range(len(nodes.rules)):
        _update(nodes, state, node)


@compiled
def sweep(
    nodes: Nodes,
    state: State,
    pivots: Ints,
    blocked: bool,
    skip: bool,
    temperature: float,
    random: np.random.Generator,
) -> None:
    cuts, keys, bases, alphas = state.cuts, state.keys, state.bases, state.alphas
    symbols, parents, alike = nodes.symbols, nodes.parents, nodes.alike
    counts, totals = {_NOTHING: 0}, np.zeros(len(alphas), np.int64)
    for node in np.flatnonzero(cuts):
        counts[keys[node]] = counts.get(keys[node], 0) + 1
        totals[symbols[node]] += 1
    terms, work = np.zeros((MOST_TERMS, COLUMNS)), np.empty(len(cuts) + 1)
    sites, done, log_alphas = (
        np.empty(len(cuts), np.int64),
        np.zeros(len(cuts), np.bool_),
        np.array([math.log(alpha) for alpha in alphas]),
    )
    for pivot in pivots:
        if skip and done[pivot]:
            continue
        top, upper, whole, path = _walk(nodes, cuts, keys, pivot)
        lower, symbol, sites[0], size = keys[pivot], symbols[pivot], pivot, 1
        twice, height = int(lower == upper), nodes.depths[pivot] - nodes.depths[top]
        sibling = _sibling(nodes, cuts, keys, pivot)
        for place in range(nodes.low[pivot], nodes.high[pivot] if blocked else 0):
            site = alike[place]
            if keys[site] != lower or site == pivot or cuts[parents[site]] != cuts[parents[pivot]]:
                continue
            # Sites share a fragment only if the upper is the lower. Then every other is left out.
            if twice and (nodes.depths[site] // height - nodes.depths[pivot] // height) % 2:
                continue
            if _sibling(nodes, cuts, keys, site) == sibling:
                other = _walk(nodes, cuts, keys, site)
                if other[2] == whole and other[3] == path:
                    sites[size], size = site, size + 1
        before = 0
        for n in range(size):
            before += cuts[sites[n]]
        joining = bases[pivot] + state.log_stops[symbol, 0] - state.log_stops[symbol, 1]
        log_upper = log_alphas[symbols[top]] + bases[top] - (0.0 if cuts[pivot] else joining)
        log_whole, log_lower = log_upper + joining, log_alphas[symbol] + bases[pivot]
        found = counts.get(whole, 0), counts.get(upper, 0), counts.get(lower, 0)
        set_term(terms, 0, found[0] - size + before, math.exp(log_whole), log_whole, 1, 0, 1)
        set_term(
            terms,
            1,
            found[1] - before * (1 + twice),
            math.exp(log_upper),
            log_upper,
            0,
            1 + twice,
            1,
        )
        set_term(terms, 2, found[2] - before, math.exp(log_lower), log_lower, 0, 1, 1 - twice)
        set_term(terms, 3, totals[symbol] - before, alphas[symbol], log_alphas[symbol], 0, 1, -1)
        wanted = how_many(terms, 4, size, temperature, random.random(), work)
        if wanted != before:
            counts[whole], counts[upper] = found[0] - wanted + before, found[1] + wanted - before
            counts[lower] = counts.get(lower, 0) + wanted - before
            totals[symbol] += wanted - before
        for n in range(size):
            node, on = sites[n], is_on(wanted, size - n, random)
            wanted, done[node] = wanted - on, True
            if on != cuts[node]:
                cuts[node] = on
                for _ in range(height):
                    node = parents[node]
                    _update(nodes, state, node)


@inlined
def _part(cuts: Bools, keys: Keys, node: int) -> np.uint64:
    return _NOTHING if node < 0 else _FRONTIER if cuts[node] else keys[node]


@inlined
def _key(rule: int, left: np.uint64, right: np.uint64) -> np.uint64:
    return mixed(mixed(mixed(_FRONTIER, np.uint64(rule)), left), mixed(right, _NOTHING + _FRONTIER))


@inlined
def _sibling(nodes: Nodes, cuts: Bools, keys: Keys, node: int) -> np.uint64:
    parent = nodes.parents[node]
    return _part(cuts, keys, nodes.left[parent] + nodes.right[parent] - node)


@inlined
def _update(nodes: Nodes, state: State, node: int) -> None:
    left, right, cuts = nodes.left[node], nodes.right[node], state.cuts
    state.keys[node] = _key(
        nodes.rules[node], _part(cuts, state.keys, left), _part(cuts, state.keys, right)
    )
    base = state.log_rules[nodes.rules[node]]
    for child in (left, right):
        if child >= 0:
            base += state.log_stops[nodes.symbols[child], int(cuts[child])]
            base += 0.0 if cuts[child] else state.bases[child]
    state.bases[node] = base


@inlined
def _walk(
    nodes: Nodes, cuts: Bools, keys: Keys, node: int
) -> tuple[int, np.uint64, np.uint64, np.uint64]:
    """The top of the fragment above; its key with the site on, and off; and the path's key."""
    upper, whole, path, going = _FRONTIER, keys[node], _NOTHING, True
    while going:
        parent, sibling = nodes.parents[node], _sibling(nodes, cuts, keys, node)
        rule, first = nodes.rules[parent], nodes.left[parent] == node
        upper = _key(rule, upper, sibling) if first else _key(rule, sibling, upper)
        whole = _key(rule, whole, sibling) if first else _key(rule, sibling, whole)
        path, node, going = mixed(path, np.uint64(first)), parent, not cuts[parent]
    return node, upper, whole, path
