"""Inference with trained parameters: the weights for a sentence, and its trees."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from latentnlp.core import Meaning
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.semantic_parsing.hybrid_tree import _layout
from latentnlp.semantic_parsing.hybrid_tree._binarize import binarize
from latentnlp.semantic_parsing.hybrid_tree._decoding import PRODUCTION, Decoder, Forest
from latentnlp.semantic_parsing.hybrid_tree._examples import Tokens
from latentnlp.semantic_parsing.hybrid_tree._inside_outside import expectations
from latentnlp.semantic_parsing.hybrid_tree._inventory import Encoded, Inventory
from latentnlp.semantic_parsing.hybrid_tree._literals import copy_production, is_copy
from latentnlp.semantic_parsing.hybrid_tree._meaning_model import ROOT, Choices, estimate_choices
from latentnlp.semantic_parsing.hybrid_tree._training import Trained, make_batch
from latentnlp.semantic_parsing.hybrid_tree._tree import HybridTree

_NO_TREES = Forest(np.zeros(0), np.zeros((0, 5), np.int64), np.zeros(1, np.int64))


class Fitted(NamedTuple):
    """All that training leaves. Models I, II and III share it."""

    inventory: Inventory
    production_counts: Ints
    trained: Trained


@dataclass
class Inference:
    fitted: Fitted
    bigram_weight: float
    discount: float
    unknown_word: float

    @cached_property
    def choices(self) -> Choices:
        """rho."""
        inventory, counts, _ = self.fitted
        return estimate_choices(counts, inventory.productions, self.discount)

    @cached_property
    def patterns(self) -> Floats:
        """phi: (productions, PATTERNS)."""
        trained, weight = self.fitted.trained, self.bigram_weight
        return (1 - weight) * trained.unigram.patterns + weight * trained.bigram.patterns

    def emissions(self, contexts: Ints, symbols: Ints) -> Floats:
        """theta: (productions, events). After an unknown word there is only the unigram table."""
        inventory, _, trained = self.fitted
        theta = trained.unigram.look_up(symbols)
        if self.bigram_weight:
            bigram = trained.bigram.look_up(contexts * inventory.symbols + symbols)
            weight = np.where(contexts == _layout.UNKNOWN, 0, self.bigram_weight)
            theta = (1 - weight) * theta + weight * bigram
        theta[:, symbols == _layout.UNKNOWN] = self.unknown_word
        return theta

    def forest(self, tokens: Tokens, k: int) -> Forest:
        """The k best trees over all meanings."""
        inventory = self.fitted.inventory
        if not tokens:
            return _NO_TREES
        copies = {
            inventory.production_ids[copy_production(category)]: list(
                inventory.literals.spans(category, tokens, inventory.word_ids)
            )
            for category in inventory.literals.counts
        }
        return self._decoder.top(self._rows(inventory.encode_words(tokens)), copies, k)

    def aligned_forest(self, tokens: Tokens, meaning: Meaning, k: int) -> Forest:
        """The k best trees of one meaning: the decoder, with each node as its own production."""
        example, choices = self._pin(tokens, meaning)
        if example is None:
            return _NO_TREES
        nodes = example.productions
        arities = self.fitted.inventory.arities[nodes].tolist()
        decoder = Decoder(arities, self.patterns[nodes], self._direct[nodes], choices)
        copies = {node: spans for node, spans in enumerate(example.copies) if spans}
        forest = decoder.top(self._rows(example.words)[nodes], copies, k)
        forest.nodes[:, PRODUCTION] = nodes[forest.nodes[:, PRODUCTION]]
        return forest

    def log_probability(self, tokens: Tokens, meaning: Meaning) -> float:
        example, choices = self._pin(tokens, meaning)
        if example is None:
            return -math.inf
        rows = self._rows(example.words)[example.productions]
        for node, spans in enumerate(example.copies):
            if spans:
                rows[node] = _layout.span_row(len(tokens), spans)
        found = expectations(
            make_batch([example]), rows.ravel(), self.patterns[example.productions]
        )
        rho = [p for fillers in choices.values() for p in fillers.values()]
        return float(found.log_probabilities[0]) + sum(map(math.log, rho))

    def tree(self, tokens: Tokens, forest: Forest, number: int) -> HybridTree:
        """One tree of a forest, with its words and with copied values filled in."""
        inventory = self.fitted.inventory
        nodes = forest.nodes[forest.offsets[number] : forest.offsets[number + 1]].tolist()
        below: list[list[tuple[int, int, HybridTree]]] = [[] for _ in range(len(nodes) + 1)]
        for node, (production_id, start, end, parent, slot) in reversed(list(enumerate(nodes))):
            production = inventory.productions[production_id]
            if is_copy(production):
                production = inventory.literals.leaf(production.category, tokens[start:end])
            sequence = _splice(tokens, start, end, below[node][::-1])
            below[parent].append((start, end, HybridTree(production, sequence, slot)))
        return below[-1][0][2]

    @cached_property
    def _direct(self) -> Floats:
        return self.emissions(*_layout.events(np.zeros(0, np.int64))).reshape(-1, 3, 3)

    @cached_property
    def _decoder(self) -> Decoder:
        arities = self.fitted.inventory.arities.tolist()
        return Decoder(arities, self.patterns, self._direct, self.choices)

    def _rows(self, words: Ints) -> Floats:
        """Each production's row. A leaf needs a word that it knows: names are not guessed."""
        rows, n = self.emissions(*_layout.events(words)), len(words)
        known = np.tile(words != _layout.UNKNOWN, 4)
        strangers = ~rows[:, : 4 * n][:, known].any(axis=1)
        rows[strangers & (self.fitted.inventory.arities == 0)] = 0
        return rows

    def _pin(self, tokens: Tokens, meaning: Meaning) -> tuple[Encoded | None, Choices]:
        """A meaning's nodes, and rho with each slot open to its own node alone."""
        example = self.fitted.inventory.encode(tokens, binarize(meaning)) if tokens else None
        if example is None:
            return None, {}
        ids = example.productions.tolist()
        choices = {ROOT: {0: self.choices[ROOT].get(ids[0], 0.0)}}
        for parent, slot in np.argwhere(example.children >= 0).tolist():
            child = int(example.children[parent, slot])
            choices[parent, slot] = {child: self.choices[ids[parent], slot].get(ids[child], 0.0)}
        possible = all(p > 0 for fillers in choices.values() for p in fillers.values())
        return example if possible else None, choices


def _splice(
    tokens: Tokens, start: int, end: int, subtrees: Sequence[tuple[int, int, HybridTree]]
) -> tuple[str | HybridTree, ...]:
    """The words of a span, with each subtree in the place of its own."""
    sequence: list[str | HybridTree] = []
    for subtree_start, subtree_end, subtree in subtrees:
        sequence += [*tokens[start:subtree_start], subtree]
        start = subtree_end
    return (*sequence, *tokens[start:end])
