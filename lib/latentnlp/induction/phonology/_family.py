"""A family tree of languages, from Newick's notation."""

import re

from latentnlp.core import InputError
from latentnlp.core._terms import check_depth

MOST_CHILDREN = 3  # the lattice has a cursor in each


class Family:
    """Languages are numbered in preorder, so the root is 0. A branch has its lower end's number.

    A node with no name is named for its children, as "es+pt". Branch lengths are ignored.
    """

    def __init__(self, newick: str) -> None:
        self.names: list[str] = []
        self.parents: list[int] = []
        waiting = [token.strip() for token in re.findall(r"[(),]|[^(),]+", newick.strip("; \r\n"))]
        self._waiting = list(filter(None, waiting))[::-1]
        self._read(-1, 0)
        if self._waiting or len(self.names) < 2:
            raise _malformed()
        self.children = [
            [child for child, parent in enumerate(self.parents) if parent == node]
            for node in range(len(self.names))
        ]
        for name, children in zip(self.names, self.children, strict=True):
            if self.names.count(name) > 1:
                raise InputError(f"the tree has {name!r} twice")
            if len(children) > MOST_CHILDREN:
                cause = f"{name!r} has over {MOST_CHILDREN} children: group some under a new node"
                raise InputError(cause)

    def _read(self, parent: int, depth: int) -> str:
        check_depth(depth)
        node, waiting, below = len(self.names), self._waiting, list[str]()
        self.names.append("")
        self.parents.append(parent)
        if waiting[-1:] == ["("]:
            while waiting[-1:] == (["," if below else "("]):
                waiting.pop()
                below.append(self._read(node, depth + 1))
            if not waiting or waiting.pop() != ")":
                raise _malformed()
        name = waiting.pop() if waiting and waiting[-1] not in "()," else ""
        self.names[node] = name.partition(":")[0].strip("' ") or "+".join(below)
        if not self.names[node]:
            raise _malformed()
        return self.names[node]


def _malformed() -> InputError:
    return InputError("a tree has children in brackets before their parent, as in (it,(es,pt))la")
