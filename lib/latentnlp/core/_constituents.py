"""Phrase-structure trees, and their binary form."""

import re
from collections.abc import Iterator
from typing import NamedTuple

ROOT = "ROOT"
_PARTIAL, _JOINED, _CONTEXT = "@", "\x1f", "\x1e"  # the last two cannot occur in a label


class Tree(NamedTuple):
    """The children are trees, or else one word, whose tag is the label. `str` gives brackets."""

    label: str
    children: tuple["Tree | str", ...]

    @property
    def branches(self) -> list["Tree"]:
        return [child for child in self.children if isinstance(child, Tree)]

    def preorder(self) -> Iterator["Tree"]:
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += reversed(node.branches)

    def tagged(self) -> list[tuple[str, str]]:
        """Each word with its tag."""
        return [
            (x, node.label) for node in self.preorder() for x in node.children if isinstance(x, str)
        ]

    def words(self) -> list[str]:
        return [word for word, _ in self.tagged()]

    def __str__(self) -> str:
        parts = (
            x.replace("(", "-LRB-").replace(")", "-RRB-") if isinstance(x, str) else str(x)
            for x in (self.label, *self.children)
        )
        return f"({' '.join(parts)})"


def without_annotation(tree: Tree) -> Tree | None:
    """With no traces, function tags or indices, as parsers are scored. None if no word is left."""
    if not tree.branches:
        return None if tree.label == "-NONE-" else tree
    children = tuple(filter(None, map(without_annotation, tree.branches)))
    return Tree(re.sub(r"(?<=.)[-=|].*", "", tree.label), children) if children else None


def binarised(tree: Tree, markov: bool = False) -> Tree:
    """Under a new root, with two children at most: a long phrase X cascades right through @X.

    With `markov`, a phrase also knows its parent's label, @X knows the sibling before it, and a
    chain of phrases with one child becomes one node.
    """

    def converted(node: Tree, parent: str) -> Tree:
        label = node.label
        while markov and len(node.branches) == 1 and node.branches[0].branches:
            node = node.branches[0]
            label += _JOINED + node.label
        if not (branches := node.branches):
            return node
        children = [converted(child, node.label) for child in branches]
        context = f"{_CONTEXT}{parent}" * markov
        while len(children) > 2:
            sibling = f"{_CONTEXT}{branches[len(children) - 3].label}" * markov
            children[-2:] = [Tree(_PARTIAL + node.label + context + sibling, tuple(children[-2:]))]
        return Tree(label + context, tuple(children))

    return Tree(ROOT, (converted(tree, ROOT),))


def unbinarised(tree: Tree) -> Tree:
    """The inverse of `binarised`."""

    def restored(node: Tree) -> Tree:
        children, waiting = list[Tree](), node.branches[::-1]
        while waiting:
            if (child := waiting.pop()).label.startswith(_PARTIAL) and child.branches:
                waiting += child.branches[::-1]
            else:
                children.append(restored(child))
        for label in node.label.partition(_CONTEXT)[0].split(_JOINED)[::-1] if children else ():
            children = [node := Tree(label, tuple(children))]
        return node

    return restored(tree.branches[0])


def readable(label: str) -> str:
    """A binarised label with ^ before its context, and + within a chain."""
    return label.replace(_CONTEXT, "^").replace(_JOINED, "+")
