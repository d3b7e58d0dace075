"""The numbered words and productions of a model, and examples in those numbers."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from latentnlp.core import Meaning, Production
from latentnlp.core._tokens import is_number
from latentnlp.kernels._arrays import Ints
from latentnlp.semantic_parsing.hybrid_tree._examples import Tokens
from latentnlp.semantic_parsing.hybrid_tree._layout import UNKNOWN
from latentnlp.semantic_parsing.hybrid_tree._literals import (
    Literals,
    Span,
    copied_leaves,
    copy_production,
)

_NUMBER = "<number>"


class Encoded(NamedTuple):
    """A sentence with its binarised meaning, whose nodes are in pre-order."""

    words: Ints
    productions: Ints
    children: Ints  # (nodes, 2); -1 for none
    copies: list[list[Span]]  # for each node, the spans that it may copy


@dataclass
class Inventory:
    words: list[str]  # word w is symbol UNKNOWN + 1 + w
    productions: list[Production]
    literals: Literals

    @classmethod
    def of(
        cls, examples: Sequence[tuple[Tokens, Meaning]], open_categories: Collection[str]
    ) -> "Inventory":
        productions: set[Production] = set()
        copied: dict[str, Counter[str]] = {}
        for tokens, meaning in examples:
            spans = copied_leaves(meaning, tokens, open_categories)
            for node, found in zip(meaning.preorder(), spans, strict=True):
                category, pieces, _ = node.production
                productions.add(copy_production(category) if found else node.production)
                if found:
                    copied.setdefault(category, Counter())[pieces[0]] += 1
        literals = Literals(copied)
        words = {_word_class(token, literals) for tokens, _ in examples for token in tokens}
        return cls(sorted(words), sorted(productions), literals)

    @cached_property
    def word_ids(self) -> dict[str, int]:
        return {word: UNKNOWN + 1 + position for position, word in enumerate(self.words)}

    @cached_property
    def production_ids(self) -> dict[Production, int]:
        return {production: number for number, production in enumerate(self.productions)}

    @cached_property
    def arities(self) -> Ints:
        return np.array([len(production.arguments) for production in self.productions], np.int64)

    @property
    def symbols(self) -> int:
        return UNKNOWN + 1 + len(self.words)

    def encode_words(self, tokens: Tokens) -> Ints:
        classes = (_word_class(token, self.literals) for token in tokens)
        return np.array([self.word_ids.get(word, UNKNOWN) for word in classes], np.int64)

    def encode(self, tokens: Tokens, meaning: Meaning) -> Encoded | None:
        """None if the meaning has a production that the model lacks."""
        copies = copied_leaves(meaning, tokens, self.literals.counts)
        productions: list[int] = []
        children = np.full((len(copies), 2), -1, np.int64)
        open_slots: list[tuple[int, int]] = []
        for number, node in enumerate(meaning.preorder()):
            production = node.production
            if copies[number]:
                weight = self.literals.probability(production)
                copies[number] = [(start, end, weight) for start, end, _ in copies[number]]
                production = copy_production(production.category)
            if production not in self.production_ids:
                return None
            productions.append(self.production_ids[production])
            if open_slots:
                children[open_slots.pop()] = number
            open_slots += [(number, slot) for slot in reversed(range(len(node.children)))]
        return Encoded(self.encode_words(tokens), np.array(productions, np.int64), children, copies)


def _word_class(token: str, literals: Literals) -> str:
    """Where numbers are copied, all numbers are one word to the other productions."""
    return _NUMBER if literals.copies_numbers and is_number(token) else token.lower()
