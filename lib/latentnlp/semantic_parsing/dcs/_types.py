"""Which trees may be built: the abstract world and the limits on construction (Sec. 2.6).

In the abstract world a value is only its tag, so a denotation is a small set of tag tuples. A
tree whose abstract denotation is empty could not be true in any world, and is never built.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from latentnlp.semantic_parsing.dcs._builtins import builtins
from latentnlp.semantic_parsing.dcs._tree import AGGREGATE, Tree
from latentnlp.semantic_parsing.dcs._values import PLAIN_NUMBER, is_numeric, tag_of
from latentnlp.semantic_parsing.dcs._world import World

Abstract: TypeAlias = frozenset[tuple[str, ...]]

_NUMERIC = "#"  # opens the tag of a number
_SET, _ANY = "{}", "*"


class Type(NamedTuple):
    """All that decides what a tree can combine with.

    role: `open` takes any children. `constant` takes only a quantifier. `result` is a function
        that has its argument. `extracted` is a whole question. The rest are those of the
        built-in predicates.
    mark: the one mark that is not yet executed, if any. `below` says that it is not on the root.
    """

    tuples: Abstract
    role: str
    mark: str = ""
    below: bool = False

    @property
    def arity(self) -> int:
        return len(next(iter(self.tuples), ()))


class Link(NamedTuple):
    """An edge to a child, or two edges through a trace predicate or an aggregate node."""

    relation: str
    through: str = ""
    lower: str = ""

    def attach(self, parent: Tree, child: Tree) -> Tree:
        if self.through:
            child = Tree(self.through, ((self.lower, child),))
        return parent.attach(self.relation, child)


class Typing:
    """The rules for one world and one set of trace predicates."""

    def __init__(self, world: World, traces: Sequence[str], in_situ: bool) -> None:
        self._world, self._in_situ, self._builtins = world, in_situ, builtins(world)
        self._abstract = {name: _abstract(tuples) for name, tuples in world.predicates.items()}
        self._numeric = {
            t for a in self._abstract.values() for cell in a for t in cell if t[0] == _NUMERIC
        }
        self._traces: list[tuple[Link, Abstract]] = []
        for name in traces:
            self._traces.append((Link("1-1", name, "2-1"), self._abstract[name]))
            if world.predicates[name] != {cell[::-1] for cell in world.predicates[name]}:
                reverse = frozenset(cell[::-1] for cell in self._abstract[name])
                self._traces.append((Link("1-2", name, "1-1"), reverse))
        self._joins = cache(self._find_joins)

    def leaf(self, predicate: str) -> Type:
        if predicate in self._abstract:
            return Type(self._abstract[predicate], "open")
        if predicate not in self._builtins:
            # A name with several bearers may take children, which say which one is meant.
            tuples = list(self._world.tuples(predicate))
            return Type(_abstract(tuples), "open" if len(tuples) > 1 else "constant")
        role = self._builtins[predicate].role
        if role == "scale":
            return Type(frozenset((tag, tag) for tag in self._numeric), role)
        if role == "unit":
            return Type(
                frozenset([(_NUMERIC + PLAIN_NUMBER, _NUMERIC + self._world.units[predicate])]),
                role,
            )
        return Type(frozenset(), role)

    def links(self, parent: Type, child: Type) -> Iterator[tuple[Link, Type]]:
        """T (Eq. 46-48): each way for `child` to hang from `parent`, and the type of the whole."""
        if parent.mark and (child.mark or not parent.below):
            return
        if child.role in ("superlative", "quantifier"):
            yield from _marks(parent, child)
        elif parent.role != "open":
            yield from _arguments(parent, child) if not child.mark else ()
        elif child.role in ("open", "constant", "result") or (child.role == "scale" and child.mark):
            mark = parent.mark or child.mark
            for link, tuples in self._joins(parent.tuples, child.tuples, child.role):
                yield link, Type(tuples, "open", mark, bool(mark))

    def augmentations(self, tree: Type) -> Iterator[tuple[str, Type]]:
        """A (Eq. 49): mark the root with E, execute, or do both. Or read out a union."""
        if tree.role == "whole union":
            yield "contains", Type(tree.tuples, "open")
        if tree.role != "open":
            return
        if tree.below and tree.mark in ("Q", "C") and tree.arity == 1:
            yield "X12", Type(tree.tuples, "open")
        elif tree.below and tree.mark == "E":
            yield "X1", Type(frozenset([(_ANY,)]), "extracted")
        elif self._in_situ and not tree.mark and tree.arity == 1:
            yield "E", Type(tree.tuples, "open", "E")

    def _find_joins(
        self, above: Abstract, below: Abstract, role: str
    ) -> list[tuple[Link, Abstract]]:
        """Direct joins and, between nodes of arity 1, joins through a trace predicate."""
        parent, child = Type(above, "open"), Type(below, role)
        found = list(_direct_joins(parent, child))
        for link, pairs in self._traces if parent.arity == child.arity == 1 else ():
            if tuples := frozenset((a,) for a, b in pairs if (a,) in above and (b,) in below):
                found.append((link, tuples))
        return found


def answers(tree: Type) -> list[int]:
    """The components (from 0) of a finished tree's root that can be the answer."""
    if tree.mark or tree.role not in ("open", "constant", "result", "extracted"):
        return []
    return [1] if tree.role == "result" else list(range(tree.arity))


