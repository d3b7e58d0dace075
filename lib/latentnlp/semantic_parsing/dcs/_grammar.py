"""Every reachable type, numbered, with the legal attachments between each pair in a table."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._ragged import offsets_of
from latentnlp.kernels._arrays import Ints
from latentnlp.semantic_parsing.dcs._builtins import NULL
from latentnlp.semantic_parsing.dcs._types import Link, Type, Typing, answers
from latentnlp.semantic_parsing.dcs._values import PLAIN_NUMBER
from latentnlp.semantic_parsing.dcs._world import World

MAX_TYPES = 3000

# What features call an edge. An edge to a trace predicate is told apart from a direct one.
RELATIONS = ("1-1", "1-2", "2-1", "2-2", "3-1", "3-2", "agg", "Q", "C", "1-1 trace", "1-2 trace")
AUGMENTATIONS = ("X12", "X1", "E", "contains")


class Tables(NamedTuple):
    """The grammar as the search kernel reads it."""

    pair_offsets: Ints  # parent type * types + child type -> a range of `attachments`
    attachments: Ints  # (attachments, 2): link and resulting type
    links: Ints  # (links, 3): relation, trace predicate or -1, relation below the trace
    augmentations: Ints  # (types, 2): which one, or -1, and the resulting type
    answers: Ints  # (types, 2): 1 where that component of the root can be the answer


def abstract_name(predicate: str) -> str:
    """Eq. 67: features see only the tag of a constant."""
    tag, colon, _ = predicate.partition(":")
    return f"{tag}:*" if colon else predicate


class Grammar:
    def __init__(
        self, world: World, triggered: frozenset[str], traces: tuple[str, ...], in_situ: bool
    ) -> None:
        self._typing = Typing(world, traces, in_situ)
        predicates = sorted(triggered | {f"{PLAIN_NUMBER}:0"})
        self.predicates = sorted({NULL, *map(abstract_name, predicates)})
        self._predicate_ids = {name: number for number, name in enumerate(self.predicates)}
        self._type_ids: dict[Type, int] = {}
        self._link_ids: dict[Link, int] = {}
        self.tables = self._close(map(self._typing.leaf, predicates))
        self.links = list(self._link_ids)

    def leaf(self, predicate: str) -> tuple[int, int]:
        """The numbers of a one-node tree's type and of its abstract predicate."""
        return self._type_ids[self._typing.leaf(predicate)], self._predicate_ids[
            abstract_name(predicate)
        ]

    def _number(self, found: Type) -> int:
        if found not in self._type_ids:
            self._type_ids[found] = len(self._types)
            self._types.append(found)
        if len(self._types) > MAX_TYPES:
            raise InputError(f"the world has too many kinds of predicate (over {MAX_TYPES} types)")
        return self._type_ids[found]

    def _close(self, leaves: Iterable[Type]) -> Tables:
        self._types: list[Type] = []
        for leaf in leaves:
            self._number(leaf)
        pairs: dict[tuple[int, int], list[tuple[int, int]]] = {}
        augmentations = []
        for new, newest in enumerate(self._types):  # the list grows as results turn up
            found = [
                (AUGMENTATIONS.index(a), self._number(t))
                for a, t in self._typing.augmentations(newest)
            ]
            augmentations.append(found[0] if found else (-1, -1))
            # Two trees that both have an open mark never combine.
            for old in (n for n in range(new + 1) if not (newest.mark and self._types[n].mark)):
                for parent, child in ((new, old), (old, new)):
                    options = [
                        (self._link_ids.setdefault(link, len(self._link_ids)), self._number(result))
                        for link, result in self._typing.links(
                            self._types[parent], self._types[child]
                        )
                    ]
                    if options:
                        pairs[parent, child] = options
        size = len(self._types)
        return Tables(
            offsets_of(len(pairs.get((a, b), ())) for a in range(size) for b in range(size)),
            _table([option for pair in sorted(pairs) for option in pairs[pair]], 2),
            _table([self._describe(link) for link in self._link_ids], 3),
            _table(augmentations, 2),
            _table([[c in answers(found) for c in range(2)] for found in self._types], 2),
        )

    def _describe(self, link: Link) -> tuple[int, int, int]:
        if link.through in ("", NULL):
            return RELATIONS.index(link.lower or link.relation), -1, -1
        upper = RELATIONS.index(f"{link.relation} trace")
        return upper, self._predicate_ids[link.through], RELATIONS.index(link.lower)


def _table(rows: Iterable[object], width: int) -> Ints:
    return np.array(list(rows), np.int64).reshape(-1, width)
