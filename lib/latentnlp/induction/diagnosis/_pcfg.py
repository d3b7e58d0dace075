"""A probabilistic context-free grammar over strings of tags, with binary rules only."""

import collections
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from latentnlp.core import InputError, Tree
from latentnlp.core._tokens import Sentence
from latentnlp.induction.diagnosis._dense_charts import dense_counts
from latentnlp.induction.diagnosis._generative import (
    PUNCTUATION,
    TINY,
    Counter,
    GenerativeModel,
    Part,
    Process,
    known,
)
from latentnlp.kernels import Charts
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.metrics import many_to_one

_OTHER = "OTHER"


class GenerativePCFG(GenerativeModel[Tree]):
    """The symbols are tags, and the labels are phrases. An example is a binary `Tree`.

    Each child is a phrase or a tag, so a sentence has two tags or more. Predictions and samples
    have their tags in place of words.
    """

    _KIND = "generative PCFG"

    @staticmethod
    def prepared(trees: Iterable[Tree], labels: int = 11, max_length: int = 10) -> list[Tree]:
        """Those of 2 to `max_length` words, without punctuation, and binary.

        A long phrase cascades to the right under its own label. A chain of phrases over the same
        words keeps its top label, and a phrase of one word is just its tag. If there are then too
        many labels, the rarest share one.
        """
        binary = [t for t in map(_binary, trees) if t and 2 <= len(t.words()) <= max_length]
        counts = collections.Counter(node.label for tree in binary for node, _ in _phrases(tree))
        common = dict(counts.most_common(labels if len(counts) <= labels else labels - 1))

        def renamed(node: Tree) -> Tree:
            label = node.label if node.label in common else _OTHER
            return Tree(label, tuple(map(renamed, node.branches))) if node.branches else node

        return list(map(renamed, binary))

    def predict(self, sentences: Iterable[Sentence]) -> list[Tree]:
        labels, side = len(self.labels), len(self.labels) + len(self.symbols)
        tops = np.c_[np.full(labels, side), range(labels), np.full(labels, -1)]
        rules = np.r_[tops, np.indices((labels, side, side)).reshape(3, -1).T]
        weights, likely = np.maximum(self.theta, TINY), self.theta > TINY
        few, every = Charts(rules[likely], side + 1, side, 1), Charts(rules, side + 1, side, 1)
        leaves = np.eye(side + 1)[labels:]
        leaves[-1] = leaves[:-1].sum(0)
        trees, chosen = [], weights[likely]
        for number, tags in enumerate(self._within_limit(sentences), 1):
            if len(tags) < 2:
                raise InputError(f"sentence {number} is too short for a binary tree")
            own = leaves[self._symbols.encode(tags)]
            (best,) = few.argmax(chosen, own).paths or every.argmax(weights, own).paths
            trees.append(self._tree(iter(best[1:, 0].tolist()), iter(tags)))
        return trees

    @staticmethod
    def inputs(examples: Iterable[Tree]) -> list[Sequence[str]]:
        return [[tag for _, tag in tree.tagged()] for tree in examples]

    @staticmethod
    def accuracy(predicted: Sequence[Tree], gold: Sequence[Tree]) -> float:
        """Labelled F1, after mapping. Binary trees have as many phrases, so it is recall too."""
        ours, theirs = (
            {(n, i, j): node.label for n, t in enumerate(trees) for node, (i, _, j) in _phrases(t)}
            for trees in (predicted, gold)
        )
        if len(ours) != len(theirs):
            raise InputError("the two lists of trees are not over the same sentences")
        both = [span for span in ours if span in theirs]
        right = many_to_one(map(ours.get, both), map(theirs.get, both))
        return right * len(both) / max(len(ours), 1)

    @staticmethod
    def parts(example: Tree) -> list[Part]:
        """Rules, as "NP → DT NN", each at its start, split and end."""
        return [
            (f"{node.label} → {' '.join(child.label for child in node.branches)}", place)
            for node, place in _phrases(example)
        ]

    @staticmethod
    def _labels_of(example: Tree) -> Iterable[str]:
        return (node.label for node, _ in _phrases(example))

    @cached_property
    def _process(self) -> Process:
        """The top label, and then the rules by (parent, left, right), with tags after labels."""
        labels, side = len(self.labels), len(self.labels) + len(self.symbols)
        if not labels:
            raise InputError("a PCFG needs at least one label")
        tops = np.c_[np.full(labels, -1), np.full(labels, -1), range(labels)]
        symbols = np.r_[tops, np.indices((labels, side, side)).reshape(3, -1).T]
        named = np.where(symbols < labels, symbols, -1)
        return Process(
            (symbols[:, 0] + 1).astype(np.int32),
            np.where(named[:, 1:] >= 0, named[:, 1:] + 1, -1),
            (symbols >= labels).sum(1),
            named,
            np.broadcast_to([side**2, side, 1], named.shape),
        )

    def _derivation(self, example: Tree) -> Ints:
        labels, side = len(self.labels), len(self.labels) + len(self.symbols)

        def number(node: Tree) -> int:
            if node.branches:
                return int(known(self._labels, "label", [node.label])[0])
            return labels + int(known(self._symbols, "symbol", [node.label])[0])

        rules = [list(map(number, (node, *node.branches))) for node, _ in _phrases(example)]
        if not rules:
            raise InputError("a tree must have two words or more: use `prepared`")
        return np.array([rules[0][0], *(labels + (a * side + b) * side + c for a, b, c in rules)])

    def _example(self, derivation: Ints) -> Tree:
        labels, side = len(self.labels), len(self.labels) + len(self.symbols)
        draws, preorder = iter(derivation.tolist()), []
        waiting = [next(draws)]
        while waiting:
            preorder.append(symbol := waiting.pop())
            if symbol < labels:
                waiting += divmod((next(draws) - labels) % side**2, side)[::-1]
        tags = (self.symbols[symbol - labels] for symbol in preorder if symbol >= labels)
        return self._tree(iter(preorder), tags)

    def _tree(self, preorder: Iterator[int], tags: Iterator[str]) -> Tree:
        if (symbol := next(preorder)) >= len(self.labels):
            return Tree(tag := next(tags), (tag,))
        return Tree(self.labels[symbol], (self._tree(preorder, tags), self._tree(preorder, tags)))

    def _counter(self, tokens: Ints, offsets: Ints) -> Counter:
        labels, side = len(self.labels), len(self.labels) + len(self.symbols)

        def add(theta: Floats, examples: Ints, counts: Floats) -> float:
            weights = theta[:labels], theta[labels:].reshape(labels, side, side)
            roots, rules, found = dense_counts(tokens, offsets, *weights, examples)
            counts += np.append(roots, rules)
            return found

        return add


def _binary(tree: Tree) -> Tree | None:
    if not tree.branches:
        return None if tree.label in PUNCTUATION else tree
    children = list(filter(None, map(_binary, tree.branches)))
    while len(children) > 1:
        children[-2:] = [Tree(tree.label, tuple(children[-2:]))]
    if children and children[0].branches:
        return children[0]._replace(label=tree.label)
    return children[0] if children else None


def _phrases(tree: Tree) -> list[tuple[Tree, tuple[int, int, int]]]:
    """Each phrase with its start, split and end. The whole sentence is first."""
    found = []

    def end_of(node: Tree, start: int) -> int:
        if not (branches := node.branches):
            return start + 1
        if len(branches) != 2:
            raise InputError(f"a phrase {node.label} is not binary: use `prepared`")
        split = end_of(branches[0], start)
        end = end_of(branches[1], split)
        found.append((node, (start, split, end)))
        return end

    end_of(tree, 0)
    return found[::-1]
