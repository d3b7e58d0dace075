"""Bottom-up beam search over spans, for forms that may skip any word (Berant et al. 2013).

A derivation spans from its first leaf to its last. Its score is a sum of atoms: its leaves, the
binaries that it bridges by, and slots in small tables. The caller turns weights into their scores.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from latentnlp.kernels._arrays import Bools, Floats, Ints, Keys
from latentnlp.kernels._hashing import mixed
from latentnlp.kernels._jit import compiled

ENTITY, UNARY, BINARY, COUNTER, SET, NUMBER = range(6)  # what a derivation is
LEAF, JOIN, INTERSECT, COUNT, BRIDGE, BRIDGE_TWO, INJECT = range(7)  # how it was made
MOST_COUNTED = 3  # operations of a kind; more share a feature

# Rule, kind, type, event's type, two parts, leaf or bridge, start, and three counts of operations.
Item: TypeAlias = tuple[int, int, int, int, int, int, int, int, int, int, int]


class Pieces(NamedTuple):
    """What one question's forms are made of. A type is -1 where there is none."""

    leaves: Ints  # (leaves, 6): start, stop, kind, type, argument's type, event's type
    members: Bools  # (leaves, types): an entity's types
    bridges: Ints  # (bridges, 4): type, argument's type, event's type, and 1 if it only injects
    alike: Bools
    sizes: Ints  # of the types
    length: int


class Atoms(NamedTuple):
    """Where each block of atoms begins. The leaves come first."""

    bridges: int
    kinds: int  # of bridging
    counts: int  # (3, MOST_COUNTED + 1): joins, intersections and bridges
    tags: (
        int  # (2, words, words): the first words of a function and its argument, joined or bridged
    )


@compiled
def parse(
    pieces: Pieces, atoms: Atoms, scores: Floats, beam: int, seed: np.uint64
) -> tuple[Ints, Keys, Ints, Ints, Ints]:
    """All items as rows, their keys, the roots best first, and each root's atoms, with offsets.

    A span keeps its leaves and the `beam` best of the rest. Ties go by the seed's scrambled keys.
    """
    leaves, size = pieces.leaves, pieces.length
    items, totals, keys = [(0,) * 11][:0], [0.0][:0], [seed][:0]
    cells = np.zeros((size + 1, size + 1, 2), np.int64)
    for width in range(1, size + 1):
        for start in range(size - width + 1):
            stop, found = start + width, items[:0]
            for n in range(len(leaves)):
                if leaves[n, 0] == start and leaves[n, 1] == stop:
                    items.append(
                        (LEAF, leaves[n, 2], leaves[n, 3], leaves[n, 5], -1, -1, n, start, 0, 0, 0)
                    )
                    totals.append(scores[n])
                    keys.append(mixed(seed, np.uint64(n)))
                    found.append(items[-1])
                    if leaves[n, 2] == ENTITY:
                        _bridge(pieces, items, len(items) - 1, found)
            for middle in range(start + 1, stop):
                for left in range(cells[start, middle, 0], cells[start, middle, 1]):
                    for resume in range(middle, stop):
                        for right in range(cells[resume, stop, 0], cells[resume, stop, 1]):
                            _combine(pieces, items, left, right, found)
            own, marks, ranks = (
                np.empty(len(found)),
                np.empty(len(found), np.uint64),
                np.empty(len(found)),
            )
            for n, item in enumerate(found):
                own[n], marks[n] = (
                    0.0,
                    mixed(mixed(seed, np.uint64(item[0])), np.uint64(item[6] + 1)),
                )
                for part in item[4:6]:
                    if part >= 0:
                        own[n], marks[n] = own[n] + totals[part], mixed(marks[n], keys[part])
                for atom in _own_atoms(atoms, size, items, item):
                    own[n] += scores[atom] if atom >= 0 else 0.0
                ranks[n] = (
                    -np.inf if item[0] == LEAF else _rank(atoms, scores, item, own[n], marks[n])
                )
            cells[start, stop, 0] = len(items)
            for n in _best(ranks, beam + np.sum(ranks == -np.inf)):
                items.append(found[n])
                totals.append(own[n])
                keys.append(marks[n])
            cells[start, stop, 1] = len(items)
    whole = [
        n
        for low, high in cells.reshape(-1, 2)
        for n in range(low, high)
        if items[n][1] >= SET or items[n][1] == UNARY
    ]
    ranks = np.array([_rank(atoms, scores, items[n], totals[n], keys[n]) for n in whole])
    roots = np.array([whole[n] for n in _best(ranks, beam)])
    used, offsets, table = (
        [0][:0],
        np.zeros(len(roots) + 1, np.int64),
        np.empty((len(items), 11), np.int64),
    )
    for n, root in enumerate(roots):
        used.extend(_count_atoms(atoms, items[root]))
        waiting = [root]
        while waiting:
            place = waiting.pop()
            for column, value in enumerate(items[place]):
                table[place, column] = value
            used.extend([x for x in _own_atoms(atoms, size, items, items[place]) if x >= 0])
            waiting.extend([x for x in items[place][4:6] if x >= 0])
        offsets[n + 1] = len(used)
    return table, np.array(keys), roots, np.array(used), offsets


