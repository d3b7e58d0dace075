"""A hybrid tree: a meaning whose productions also hold the words of the sentence."""

from collections.abc import Iterator
from dataclasses import dataclass

from latentnlp.core import Meaning, Production
from latentnlp.semantic_parsing.hybrid_tree._binarize import unbinarize


@dataclass(frozen=True)
class HybridTree:
    """`sequence` holds the production's words and subtrees, in the order of the sentence.

    `slot` says which of its parent's arguments this tree is, from 0. A production with more than
    two arguments appears as a chain of binary ones; `meaning` puts it together again.
    """

    production: Production
    sequence: tuple["str | HybridTree", ...]
    slot: int = 0

    @property
    def meaning(self) -> Meaning:
        return unbinarize(self._binary_meaning())

    @property
    def pattern(self) -> str:
        """Such as `wYwZ`: w is a run of words, Y the first argument and Z the second."""
        letters = ["w" if isinstance(part, str) else "YZ"[part.slot] for part in self.sequence]
        return "".join(new for old, new in zip(["", *letters], letters, strict=False) if new != old)

    def labelled_words(self) -> Iterator[tuple[str, Production]]:
        """Each word of the sentence with the production that holds it."""
        for part in self.sequence:
            if isinstance(part, str):
                yield part, self.production
            else:
                yield from part.labelled_words()

    def nested(self) -> tuple[str, list[object]]:
        """`(label, children)` with words as leaves, which `viz.draw_tree` takes."""
        children = [part if isinstance(part, str) else part.nested() for part in self.sequence]
        return str(self.production).replace("\0", ""), list(children)

    def _binary_meaning(self) -> Meaning:
        subtrees = [part for part in self.sequence if not isinstance(part, str)]
        subtrees.sort(key=lambda subtree: subtree.slot)
        return Meaning(self.production, tuple(subtree._binary_meaning() for subtree in subtrees))

    def __str__(self) -> str:
        name = self.production.function or self.production.category
        return f"[{name}: {' '.join(map(str, self.sequence))}]"
