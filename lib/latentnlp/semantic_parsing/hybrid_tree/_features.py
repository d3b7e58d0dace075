"""The reranker's indicator features (Table 2, types 1-5), as 64-bit keys."""

from typing import NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Ints
from latentnlp.kernels._jit import compiled
from latentnlp.semantic_parsing.hybrid_tree._decoding import (
    END,
    PARENT,
    PRODUCTION,
    SLOT,
    START,
    Forest,
)

# Saved rerankers hold these keys: a change to them needs a new model format.
_RULE, _EXPANDED_RULE, _WORD_BELOW, _GRANDCHILD_WORD, _WORD_WITH_PARENT = range(1, 6)


class Features(NamedTuple):
    """Tree t has the distinct keys `keys[offsets[t]:offsets[t + 1]]`."""

    keys: Ints
    offsets: Ints


def tree_features(forest: Forest, words: Ints) -> Features:
    return Features(*_features(forest.nodes, forest.offsets, words))


@compiled
def _features(nodes: Ints, offsets: Ints, words: Ints) -> tuple[Ints, Ints]:
    keys = np.empty(len(nodes) * (2 + 3 * len(words)), np.int64)
    key_offsets = np.zeros(len(offsets), np.int64)
    for tree in range(len(offsets) - 1):
        free = keys[key_offsets[tree] :]
        count = _write_features(nodes[offsets[tree] : offsets[tree + 1]], words, free)
        distinct = np.unique(free[:count])
        free[: len(distinct)] = distinct
        key_offsets[tree + 1] = key_offsets[tree] + len(distinct)
    return keys[: key_offsets[-1]].copy(), key_offsets


@compiled
def _write_features(nodes: Ints, words: Ints, keys: Ints) -> int:
    holder = np.zeros(len(words), np.int64)  # the node that emits each word
    for node in range(len(nodes)):
        holder[nodes[node, START] : nodes[node, END]] = node
    count = 0
    for node in range(len(nodes)):
        production, parent = nodes[node, PRODUCTION], nodes[node, PARENT]
        rule, expanded = _mix(_RULE, production), _mix(_EXPANDED_RULE, production)
        for position in range(nodes[node, START], nodes[node, END]):
            word, below = words[position], holder[position]
            keys[count] = _mix(_mix(_WORD_BELOW, production), word)
            count += 1
            if below == node:
                rule, expanded = _mix(rule, word), _mix(expanded, word)
                if parent >= 0:
                    both = _mix(_mix(_WORD_WITH_PARENT, production), nodes[parent, PRODUCTION])
                    keys[count] = _mix(both, word)
                    count += 1
                continue
            if nodes[below, PARENT] == node:
                keys[count] = _mix(_mix(_GRANDCHILD_WORD, production), word)
                count += 1
            while nodes[below, PARENT] != node:
                below = nodes[below, PARENT]
            if nodes[below, START] == position:
                marker = -1 - nodes[below, SLOT]
                rule = _mix(rule, marker)
                expanded = _mix(_mix(expanded, marker), nodes[below, PRODUCTION])
        keys[count], keys[count + 1] = rule, expanded
        count += 2
    return count


@compiled
def _mix(key: int, value: int) -> int:
    """Fold a value into a key, with the multipliers of SplitMix64."""
    mixed = np.uint64(np.int64(key)) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(np.int64(value))
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(mixed ^ (mixed >> np.uint64(31))))