def _abstract(tuples: Sequence[tuple[object, ...]] | frozenset[tuple[object, ...]]) -> Abstract:
    return frozenset(tuple(_NUMERIC * is_numeric(v) + tag_of(v) for v in cell) for cell in tuples)  # type: ignore[arg-type]


@cache
def _tags(tuples: Abstract, component: int) -> frozenset[str]:
    return frozenset(cell[component] for cell in tuples)


@cache
def _is_numeric(tuples: Abstract, component: int) -> bool:
    return all(tag[0] == _NUMERIC for tag in _tags(tuples, component))


def _is_measure(tree: Type) -> bool:
    return tree.arity == 2 and _is_numeric(tree.tuples, 1)


def _direct_joins(parent: Type, child: Type) -> Iterator[tuple[Link, Abstract]]:
    """Two of the world's measures are not joined to each other."""
    if child.role == "open" and _is_measure(parent) and _is_measure(child):
        return
    components = {"result": [1], "scale": [0]}.get(child.role, range(child.arity))
    for at in range(parent.arity):
        for child_at in components:
            allowed = _tags(child.tuples, child_at)
            if not allowed.isdisjoint(_tags(parent.tuples, at)):
                tuples = frozenset(cell for cell in parent.tuples if cell[at] in allowed)
                yield Link(f"{at + 1}-{child_at + 1}"), tuples


def _marks(parent: Type, child: Type) -> Iterator[tuple[Link, Type]]:
    """Quantifiers attach only by Q, and superlatives and comparatives only by C."""
    if parent.mark:
        return
    if child.role == "quantifier":
        if parent.role in ("open", "constant") and parent.arity == 1:
            yield Link("Q"), parent._replace(mark="Q")
    elif parent.role in ("open", "scale") and (parent.arity == 1 or _is_measure(parent)):
        yield Link("C"), parent._replace(mark="C")


def _arguments(function: Type, child: Type) -> Iterator[tuple[Link, Type]]:
    """A built-in function takes its argument. A union takes two, of one type."""
    gathered = Link("1-1", "_", AGGREGATE)
    if function.role == "counter" and child.role == "open" and child.arity == 1:
        yield gathered, Type(frozenset([(_SET, _NUMERIC + PLAIN_NUMBER)]), "result")
    elif function.role == "summary" and child.role == "open" and _is_measure(child):
        yield gathered, Type(frozenset((_SET, tag) for tag in _tags(child.tuples, 1)), "result")
    elif function.role == "union" and child.role in ("open", "constant") and child.arity == 1:
        yield Link("2-1", "_", AGGREGATE), Type(child.tuples, "half union")
    elif function.role == "half union" and child.role in ("open", "constant"):
        if child.tuples == function.tuples:
            yield gathered, Type(child.tuples, "whole union")
    elif function.role == "unit" and child.tuples == {(_NUMERIC + PLAIN_NUMBER,)}:
        yield Link("1-1"), function._replace(role="result")
    elif function.role == "comparative" and child.role in ("open", "constant", "result"):
        yield Link(f"3-{child.arity}"), Type(frozenset(), "superlative")
