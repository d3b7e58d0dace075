"""The edit model's probabilities, and its sums over the derivations of one word from another."""

import math
from typing import NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Floats, Indices, Ints
from latentnlp.kernels._jit import compiled

NOTHING = -1  # no phoneme; it indexes the last place of a table
EDGE = 0  # the class of a word's edge
_SAME, _OTHERS = 5.0, 0.1  # pseudo-counts: of staying the same, and of all other edits together
_NEGLIGIBLE = 1e-4


class Tables(NamedTuple):
    """For A phonemes in C classes, counting the edge as one."""

    classes: Ints  # (A,)
    roots: Floats  # (C, A + 1): the next phoneme or the end, given the last class
    rule_of: Indices  # (branches, A, A + 1, A + 1): the row of a phoneme's becoming two others
    chances: Floats  # (rows, C, C), by the classes to its left and right. Row 0 is all zeros
    best: Floats  # (rows,): the most in any context
    pairs: bool  # whether a phoneme may become any two


def estimated(
    classes: Ints, roots: Floats, branches: int, edits: Ints, counts: Floats, pairs: bool
) -> Tables:
    """The M-step. `edits` has rows of (branch, old, left class, right class, first, second)."""
    size, sides = len(classes), len(roots)
    branch, old, left, right, first, second = edits.T
    totals = np.full((branches, size, sides, sides), _SAME + _OTHERS)
    np.add.at(totals, (branch, old, left, right), counts)

    # All the edits of a phoneme that were never seen share one row.
    same, own = np.eye(size, dtype=bool), np.indices((branches, size)).reshape(2, -1)
    allowed = np.zeros((size, size + 1, size + 1), bool)
    allowed[:, :, NOTHING] = True
    allowed[:, :-1, :-1] = pairs | same[:, :, None] | same[:, None, :]
    unseen = 1 + np.arange(branches * size, dtype=np.int32).reshape(branches, size, 1, 1)
    rule_of = unseen * allowed
    stays = np.c_[own.T, own[1], np.full(branches * size, NOTHING)]
    named = np.unique(np.r_[stays, edits[:, [0, 1, 4, 5]]], axis=0)
    rule_of[tuple(named.T)] = 1 + unseen.size + np.arange(len(named))

    weights = np.full(
        (1 + unseen.size + len(named), sides, sides), _OTHERS / (allowed[0].sum() - 1)
    )
    weights[0], weights[rule_of[tuple(stays.T)]] = 0, _SAME
    np.add.at(weights, (rule_of[branch, old, first, second], left, right), counts)
    weights[1:] /= totals[tuple(np.r_[own.T, named[:, :2]].T)]
    return Tables(classes, roots, rule_of, weights, weights.max((1, 2)), pairs)


@compiled
def root_log_probability(tables: Tables, word: Ints) -> float:
    before, total = EDGE, 0.0
    for phoneme in word:
        total += math.log(tables.roots[before, phoneme])
        before = tables.classes[phoneme]
    return total + math.log(tables.roots[before, NOTHING])


@compiled
def derivations(
    tables: Tables, branch: int, parent: Ints, child: Ints, best: bool
) -> tuple[float, Ints, Floats]:
    """The log probability of the child, and the edits that may have made it, with their chances.

    With `best`, it is that of the likeliest derivation, which has one edit for each old phoneme.
    """
    size, length = len(parent), len(child)
    around = np.full(size + 2, EDGE)
    around[1:-1] = tables.classes[parent]
    weights, rest = np.zeros((size, length + 1, 3)), np.zeros((size + 1, length + 3))
    rest[size, length] = 1.0
    for i in range(size - 1, -1, -1):
        for j in range(length + 1):
            for k in range(min(3, length - j + 1)):
                first, second = child[j] if k else NOTHING, child[j + 1] if k > 1 else NOTHING
                row = tables.rule_of[branch, parent[i], first, second]
                weights[i, j, k] = tables.chances[row, around[i], around[i + 2]]
                weight = weights[i, j, k] * rest[i + 1, j + k]
                rest[i, j] = max(rest[i, j], weight) if best else rest[i, j] + weight

    edits, chances, found = np.empty((weights.size, 6), np.int64), np.empty(weights.size), 0
    reached = np.zeros((size + 1, length + 3))
    reached[0, 0] = rest[0, 0] > 0
    for i in range(size):
        for j in range(length + 1):
            for k in range(3 if reached[i, j] else 0):
                share = weights[i, j, k] * rest[i + 1, j + k] / rest[i, j]
                chance = 0.0 if best and share < 1 else share * reached[i, j]
                reached[i + 1, j + k] += chance
                if chance > _NEGLIGIBLE:
                    first, second = child[j] if k else NOTHING, child[j + 1] if k > 1 else NOTHING
                    edits[found] = branch, parent[i], around[i], around[i + 2], first, second
                    chances[found] = chance
                    found += 1
                    if best:
                        break
    total = math.log(rest[0, 0]) if rest[0, 0] else -np.inf
    return total, edits[:found].copy(), chances[:found].copy()
