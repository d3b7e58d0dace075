"""Denotations, and the join, aggregate and mark operations on them (Sec. 2.5)."""

import itertools
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from latentnlp.core import InputError
from latentnlp.semantic_parsing.dcs._builtins import Builtin
from latentnlp.semantic_parsing.dcs._values import Cell, Value, show_cell

Row: TypeAlias = tuple[Cell, ...]


class Store(NamedTuple):
    """What a marked column keeps until it is executed."""

    mark: str
    base: "Denotation"
    child: "Denotation"


class Pending(NamedTuple):
    """An infinite predicate, and the joins that wait until its inputs are known."""

    builtin: Builtin
    joins: tuple[tuple[int, "Denotation", int], ...] = ()


class Denotation:
    """Rows over columns: the root first, then the marked nodes in pre-order.

    With no columns it is a truth value: true has one empty row, and false has none. While
    `pending` is set the rows are infinitely many, and `rows` is empty.
    """

    __slots__ = ("_indexes", "pending", "rows", "stores")

    def __init__(
        self,
        rows: Iterable[Row],
        stores: tuple[Store | None, ...] = (None,),
        pending: Pending | None = None,
    ) -> None:
        self.rows = frozenset(rows)
        self.stores = stores
        self.pending = pending
        self._indexes: dict[int, dict[Value, list[Row]]] = {}

    def index(self, component: int) -> dict[Value, list[Row]]:
        """The rows by one component of their first cell."""
        if component not in self._indexes:
            index = defaultdict(list)
            try:
                for row in self.rows:
                    index[row[0][component]].append(row)
            except IndexError:
                raise InputError(
                    f"a join asks for component {component + 1} of a shorter tuple"
                ) from None
            self._indexes[component] = dict(index)
        return self._indexes[component]

    def table(self) -> list[tuple[str, ...]]:
        """The rows as text, sorted."""
        return sorted(tuple(map(show_cell, row)) for row in finite(self).rows)

    def __repr__(self) -> str:
        if not self.stores:
            return f"<Denotation: {bool(self.rows)}>"
        marks = " ".join(store.mark if store else "-" for store in self.stores)
        return f"<Denotation: {'infinite' if self.pending else len(self.rows)} rows, marks {marks}>"


def finite(denotation: Denotation) -> Denotation:
    if denotation.pending:
        raise InputError("the denotation is infinite: a join must bind the predicate's inputs")
    return denotation


def join(parent: Denotation, at: int, child: Denotation, child_at: int) -> Denotation:
    """Eq. 26: pair the rows whose first cells agree at these components (from 0)."""
    if parent.pending:
        joins = (*parent.pending.joins, (at, child, child_at))
        return _settle(Denotation((), parent.stores, parent.pending._replace(joins=joins)), {})
    if child.pending:
        child = finite(_settle(child, {child_at: parent.index(at)}))
    above, below = parent.index(at), child.index(child_at)
    shared = above.keys() & below.keys()
    skip = 0 if child.stores[0] else 1
    if len(child.stores) == skip:
        rows = [row for value in shared for row in above[value]]
    else:
        rows = [a + b[skip:] for value in shared for a in above[value] for b in below[value]]
    return Denotation(rows, parent.stores + child.stores[skip:])


def join_whole(parent: Denotation, child: Denotation) -> Denotation:
    """The join on whole tuples, by which an aggregate or execute edge meets its parent."""
    if not finite(child).stores:
        return (
            child
            if parent.pending
            else Denotation(parent.rows if child.rows else (), parent.stores)
        )
    arity = len(next(iter(child.rows))[0]) if child.rows else 1
    if arity == 1:
        return join(parent, 0, child, 0)
    skip = 0 if child.stores[0] else 1
    above = [row[:1] for row in child.rows] if parent.pending else parent.rows
    rows = [a + b[skip:] for a in above for b in child.rows if a[0] == b[0]]
    return Denotation(rows, parent.stores + child.stores[skip:])


def _settle(lazy: Denotation, given: dict[int, Iterable[Value]]) -> Denotation:
    """List an infinite predicate's tuples if its inputs are bound, and do the waiting joins."""
    assert lazy.pending
    builtin, joins = lazy.pending
    inputs = {
        at: child.index(child_at) for at, child, child_at in joins if not child.pending
    } | given
    if not all(component in inputs for component in builtin.inputs):
        return lazy
    choices = itertools.product(*(inputs[component] for component in builtin.inputs))
    settled = Denotation(
        [(cell,) for values in choices for cell in builtin.tuples(*values)], lazy.stores
    )
    for waiting in joins:
        settled = join(settled, *waiting)
    return settled


def aggregate(denotation: Denotation) -> Denotation:
    """Eq. 27: gather the first column into a set, for each setting of the others.

    A setting that the bases allow but no row has gets the empty set: Alaska borders no states.
    """
    bases = [store.base for store in finite(denotation).stores[1:] if store]
    settings = itertools.product(*({row[0] for row in base.rows} for base in bases))
    sets: dict[Row, list[Cell]] = {setting: [] for setting in settings}
    for row in denotation.rows:
        sets.setdefault(row[1:], []).append(row[0])
    return Denotation(
        [((frozenset(cells),), *rest) for rest, cells in sets.items()], denotation.stores
    )


def mark(denotation: Denotation, relation: str, child: Denotation) -> Denotation:
    """Eq. 28."""
    if not denotation.stores or denotation.stores[0]:
        raise InputError("a node can carry one mark, and a truth value none")
    stores = (Store(relation, denotation, child), *denotation.stores[1:])
    return Denotation(denotation.rows, stores, denotation.pending)