@compiled
def _best(ranks: Floats, beam: int) -> Ints:
    places = np.arange(len(ranks))
    if len(ranks) > beam:
        places = places[ranks <= np.partition(ranks, beam - 1)[beam - 1]]
    return places[np.argsort(ranks[places], kind="mergesort")][:beam]


@compiled
def _rank(atoms: Atoms, scores: Floats, item: Item, total: float, key: np.uint64) -> float:
    for atom in _count_atoms(atoms, item):
        total += scores[atom]
    return np.float64(key >> np.uint64(40)) * 2.0**-48 - total


@compiled
def _count_atoms(atoms: Atoms, item: Item) -> tuple[int, int, int]:
    width = MOST_COUNTED + 1
    joins, meets, bridges = (
        min(item[8], width - 1),
        min(item[9], width - 1),
        min(item[10], width - 1),
    )
    return atoms.counts + joins, atoms.counts + width + meets, atoms.counts + 2 * width + bridges


@compiled
def _own_atoms(atoms: Atoms, size: int, items: list[Item], item: Item) -> tuple[int, int, int]:
    """Those of the last step alone, padded with -1."""
    rule, first, second, index = item[0], item[4], item[5], item[6]
    if rule == LEAF:
        return index, -1, -1
    pair = atoms.tags + items[first][7] * size + items[second][7] if first >= 0 else -1
    if rule < BRIDGE:
        return pair if rule == JOIN else -1, -1, -1
    return (
        atoms.bridges + index,
        atoms.kinds + rule - BRIDGE,
        pair + size * size if first >= 0 else -1,
    )


@compiled
def _bridge(pieces: Pieces, items: list[Item], entity: int, found: list[Item]) -> None:
    for n, (result, argument, event, injects) in enumerate(pieces.bridges):
        if not injects and pieces.members[items[entity][6], argument]:
            found.append((BRIDGE, SET, result, event, -1, entity, n, items[entity][7], 0, 0, 1))


@compiled
def _combine(pieces: Pieces, items: list[Item], left: int, right: int, found: list[Item]) -> None:
    """A rule's function comes first among its parts, on whichever side of the text it stands."""
    a, b = items[left], items[right]
    start, joins, meets, bridges = a[7], a[8] + b[8], a[9] + b[9], a[10] + b[10]
    if (a[1] == UNARY or a[1] == SET) and (b[1] == UNARY or b[1] == SET):
        if pieces.alike[a[2], b[2]]:
            narrower = a[2] if pieces.sizes[a[2]] <= pieces.sizes[b[2]] else b[2]
            found.append(
                (INTERSECT, SET, narrower, -1, left, right, -1, start, joins, meets + 1, bridges)
            )
        return
    for first, second in ((left, right), (right, left)):
        f, z = items[first], items[second]
        is_set = z[1] == UNARY or z[1] == SET
        if f[1] == BINARY and (is_set or z[1] == ENTITY):
            wanted = pieces.leaves[f[6], 4]
            if pieces.alike[z[2], wanted] if is_set else pieces.members[z[6], wanted]:
                found.append(
                    (JOIN, SET, f[2], f[3], first, second, -1, start, joins + 1, meets, bridges)
                )
        elif f[1] == COUNTER and is_set:
            found.append((COUNT, NUMBER, -1, -1, first, second, -1, start, joins, meets, bridges))
        elif z[1] == ENTITY and (f[1] == UNARY or (f[1] == SET and f[3] >= 0)):
            rule, wanted = (BRIDGE_TWO, f[2]) if f[1] == UNARY else (INJECT, f[3])
            for n in range(len(pieces.bridges)):
                result, argument, injects = (
                    pieces.bridges[n, 0],
                    pieces.bridges[n, 1],
                    pieces.bridges[n, 3],
                )
                if (
                    injects == (rule == INJECT)
                    and pieces.alike[result, wanted]
                    and pieces.members[z[6], argument]
                ):
                    found.append(
                        (
                            rule,
                            SET,
                            f[2],
                            f[3] if rule == INJECT else -1,
                            first,
                            second,
                            n,
                            start,
                            joins,
                            meets,
                            bridges + 1,
                        )
                    )
