"""64-bit keys for strings and their conjunctions, and a table that numbers them.

Saved models hold these keys, so the arithmetic must never change. That also makes it safe for
compiled code in other files to inline these functions.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from latentnlp.kernels._arrays import Indices, Ints, Keys
from latentnlp.kernels._jit import compiled, inlined

# Each atom's place and attribute; each template's atoms, padded with -1; each template's own key.
Recipe: TypeAlias = tuple[Ints, Ints, Keys]

_ODD, _HALF = np.uint64(0x9E3779B97F4A7C15), np.uint64(32)


def hashed(strings: Sequence[str]) -> Keys:
    letters = np.frombuffer("".join(strings).encode("utf-32-le", "surrogatepass"), "<u4")
    return _hashed(letters, np.fromiter(map(len, strings), np.int64, len(strings)))


@inlined
def mixed(key: np.uint64, value: np.uint64) -> np.uint64:
    product = (key ^ value) * _ODD
    return product ^ (product >> _HALF)


@inlined
def conjoin(places: Ints, attributes: Keys, recipe: Recipe, atoms: Keys, keys: Keys) -> None:
    """Fill `keys`, one for each template. A place is a row of `attributes`, or a plain number."""
    sources, table, seeds = recipe
    for atom in range(len(sources)):
        place, attribute = places[sources[atom, 0]], sources[atom, 1]
        atoms[atom] = np.uint64(place + 1) if attribute < 0 else attributes[place, attribute]
    for template in range(len(table)):
        key = seeds[template]
        for part in range(table.shape[1]):
            if table[template, part] < 0:
                break
            key = mixed(key, atoms[table[template, part]])
        keys[template] = key


@inlined
def slot_of(key: np.uint64, slots: Indices, known: Keys) -> np.uint64:
    """The slot that holds the key's place in `known`, or else the empty slot where it would go."""
    mask = np.uint64(len(slots) - 1)
    slot = key & mask
    while slots[slot] >= 0 and known[slots[slot]] != key:
        slot = (slot + np.uint64(1)) & mask
    return slot


@compiled
def conjoined(places: Ints, attributes: Keys, recipe: Recipe) -> Keys:
    keys = np.empty((len(places), len(recipe[1])), np.uint64)
    atoms = np.empty(len(recipe[0]), np.uint64)
    for row in range(len(places)):
        conjoin(places[row], attributes, recipe, atoms, keys[row])
    return keys


@compiled
def distinct(keys: Keys) -> tuple[Keys, Indices]:
    """The distinct keys in order of first appearance, and slots that `slot_of` can search."""
    slots, known, count = np.full(64, -1, np.int32), np.empty(32, np.uint64), 0
    done = 0
    while True:
        done, count = _insert(keys, done, slots, known, count)
        if done == len(keys):
            return known[:count].copy(), slots
        full, known = known, np.empty(2 * count, np.uint64)
        slots = np.full(4 * count, -1, np.int32)
        _insert(full, 0, slots, known, 0)


@compiled
def positions(keys: Keys, slots: Indices, known: Keys) -> Indices:
    """Where each key is in `known`, or -1."""
    found = np.empty(len(keys), np.int32)
    for n in range(len(keys)):
        found[n] = slots[slot_of(keys[n], slots, known)]
    return found


@compiled
def known_rows(keys: Keys, offsets: Ints, slots: Indices, known: Keys) -> tuple[Indices, Indices]:
    """The positions of each row's known keys, and the rows' new offsets."""
    found, bounds, size = positions(keys, slots, known), np.zeros(len(offsets), np.int32), 0
    for row in range(len(offsets) - 1):
        for n in range(offsets[row], offsets[row + 1]):
            found[size] = found[n]
            size += found[n] >= 0
        bounds[row + 1] = size
    return found[:size], bounds


@compiled
def _insert(keys: Keys, done: int, slots: Indices, known: Keys, count: int) -> tuple[int, int]:
    while done < len(keys) and count < len(known):
        slot = slot_of(keys[done], slots, known)
        if slots[slot] < 0:
            slots[slot], known[count] = count, keys[done]
            count += 1
        done += 1
    return done, count


@compiled
def _hashed(letters: Ints, lengths: Ints) -> Keys:
    keys, start = np.empty(len(lengths), np.uint64), 0
    for n in range(len(lengths)):
        key = mixed(_ODD, np.uint64(lengths[n]))
        for at in range(start, start + lengths[n]):
            key = mixed(key, np.uint64(letters[at]))
        keys[n], start = key, start + lengths[n]
    return keys
