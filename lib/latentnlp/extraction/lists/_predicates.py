"""Every list of short texts that a simple XPath selects from a page (Pasupat and Liang 2014)."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from latentnlp.core import InputError
from latentnlp.data._html import UNSEEN, page_tree

LONGEST_ENTITY = 139  # characters
FREE_STEPS = 8  # only so many of a path's last steps may leave out their index
MOST_ELEMENTS = 100_000
MOST_SELECTED = 20_000_000  # nodes, over all paths

# A path is fixed by any node that it selects and by which steps have an index. So a set of paths is
# a set of 8-bit patterns, kept as the bits of one integer. Step d is bit d % 8, set if it has none.
_INDEXED = [
    sum(1 << x for x in range(2**FREE_STEPS) if not x >> bit & 1) for bit in range(FREE_STEPS)
]


class Nodes(NamedTuple):
    """A page's elements in document order. `texts` are empty for those that are not candidates."""

    elements: list[Any]
    parents: list[int]
    children: list[list[int]]
    indices: list[int]  # among siblings with the same tag, from 1
    sizes: list[int]  # of subtrees
    texts: list[str]


class Selection(NamedTuple):
    nodes: tuple[int, ...]
    paths: int


def nodes_of(html: str) -> Nodes:
    elements = list(page_tree(html).iter("*"))
    if len(elements) > MOST_ELEMENTS:
        raise InputError(f"a page has {len(elements):,} elements; the most is {MOST_ELEMENTS:,}")
    numbers = {element: n for n, element in enumerate(elements)}
    children = [[numbers[x] for x in element.iterchildren("*")] for element in elements]
    parents, indices, sizes = ([first] * len(elements) for first in (0, 1, 1))
    texts = [""] * len(elements)
    for n in reversed(range(len(elements))):
        seen, pieces = Counter[str](), [elements[n].text or ""]
        for child in children[n]:
            seen[elements[child].tag] += 1
            parents[child], indices[child] = n, seen[elements[child].tag]
            sizes[n] += sizes[child]
            pieces += [texts[child], elements[child].tail or ""]
        # A text that is too long only needs to stay so.
        texts[n] = (
            ""
            if elements[n].tag in UNSEEN
            else re.sub(r"\s+", " ", "".join(pieces))[: LONGEST_ENTITY + 3]
        )
    hidden = [False] * len(elements)
    for n, element in enumerate(elements):
        hidden[n] = (
            hidden[parents[n]]
            or element.tag in UNSEEN
            or ("'" in element.tag and '"' in element.tag)
        )
        text = texts[n].strip()
        texts[n] = "" if hidden[n] or len(text) > LONGEST_ENTITY else text
    return Nodes(elements, parents, children, indices, sizes, texts)


def selections(page: Nodes) -> list[Selection]:
    """Each list of two or more candidates, with all the paths that select it.

    The walk goes down a level at a time, and paths that reach the same nodes go on as one.
    """
    level: dict[tuple[int, ...], int] = {(0,): 0b11}
    found, depth, work = dict[tuple[int, ...], int](), 0, 0
    while level:
        bit, below = (depth := depth + 1) % FREE_STEPS, dict[tuple[int, ...], int]()
        for nodes, paths in level.items():
            if len(named := tuple(n for n in nodes if page.texts[n])) > 1:
                found[named] = found.get(named, 0) | paths
            if not (paths := paths & _INDEXED[bit]):
                continue
            groups: dict[tuple[str, int], list[int]] = {}
            for child in (x for node in nodes for x in page.children[node]):
                groups.setdefault((page.elements[child].tag, page.indices[child]), []).append(child)
                groups.setdefault((page.elements[child].tag, 0), []).append(child)
            for (_, index), group in groups.items():
                key, work = tuple(group), work + len(group)
                below[key] = below.get(key, 0) | (paths if index else paths << (1 << bit))
            if work > MOST_SELECTED:
                raise InputError(
                    "a page has too many ways to make a list. Cut out the part you need"
                )
        level = below
    return [Selection(*item) for item in found.items()]


def paths_of(page: Nodes, selection: Selection) -> Iterator[list[tuple[str, int]]]:
    """Each path as (tag, index) steps, with 0 for no index. Those with more indices come first."""
    line = [selection.nodes[0]]
    while line[-1]:
        line.append(page.parents[line[-1]])
    patterns = [x for x in range(2**FREE_STEPS) if selection.paths >> x & 1]
    for pattern in sorted(patterns, key=int.bit_count):
        free = [
            depth >= len(line) - FREE_STEPS and pattern >> depth % FREE_STEPS & 1
            for depth in range(len(line))
        ]
        yield [
            (page.elements[n].tag, 0 if x else page.indices[n])
            for n, x in zip(reversed(line), free, strict=True)
        ]


def xpath(steps: list[tuple[str, int]]) -> str:
    def test(tag: str) -> str:
        mark = '"' if "'" in tag else "'"
        return tag if re.fullmatch("[a-z][a-z0-9-]*", tag) else f"*[name()={mark}{tag}{mark}]"

    return "".join(f"/{test(tag)}{f'[{index}]' * bool(index)}" for tag, index in steps)
