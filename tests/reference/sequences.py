"""Chains and segmentations, by listing every one."""

import itertools
import math


def chain_paths(symbols, transitions, emissions):
    """Each path with any weight. `emissions` is dense: (symbols, states)."""
    boundary, paths = len(transitions) - 1, {}
    for path in itertools.product(range(boundary), repeat=len(symbols)):
        moves = itertools.pairwise([boundary, *path, boundary])
        weight = math.prod(transitions[move] for move in moves)
        weight *= math.prod(emissions[pair] for pair in zip(symbols, path, strict=True))
        if weight > 0:
            paths[path] = weight
    return paths


def segmentations(labels, weights, by_length):
    """Each segmentation with any weight, as the lengths of its segments."""
    if not len(labels):
        return {(): 1.0}
    found = {}
    for length, label in enumerate(labels[-1][: len(labels)], 1):
        if label >= 0 and weights[label] > 0:
            for rest, weight in segmentations(labels[:-length], weights, by_length).items():
                found[*rest, length] = weight * weights[label] * by_length[length - 1]
    return found
