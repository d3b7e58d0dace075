"""The best typed tree over a sentence's (span, symbol) slots, by a dynamic program or by milp."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from latentnlp.constraints import InfeasibleError, Linear, best_assignment
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled


class Use(NamedTuple):
    """One typing of a slot."""

    slot: int
    result: Hashable
    arguments: tuple[Hashable, ...]


class Node(NamedTuple):
    use: int
    children: tuple["Node", ...]


class Scores(NamedTuple):
    """By slot: for being used, being the root, having no argument, and (position, slot, child)."""

    used: Floats
    root: Floats
    leaf: Floats
    argument: Floats


class Forest:
    """All the well-typed trees in which no two slots share a word. `masks` has each slot's words.

    An item is a slot with a result type. A need is a slot with an argument's position and type.
    """

    def __init__(self, masks: Sequence[int], uses: Sequence[Use], root: Hashable = None) -> None:
        """A `root` limits the type at the top."""
        self._masks, self._uses, self._root = np.array(masks, np.int64), uses, root
        items: dict[tuple[int, Hashable], int] = {}
        needs: dict[tuple[int, int, Hashable], int] = {}
        rules = []
        for slot, result, arguments in uses:
            wanted = [needs.setdefault((slot, *x), len(needs)) for x in enumerate(arguments)]
            rules.append([slot, items.setdefault((slot, result), len(items)), *wanted, -1, -1][:4])
        takers: dict[Hashable, list[tuple[int, int, int]]] = {}
        for (slot, position, kind), need in needs.items():
            takers.setdefault(kind, []).append((need, slot, position))
        fits = [
            [t for t in takers.get(kind, ()) if not masks[t[1]] & masks[s]] for s, kind in items
        ]
        self._tables = (
            np.array(rules, np.int64).reshape(-1, 4),
            np.array([(s, root in (None, kind)) for s, kind in items], np.int64).reshape(-1, 2),
            np.cumsum([0, *map(len, fits)]),
            np.array([fit for listed in fits for fit in listed], np.int64).reshape(-1, 3),
            len(needs),
        )

    def best(self, scores: Scores) -> Node | None:
        numbers = iter(_best_tree(self._masks, *self._tables, scores).tolist())

        def node(use: int) -> Node:
            return Node(use, tuple(node(next(numbers)) for _ in self._uses[use].arguments))

        return next(map(node, numbers), None)

    def best_by_milp(self, scores: Scores) -> Node | None:
        """The paper's program: an alpha for each use, and a beta for each argument it may take.

        A cycle is forbidden when it turns up, and the program solved again.
        """
        uses, size = self._uses, len(self._uses)
        betas = [
            (parent, position, child)
            for parent, use in enumerate(uses)
            for position, kind in enumerate(use.arguments)
            for child, other in enumerate(uses)
            if other.result == kind and not self._masks[use.slot] & self._masks[other.slot]
        ]
        gains = [scores.used[u.slot] + scores.leaf[u.slot] * (not u.arguments) for u in uses]
        gains += [scores.root[u.slot] if self._root in (None, u.result) else -np.inf for u in uses]
        gains += [scores.argument[at, uses[p].slot, uses[c].slot] for p, at, c in betas]
        constraints = list(self._constraints(betas))
        while uses:
            try:
                on = best_assignment(gains, constraints)
            except InfeasibleError:
                break
            children = {betas[n][:2]: betas[n][2] for n in np.flatnonzero(on[2 * size :])}
            stray = set(np.flatnonzero(on[:size]).tolist())
            tree = self._grown(int(on[size : 2 * size].argmax()), children, stray)
            if not stray:
                return tree
            slots = {uses[use].slot for use in stray}
            within = [uses[p].slot in slots and uses[c].slot in slots for p, _, c in betas]
            constraints.append(Linear([0] * (2 * size) + within, at_most=len(slots) - 1))
        return None

    def _grown(self, use: int, children: dict[tuple[int, int], int], stray: set[int]) -> Node:
        stray.remove(use)
        below = (children[use, at] for at in range(len(self._uses[use].arguments)))
        return Node(use, tuple(self._grown(child, children, stray) for child in below))

    def _constraints(self, betas: list[tuple[int, int, int]]) -> Iterator[Linear]:
        """The variables are each use, each use as the root, and the betas."""
        size = len(self._uses)
        parts, slots = 2 * size + len(betas), [use.slot for use in self._uses]
        words = (
            self._masks[slots] >> np.arange(int(self._masks.max(initial=1)).bit_length())[:, None]
            & 1
        )
        yield Linear(np.pad(words, ((0, 0), (0, parts - size))), at_most=1)
        yield Linear(np.repeat([0, 1, 0], [size, size, len(betas)]), at_least=1, at_most=1)
        # Rows 3n, 3n + 1 and 3n + 2: if n is used, it has one of each argument, and one parent.
        entries = [(3 * n + 2, size + n, 1) for n in range(size)]
        for n, use in enumerate(self._uses):
            entries += [(3 * n + row, n, -1) for row in (*range(len(use.arguments)), 2)]
        for n, (parent, position, child) in enumerate(betas, 2 * size):
            entries += [(3 * parent + position, n, 1), (3 * child + 2, n, 1)]
        rows, columns, values = np.array(entries, np.int64).reshape(-1, 3).T
        yield Linear(csr_array((values, (rows, columns)), (3 * size, parts)), at_least=0, at_most=0)


@compiled
def _best_tree(
    masks: Ints, rules: Ints, items: Ints, bounds: Ints, fits: Ints, needs: int, scores: Scores
) -> Ints:
    """The uses in preorder. The tables are by the exact set of words that a subtree covers."""
    every = 0
    for mask in masks:
        every |= mask
    filled, filler = np.full((every + 1, needs), -np.inf), np.empty((every + 1, needs), np.int64)
    ways, best = np.empty((every + 1, len(items), 2), np.int64), np.empty(len(items))
    argument, top, top_words, top_item = scores.argument, -np.inf, 0, -1
    for words in range(1, every + 1):
        best[:] = -np.inf
        for number in range(len(rules)):
            slot, item, first, second = (
                rules[number, 0],
                rules[number, 1],
                rules[number, 2],
                rules[number, 3],
            )
            if masks[slot] & ~words:
                continue
            rest = split = words ^ masks[slot]
            if first < 0:
                below = -np.inf if rest else scores.leaf[slot]
            elif second < 0:
                below = filled[rest, first]
            else:
                below, part = -np.inf, rest & (rest - 1)
                while part:
                    if filled[part, first] + filled[rest ^ part, second] > below:
                        below, split = filled[part, first] + filled[rest ^ part, second], part
                    part = (part - 1) & rest
            if below + scores.used[slot] > best[item]:
                best[item] = below + scores.used[slot]
                ways[words, item, 0], ways[words, item, 1] = number, split
        for item in range(len(items)):
            child = items[item, 0]
            if best[item] == -np.inf:
                continue
            if items[item, 1] and best[item] + scores.root[child] > top:
                top, top_words, top_item = best[item] + scores.root[child], words, item
            for fit in range(bounds[item], bounds[item + 1]):
                need, total = fits[fit, 0], best[item] + argument[fits[fit, 2], fits[fit, 1], child]
                if total > filled[words, need]:
                    filled[words, need], filler[words, need] = total, item
    waiting, found = [(top_words, top_item)], []
    while len(waiting) and top_item >= 0:
        words, item = waiting.pop()
        number, split = ways[words, item, 0], ways[words, item, 1]
        found.append(number)
        for part, need in (
            (words ^ masks[rules[number, 0]] ^ split, rules[number, 3]),
            (split, rules[number, 2]),
        ):
            if need >= 0:
                waiting.append((part, filler[part, need]))
    return np.array(found)
