"""The edit model by listing every derivation."""

import itertools
from collections import defaultdict


def derivations(tables, branch, parent):
    """Each choice of an output for each phoneme, with its probability."""
    sounds, around = range(len(tables.classes)), [0, *tables.classes[list(parent)], 0]
    outputs = [(), *itertools.product(sounds), *itertools.product(sounds, repeat=2)]
    found = {(): 1.0}
    for i, old in enumerate(parent):
        rows = {out: tables.rule_of[(branch, old, *(*out, -1, -1)[:2])] for out in outputs}
        chances = {out: tables.chances[row, around[i], around[i + 2]] for out, row in rows.items()}
        found = {(*d, out): p * q for d, p in found.items() for out, q in chances.items() if q}
    return found


def children(tables, branch, parent):
    found = defaultdict(float)
    for derivation, chance in derivations(tables, branch, parent).items():
        found[sum(derivation, ())] += chance
    return found


def ways(tables, branch, parent, child):
    """The derivations of one child, by how many of its phonemes each old one makes."""
    around, found = [0, *tables.classes[list(parent)], 0], {}
    for sizes in itertools.product(range(3), repeat=len(parent)):
        if sum(sizes) == len(child):
            found[sizes], rest = 1.0, iter(child)
            for i, (old, size) in enumerate(zip(parent, sizes, strict=True)):
                out = (*itertools.islice(rest, size), -1, -1)[:2]
                row = tables.rule_of[(branch, old, *out)]
                found[sizes] *= tables.chances[row, around[i], around[i + 2]]
    return found


def root_chance(tables, word):
    chance = 1.0
    for before, sound in zip([0, *tables.classes[list(word)]], [*word, -1], strict=True):
        chance *= tables.roots[before, sound]
    return chance
