"""DCS trees, and their written form."""

import re
from typing import NamedTuple

from latentnlp.core import InputError, Term, parse_term
from latentnlp.core._terms import quote
from latentnlp.semantic_parsing.dcs._builtins import NULL

AGGREGATE = "agg"
MARKS = ("E", "Q", "C")

_RELATION = re.compile(rf"[1-9]-[1-9]|{AGGREGATE}|[EQC]|X[1-9]+")
_BARE = re.compile(r"[^\s()\[\]{},'\"]+")


class Tree(NamedTuple):
    """A predicate with (relation, subtree) edges, written `(city 1-1 (loc 2-1 state:ohio))`.

    `_` is the null predicate. A relation is a join such as `2-1`, the aggregate `agg`, a mark
    `E`, `Q` or `C`, or an execute such as `X12`.
    """

    predicate: str
    edges: tuple[tuple[str, "Tree"], ...] = ()

    @classmethod
    def parse(cls, text: str) -> "Tree":
        return _from_term(parse_term(text))

    def attach(self, relation: str, child: "Tree") -> "Tree":
        return Tree(self.predicate, (*self.edges, (relation, child)))

    def nested(self) -> tuple[str, list[object]]:
        """`(label, children)`, which `viz.draw_tree` takes. Each child ends with its relation."""
        children = [(*child.nested(), r.replace(AGGREGATE, "Σ")) for r, child in self.edges]
        return "ø" if self.predicate == NULL else self.predicate, list(children)

    def __str__(self) -> str:
        name = self.predicate if _BARE.fullmatch(self.predicate) else quote(self.predicate, '"')
        edges = " ".join(f"{relation} {child}" for relation, child in self.edges)
        return f"({name} {edges})" if edges else name


def _from_term(term: Term) -> Tree:
    if term.shape == "atom":
        return Tree(term.name)
    parts = [Term(term.symbol), *term.args] if term.symbol else list(term.args)
    relations, children = parts[1::2], parts[2::2]
    if term.shape != "group" or len(parts) % 2 == 0 or parts[0].shape != "atom":
        raise InputError(f"expected (predicate relation child ...), not {term}")
    for relation in relations:
        if not _RELATION.fullmatch(str(relation)):
            raise InputError(
                f"{relation} is not a relation, such as 1-2, {AGGREGATE}, E, Q, C or X12"
            )
    edges = zip(map(str, relations), map(_from_term, children), strict=True)
    return Tree(parts[0].name, tuple(edges))
