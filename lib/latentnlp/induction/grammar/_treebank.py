"""A treebank's own PCFG, which prunes the search for the grammars that refine it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np

from latentnlp.core import InputError, Tree
from latentnlp.core._constituents import ROOT, binarised, unbinarised
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.kernels import Charts
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._forests import Forest
from latentnlp.kernels._pcfg_loops import WORD

_SUFFIXES = (
    ("s",),
    ("ed",),
    ("ing",),
    ("ly",),
    ("ion", "ment", "ity"),
    ("er",),
    ("al", "ic", "ive", "ble"),
)


def shape_of(word: str) -> str:
    """One of 50 classes. The spaces keep them apart from words."""
    hyphen = " hyphen" * ("-" in word)
    if any(map(str.isdigit, word)):
        return f"<a number{hyphen}>"
    case = "capitals" if word.isupper() else "capital" if word[:1].isupper() else "lower"
    suffix = next((f" -{group[0]}" for group in _SUFFIXES if word.lower().endswith(group)), "")
    return f"<a {case}{hyphen}{suffix}>"


class Treebank:
    """`rules` are (parent, left, right), with -1 for no child, and symbol 0 is the root.

    The rules for words come last, and `rule_words` has their words. A rare word stands for its
    shape. No tree has more than `chain` unary rules in a row.
    """

    def __init__(
        self,
        symbols: list[str],
        words: list[str],
        rules: Ints,
        rule_words: Ints,
        counts: Floats,
        chain: int,
    ) -> None:
        self.symbols, self.words = Vocabulary(symbols), Vocabulary(words)
        self.rules, self.rule_words, self.counts, self.chain = rules, rule_words, counts, chain
        self._phrasal = len(rules) - len(rule_words)
        self._charts = Charts(rules[: self._phrasal], len(symbols), 0, chain)
        self.probabilities: Floats = counts / np.bincount(rules[:, 0], counts)[rules[:, 0]]
        self._entries: list[list[int]] = [[] for _ in words]
        for rule, word in enumerate(rule_words.tolist(), self._phrasal):
            self._entries[word].append(rule)
        shapes = [n for n, word in enumerate(words) if word.startswith("<a ")] or range(len(words))
        self._last_resort = max(shapes, key=lambda word: len(self._entries[word]))

    @classmethod
    def of(cls, trees: Iterable[Tree], markov: bool, least: int) -> tuple[Self, Forest, Ints]:
        """Also the trees themselves, as one forest with the offsets of each tree's nodes."""
        listed = list(trees)
        if not listed or isinstance(trees, Tree) or not all(isinstance(x, Tree) for x in listed):
            raise InputError("training needs a list of trees, such as read_trees gives")
        seen = Counter(word for tree in listed for word in tree.words())
        symbols, words = {ROOT: 0}, dict[str, int]()
        rows, offsets, chain = list[tuple[int, int, int, int]](), [0], 0
        for tree in listed:
            # Reversed preorder builds the right child first, so the left is on top.
            built: list[tuple[int, int]] = []
            for node in reversed(list(binarised(tree, markov).preorder())):
                word, below = -1, [built.pop() for _ in node.branches]
                if not below:
                    if len(node.children) != 1:
                        raise InputError(f"the node {node.label} needs one word, or only trees")
                    text = str(node.children[0])
                    word = words.setdefault(
                        text if seen[text] >= least else shape_of(text), len(words)
                    )
                left, right, *_ = *(number for number, _ in below), -1, -1
                built.append((len(rows), below[0][1] + 1 if len(below) == 1 else 0))
                rows.append((symbols.setdefault(node.label, len(symbols)), left, right, word))
                chain = max(chain, built[-1][1])
            offsets.append(len(rows))
        own, left, right, said = np.array(rows).T.copy()
        table = np.c_[said, own, np.append(own, -1)[left], np.append(own, -1)[right]]
        rules, numbers, counts = np.unique(table, axis=0, return_inverse=True, return_counts=True)
        rule_words, nodes = rules[rules[:, 0] >= 0, 0], np.c_[own, 0 * own, 0 * own]
        treebank = cls(
            list(symbols), list(words), rules[:, 1:].copy(), rule_words, counts.astype(float), chain
        )
        forest = Forest(nodes, np.arange(len(own) + 1), numbers.ravel(), left, right)
        return treebank, forest, np.array(offsets)

    def word_of(self, rule: int) -> str:
        return self.words.words[self.rule_words[rule - self._phrasal]]

    def forest(self, words: Sequence[str], least: float) -> tuple[Forest, Floats]:
        """The edges with a posterior above `least`, and those posteriors."""
        leaves, entries = self._leaves(words)
        forest, chances = self._charts._forest(self.probabilities[: self._phrasal], leaves, least)
        lexical = np.flatnonzero(forest.rules == WORD)
        symbols, starts, _ = forest.nodes[forest.owners[lexical]].T
        forest.rules[lexical] = entries[starts, symbols]
        return forest, chances

    def viterbi(self, words: Sequence[str]) -> tuple[Tree, float]:
        """The likeliest tree, and its log probability."""
        found = self._charts.argmax(self.probabilities[: self._phrasal], self._leaves(words)[0])
        return self.tree(found.paths, words), float(found.log_weights.max(initial=-np.inf))

    def tree(self, found: list[Ints], words: Sequence[str]) -> Tree:
        """The first of these trees, or if there is none a flat one with the commonest tags."""
        labels, built = self.symbols.words, list[Tree]()
        if not found:
            _, entries = self._leaves(words)
            tags = np.append(self.counts, 0)[entries].argmax(1)
            return Tree(
                "X",
                tuple(Tree(labels[tag], (word,)) for tag, word in zip(tags, words, strict=True)),
            )
        for symbol, start, _, children in found[0][::-1].tolist():
            built.append(
                Tree(labels[symbol], tuple(built.pop() for _ in range(children)) or (words[start],))
            )
        return unbinarised(built[0])

    def contents(self) -> tuple[dict[str, Any], dict[str, Any]]:
        metadata = {"symbols": self.symbols.words, "words": self.words.words, "chain": self.chain}
        return metadata, {"rules": self.rules, "rule_words": self.rule_words, "counts": self.counts}

    def _leaves(self, words: Sequence[str]) -> tuple[Floats, Ints]:
        """(words, symbols): the probability of each tag's rule for each word, and its number."""
        entries, known = np.full((len(words), len(self.symbols)), -1), self.words.numbers
        for place, word in enumerate(words):
            forms = word, word.lower() if not place else word, shape_of(word)
            rules = self._entries[next((known[x] for x in forms if x in known), self._last_resort)]
            entries[place, self.rules[rules, 0]] = rules
        return np.append(self.probabilities, 0)[entries], entries
