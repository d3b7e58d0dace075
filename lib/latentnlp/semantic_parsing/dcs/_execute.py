"""The execute relation: giving marked nodes their scope (Liang et al. 2013, Sec. 2.5.6)."""

from collections import defaultdict
from collections.abc import Sequence

from latentnlp.core import InputError
from latentnlp.semantic_parsing.dcs._builtins import Builtin
from latentnlp.semantic_parsing.dcs._denotation import (
    Denotation,
    Row,
    Store,
    aggregate,
    finite,
    join,
)
from latentnlp.semantic_parsing.dcs._values import Cell


def execute(denotation: Denotation, indices: Sequence[int], count: Builtin) -> Denotation:
    """Process the marked columns with these indices (from 1), last index first."""
    marked = [column for column, store in enumerate(finite(denotation).stores) if store]
    if len(set(indices)) != len(indices) or max(indices) > len(marked):
        raise InputError(f"cannot execute {list(indices)}: there are {len(marked)} marked nodes")
    # Columns move and vanish as we go, so each is followed by its first position.
    origins = list(range(len(denotation.stores)))
    for index in reversed(indices):
        column = origins.index(marked[index - 1])
        store = denotation.stores[column]
        assert store
        others = [c for c, kept in enumerate(denotation.stores) if kept and c != column]
        front = _to_front(denotation, column, others)
        if store.mark == "E":
            denotation, origins = front, [origins[c] for c in (column, *others)]
            continue
        if store.mark == "C" and others[:1] != [0]:
            raise InputError("a comparison needs the root marked, usually with E")
        denotation = _quantify(front, store) if store.mark == "Q" else _compare(front, store, count)
        origins = [origins[c] for c in others]
    return denotation


def _to_front(denotation: Denotation, column: int, others: list[int]) -> Denotation:
    """Eq. 29: one column first with its store cleared, then the other marked ones."""
    order = (column, *others)
    rows = [tuple([row[c] for c in order]) for row in denotation.rows]
    return Denotation(rows, (None, *(denotation.stores[c] for c in others)))


def _quantify(front: Denotation, store: Store) -> Denotation:
    """Eq. 34-36. The restrictor is the marked node's own values, before the rest constrain it."""
    restrictor = Denotation([((frozenset(row[0] for row in finite(store.base).rows),),)])
    held = finite(join(join(store.child, 0, restrictor, 0), 1, aggregate(front), 0))
    return Denotation([row[1:] for row in held.rows], held.stores[1:])


def _compare(front: Denotation, store: Store, count: Builtin) -> Denotation:
    """Eq. 41-43. The degree is a pair's second component, or else a count of values."""
    some = next(iter(front.rows or store.base.rows), None)
    if store.base.pending or (some and len(some[0]) > 1):
        degrees = [(row[0][1], row[1:]) for row in front.rows]
    else:
        degrees = [(next(count.tuples(*row[0]))[1], row[1:]) for row in aggregate(front).rows]
    pairs: dict[Row, list[Cell]] = defaultdict(list)
    for degree, (compared, *rest) in degrees:
        pairs[tuple(rest)].append((*compared, degree))
    sets = Denotation(
        [((frozenset(s),), *rest) for rest, s in pairs.items()], (None, *front.stores[2:])
    )
    chosen = finite(join(store.child, 0, sets, 0))
    return Denotation(
        [((row[0][1],), *row[1:]) for row in chosen.rows], (front.stores[1], *chosen.stores[1:])
    )
