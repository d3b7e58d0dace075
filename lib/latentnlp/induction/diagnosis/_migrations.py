"""The meta-model: a model of how a model's predictions change (Section 4.1)."""

import math
from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from latentnlp.core import InputError
from latentnlp.induction.diagnosis._generative import Part
from latentnlp.learn import noisy_uniform
from latentnlp.learn._em import normalised


class Migration(NamedTuple):
    """One configuration turns into another, `uses` times in expectation.

    `relation` has a sign for each number of the location: "<" if the new one is smaller, ">" if
    it is larger, and otherwise "=".
    """

    old: str
    new: str
    relation: str
    uses: float


def migrations(
    before: Iterable[Sequence[Part]],
    after: Iterable[Sequence[Part]],
    alpha: float = 3.0,
    iterations: int = 100,
    noise: float = 0.0,
    seed: int = 0,
) -> list[Migration]:
    """What became of what, commonest first. Each side has the parts of the same sentences.

    A new part picks an old one in proportion to exp(-alpha d), where d counts the numbers in which
    their locations differ. It is then drawn given that part and their relation. As in IBM Model 1,
    the likelihood is concave, so `noise` at the start hardly matters.
    """
    kinds: dict[tuple[str, str, str], int] = {}
    links, owners_so_far = [], count()
    sides = list(before), list(after)
    if len(sides[0]) != len(sides[1]):
        raise InputError(f"there are {len(sides[0])} sentences before, and {len(sides[1])} after")
    for old, new in zip(*sides, strict=True):
        common = set(old) & set(new)
        gone = [part for part in old if part not in common]
        for made, place in (part for part in new if part not in common):
            owner = next(owners_so_far)
            for lost, source in gone:
                signs = "".join(
                    "=><"[(a > b) - (a < b)] for a, b in zip(place, source, strict=True)
                )
                kind = kinds.setdefault((lost, made, signs), len(kinds))
                links.append((owner, kind, math.exp(-alpha * (len(signs) - signs.count("=")))))
    if not links:
        return []
    owners, entries, nearness = map(np.array, zip(*links, strict=True))
    contexts: dict[tuple[str, str], int] = {}
    blocks = np.array([contexts.setdefault((c, r), len(contexts)) for c, _, r in kinds], np.int32)
    counts = noisy_uniform(blocks, noise, seed)
    for _ in range(iterations):
        shares = nearness * normalised(counts, blocks)[entries]
        counts = np.bincount(entries, shares / np.bincount(owners, shares)[owners]).astype(float)
    found = [Migration(*kind, uses) for kind, uses in zip(kinds, counts.tolist(), strict=True)]
    return sorted(found, key=lambda migration: (-round(migration.uses, 6), migration))
