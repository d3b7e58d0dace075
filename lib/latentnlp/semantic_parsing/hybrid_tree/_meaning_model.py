"""rho: the probability of a production given its parent and argument slot (Sec. 5.1)."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from latentnlp.core import Production
from latentnlp.kernels._arrays import Ints
from latentnlp.learn import katz_backoff
from latentnlp.semantic_parsing.hybrid_tree._inventory import Encoded

Slot: TypeAlias = tuple[int, int]  # parent and argument position
Choices: TypeAlias = dict[Slot, dict[int, float]]

ROOT: Slot = (-1, 0)
_NAME_LIST: Slot = (-2, 0)  # a listed name counts towards the unigram only


def count_productions(examples: Sequence[Encoded], names: Sequence[Encoded]) -> Ints:
    """Rows of (parent, argument position, production, count)."""
    counts: Counter[tuple[int, int, int]] = Counter()
    for example in examples:
        counts[*ROOT, example.productions[0]] += 1
        for parent, slot in np.argwhere(example.children >= 0):
            child = example.children[parent, slot]
            counts[example.productions[parent], slot, example.productions[child]] += 1
    counts.update({(*_NAME_LIST, name.productions[0]) for name in names})
    return np.array([(*key, count) for key, count in sorted(counts.items())], np.int64)


def estimate_choices(counts: Ints, productions: Sequence[Production], discount: float) -> Choices:
    """For each slot, the productions that may fill it and their probabilities."""
    unigram = np.bincount(counts[:, 2], counts[:, 3], len(productions)).astype(np.float64)
    seen: dict[Slot, dict[int, int]] = defaultdict(dict)
    for parent, position, child, count in counts.tolist():
        seen[parent, position][child] = count
    members: dict[str, list[int]] = defaultdict(list)
    for number, production in enumerate(productions):
        members[production.category].append(number)

    root_categories = sorted({productions[root].category for root in seen[ROOT]})
    fillers = {ROOT: [number for category in root_categories for number in members[category]]}
    for parent, production in enumerate(productions):
        for position, category in enumerate(production.arguments):
            fillers[parent, position] = members[category]

    choices: Choices = {}
    for slot, allowed in fillers.items():
        local = np.array([seen[slot].get(number, 0) for number in allowed], np.float64)
        rho = katz_backoff(local, unigram[allowed], discount)
        choices[slot] = {n: p for n, p in zip(allowed, rho.tolist(), strict=True) if p > 0}
    return choices
