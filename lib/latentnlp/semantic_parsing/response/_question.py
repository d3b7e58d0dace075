"""One question's structures, with their features and their Hamming distances."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from latentnlp.core import Meaning, Production, Term
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.learn._sparse import valued_matrix
from latentnlp.semantic_parsing.response._search import Forest, Node, Scores, Use
from latentnlp.semantic_parsing.response._slots import Slot

DISTANCE = "distance"
BACKWARDS = ("first argument comes before", "second argument comes before")

_Parts: TypeAlias = tuple[list[int], list[tuple[int, int, int]]]


class Derivation(NamedTuple):
    """A query's top symbol, the span of words that expresses it, and the same for its arguments."""

    meaning: Meaning
    span: tuple[int, int]
    children: tuple["Derivation", ...]

    def __str__(self) -> str:
        return str(self.meaning)


class Layout(NamedTuple):
    """The weights are the named features, then a table of (position, symbol, argument).

    One more symbol stands for the top as a parent, and for `all` as an argument.
    """

    features: Vocabulary
    symbols: Vocabulary

    @property
    def size(self) -> int:
        return len(self.features) + 2 * (len(self.symbols) + 1) ** 2

    def pair(self, position: Ints | int, parent: Ints | int, child: Ints | int) -> Ints:
        side = len(self.symbols) + 1
        return np.asarray(len(self.features) + (position * side + parent) * side + child)


class Question:
    def __init__(
        self, slots: list[Slot], masks: list[int], length: int, heads: Sequence[int], layout: Layout
    ) -> None:
        self.slots, self.length, self._masks = slots, max(length, 1), masks
        self._typings = [(n, p) for n, slot in enumerate(slots) for p in slot.symbol.productions]
        self.forest = Forest(masks, [Use(n, p.category, p.arguments) for n, p in self._typings])
        self._own = valued_matrix([slot.features for slot in slots], layout.features)
        names, outer = layout.symbols.encode(s.symbol.name for s in slots), len(layout.symbols)
        self._roots, self._leaves = layout.pair(0, outer, names), layout.pair(0, names, outer)
        self._pairs = layout.pair(np.arange(2)[:, None, None], names[:, None], names)
        last = np.array([slot.end - 1 for slot in slots], np.int64)
        before = np.eye(2)[:, :, None, None] * (last < last[:, None])
        tables = dict(zip(BACKWARDS, before, strict=True))
        tables[DISTANCE] = np.stack([_distances(last, heads) / self.length] * 2)
        self._between = [
            (layout.features.numbers[k], v) for k, v in tables.items() if k in layout.features
        ]

    def scores(self, weights: Floats, against: Node | None = None) -> Scores:
        """With `against`, plus the Hamming distance from that structure, up to a constant."""
        used, argument = self._own @ weights[: self._own.shape[1]], weights[self._pairs]
        for feature, table in self._between:
            argument += weights[feature] * table
        if against is not None:
            slots, edges = self._parts(against)
            used, argument = used + 1, argument + 1
            used[slots] -= 2
            for edge in edges:
                argument[edge] -= 2
        return Scores(used, weights[self._roots], weights[self._leaves], argument)

    def features(self, tree: Node) -> tuple[Ints, Floats]:
        (slots, edges), bounds = self._parts(tree), self._own.indptr
        cells = [cell for slot in slots for cell in range(bounds[slot], bounds[slot + 1])]
        leaves = set(slots) - {edge[1] for edge in edges}
        marks = [
            self._roots[slots[0]],
            *self._leaves[sorted(leaves)],
            *(self._pairs[e] for e in edges),
        ]
        totals = [sum(table[edge] for edge in edges) for _, table in self._between]
        indices = [*self._own.indices[cells], *marks, *(feature for feature, _ in self._between)]
        return np.array(indices), np.array([*self._own.data[cells], *[1.0] * len(marks), *totals])

    def distance(self, first: Node, second: Node) -> int:
        ours, theirs = self._parts(first), self._parts(second)
        return len({*ours[0], *ours[1]} ^ {*theirs[0], *theirs[1]})

    def aligned(self, query: Term, weights: Floats) -> Node | None:
        """The best structure with this very query: each of its nodes becomes a type of its own."""
        numbers, uses = [], []
        for path, term in _subterms(query, ()):
            for number, (slot, production) in enumerate(self._typings):
                if _expresses(production, term):
                    arguments = tuple(((*path, n), x) for n, x in enumerate(production.arguments))
                    uses.append(Use(slot, (path, production.category) if path else (), arguments))
                    numbers.append(number)

        def renumbered(node: Node) -> Node:
            return Node(numbers[node.use], tuple(map(renumbered, node.children)))

        found = Forest(self._masks, uses, root=()).best(self.scores(weights))
        return None if found is None else renumbered(found)

    def derivation(self, tree: Node) -> Derivation:
        (slot, production), below = (
            self._typings[tree.use],
            tuple(map(self.derivation, tree.children)),
        )
        meaning = Meaning(production, tuple(child.meaning for child in below))
        return Derivation(meaning, self.slots[slot][:2], below)

    def _parts(self, tree: Node) -> _Parts:
        """The alphas as slots, root first, and the betas as (position, slot, argument's slot)."""
        slots, edges = [self._typings[tree.use][0]], list[tuple[int, int, int]]()
        for position, child in enumerate(tree.children):
            more, below = self._parts(child)
            slots, edges = slots + more, [*edges, (position, slots[0], more[0]), *below]
        return slots, edges


def _distances(places: Ints, heads: Sequence[int]) -> Floats:
    """In the dependency tree, or along the sentence if there is none."""
    if not heads:
        return 1.0 * abs(places - places[:, None])
    above = np.zeros((len(places), len(heads)), bool)
    for row, place in zip(above, places, strict=True):
        while place >= 0:
            row[place], place = True, heads[place] - 1
    return 1.0 * (above != above[:, None]).sum(2)


def _subterms(term: Term, path: tuple[int, ...]) -> Iterator[tuple[tuple[int, ...], Term]]:
    yield path, term
    for position, argument in enumerate(term.args):
        yield from _subterms(argument, (*path, position))


def _expresses(production: Production, term: Term) -> bool:
    if not production.arguments:
        return production.pieces[0] == str(term)
    return production.function == term.name and len(production.arguments) == len(term.args)
