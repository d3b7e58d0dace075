"""The generative model: P(words, meaning, hybrid tree)."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple, Self

import numpy as np

from latentnlp.core import InputError, Meaning, Production
from latentnlp.core._tokens import Sentence
from latentnlp.semantic_parsing.hybrid_tree import _layout
from latentnlp.semantic_parsing.hybrid_tree._binarize import binarize
from latentnlp.semantic_parsing.hybrid_tree._decoding import Forest
from latentnlp.semantic_parsing.hybrid_tree._examples import (
    Pair,
    Tokens,
    Typed,
    checked_tokens,
    prepare,
    several,
)
from latentnlp.semantic_parsing.hybrid_tree._inference import Fitted, Inference
from latentnlp.semantic_parsing.hybrid_tree._inventory import Inventory
from latentnlp.semantic_parsing.hybrid_tree._meaning_model import ROOT, count_productions
from latentnlp.semantic_parsing.hybrid_tree._training import train
from latentnlp.semantic_parsing.hybrid_tree._tree import HybridTree

_MARKERS = {"BEGIN": _layout.EDGE, "END": _layout.EDGE, "Y": _layout.FIRST, "Z": _layout.SECOND}
_BIGRAM_WEIGHT = {"I": 0.0, "II": 1.0, "III": 0.5}


class ScoredTree(NamedTuple):
    log_probability: float
    tree: HybridTree


class HybridTreeModel:
    """Generates a sentence and its meaning together (Lu et al. 2008, Sec. 4-7).

    variant: "I" emits each word from its production alone, "II" also looks at the previous
        symbol, and "III" is the mean of the two. `fit` trains all three; see `with_variant`.
    iterations: of each stage of EM: IBM Model 1, Model I and Model II.
    sharing: the weight of the emission table shared by productions with one function symbol.
    discount: what Katz back-off takes from each count of a production under its parent.
    unknown_word: the probability with which any production emits a word not met in training.
        At 0, a sentence with such a word gets no parse.
    anchor_names: whether, in training, a constant covers just its listed name where that occurs.
    open_categories: categories whose leaves are copied from the sentence. By default, those
        with numbers or quoted strings as leaves, unless `fit` is given names for them.
    """

    def __init__(
        self,
        variant: str = "III",
        *,
        iterations: int = 100,
        sharing: float = 0.5,
        discount: float = 0.5,
        unknown_word: float = 1e-4,
        anchor_names: bool = True,
        open_categories: Collection[str] | None = None,
    ) -> None:
        if variant not in _BIGRAM_WEIGHT:
            raise InputError.unknown("variant", variant, _BIGRAM_WEIGHT)
        if iterations < 1:
            raise InputError(f"iterations must be at least 1, not {iterations}")
        if not (0 <= sharing <= 1 and 0 <= discount < 1 and 0 <= unknown_word < 1):
            raise InputError("sharing must lie in [0, 1]; discount and unknown_word in [0, 1)")
        self.variant = variant
        self.iterations = iterations
        self.sharing = sharing
        self.discount = discount
        self.unknown_word = unknown_word
        self.anchor_names = anchor_names
        self.open_categories = None if open_categories is None else sorted(open_categories)
        self._ready: Inference | None = None

    def fit(self, examples: Iterable[Pair], names: Iterable[Pair] = ()) -> Self:
        """Learn from (sentence, meaning) pairs. Meanings are `Meaning`s, or else all text.

        `names` pairs phrases with constants, such as `("the big apple", "cityid('new york')")`.
        Each is one more example for its constant, which then need not occur in a sentence.
        """
        pairs, listed = prepare(examples, names)
        binary = [(tokens, binarize(meaning)) for tokens, meaning in pairs + listed]
        inventory = Inventory.of(binary, self._categories_to_copy(pairs, listed))
        encoded = [found for pair in binary if (found := inventory.encode(*pair))]
        sentences, phrases = encoded[: len(pairs)], encoded[len(pairs) :]
        counts = count_productions(sentences, phrases)
        anchors = phrases if self.anchor_names else []
        trained = train(encoded, anchors, inventory, self.iterations, self.sharing)
        if np.sum(trained.unaligned < len(pairs)) == len(pairs):
            raise InputError(
                "no example has a hybrid tree: a sentence needs a word for each constant in its"
                " meaning. Are the words separated by spaces?"
            )
        return self._adopt(Fitted(inventory, counts, trained))

    def with_variant(self, variant: str, *, unknown_word: float | None = None) -> Self:
        """Any of the three models from the same training, with another floor if one is given."""
        floor = self.unknown_word if unknown_word is None else unknown_word
        settings = self._settings()
        settings.update(variant=variant, unknown_word=floor)
        return type(self)(**settings)._adopt(self._inference.fitted)

    def predict(self, sentences: Iterable[Sentence]) -> list[Meaning | None]:
        """The meaning of each sentence's most probable tree (Eq. 17); None if it has no tree."""
        best = (self.top_trees(tokens, 1) for tokens in several(sentences))
        return [trees[0].tree.meaning if trees else None for trees in best]

    def top_trees(self, sentence: Sentence, k: int = 50) -> list[ScoredTree]:
        """Exactly the k most probable hybrid trees. Several may share one meaning."""
        tokens = checked_tokens(sentence)
        return self._scored_trees(tokens, self._inference.forest(tokens, k))

    def align(self, sentence: Sentence, meaning: Meaning, k: int = 1) -> list[ScoredTree]:
        """The k most probable hybrid trees that have this meaning."""
        tokens = checked_tokens(sentence)
        return self._scored_trees(tokens, self._inference.aligned_forest(tokens, meaning, k))

    def log_probability(self, sentence: Sentence, meaning: Meaning) -> float:
        """log P(words, meaning), summed over hybrid trees by the inside algorithm."""
        return self._inference.log_probability(checked_tokens(sentence), meaning)

    def rho(self, production: Production, parent: Production | None = None, slot: int = 0) -> float:
        """P(production | parent, argument slot from 0); with no parent, at the root."""
        place = ROOT if parent is None else (self._number(parent), slot)
        return self._inference.choices[place].get(self._number(production), 0.0)

    def phi(self, pattern: str, production: Production) -> float:
        """P(pattern | production), for a pattern such as `wYwZ`."""
        number = _layout.pattern_number(pattern)
        return float(self._inference.patterns[self._number(production), number])

    def theta(self, symbol: str, production: Production, context: str = "BEGIN") -> float:
        """P(symbol | production, previous symbol). A symbol is a word, BEGIN, END, Y or Z."""
        words = self._inference.fitted.inventory.encode_words((context, symbol))
        ids = np.array([_MARKERS.get(context, words[0]), _MARKERS.get(symbol, words[1])])
        return float(self._inference.emissions(ids[:1], ids[1:])[self._number(production), 0])

    def lexicon(self, words: int = 5) -> dict[Production, list[tuple[str, float]]]:
        """The likeliest words of each production under Model I."""
        inventory, _, trained = self._inference.fitted
        theta = trained.unigram.look_up(np.arange(_layout.UNKNOWN + 1, inventory.symbols))
        ranks = np.argsort(-theta.round(9), axis=1, kind="stable")[:, :words]
        return {
            production: [(inventory.words[w], float(row[w])) for w in ranked if row[w] > 0]
            for production, row, ranked in zip(inventory.productions, theta, ranks, strict=True)
        }

    @property
    def log_likelihoods(self) -> dict[str, list[float]]:
        """log P(words | meanings) of the training data before each EM update, by variant."""
        curves = self._inference.fitted.trained.log_likelihoods.tolist()
        return dict(zip(("I", "II"), curves, strict=True))

    @property
    def unaligned(self) -> list[int]:
        """Positions of the training examples that no hybrid tree fits; EM left them out."""
        return list(self._inference.fitted.trained.unaligned.tolist())

    @property
    def _inference(self) -> Inference:
        if self._ready is None:
            raise InputError("the model has not been trained: call fit first")
        return self._ready

    def _adopt(self, fitted: Fitted) -> Self:
        weight = _BIGRAM_WEIGHT[self.variant]
        self._ready = Inference(fitted, weight, self.discount, self.unknown_word)
        return self

    def _settings(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def _categories_to_copy(self, pairs: Typed, names: Typed) -> Collection[str]:
        if self.open_categories is not None:
            return self.open_categories
        productions = {node.production for _, meaning in pairs for node in meaning.preorder()}
        listed = {meaning.production.category for _, meaning in names}
        return {production.category for production in productions if production.is_literal} - listed

    def _number(self, production: Production) -> int:
        numbers = self._inference.fitted.inventory.production_ids
        if production not in numbers:
            raise InputError(f"the model has no production {production}")
        return numbers[production]

    def _scored_trees(self, tokens: Tokens, forest: Forest) -> list[ScoredTree]:
        return [
            ScoredTree(score, self._inference.tree(tokens, forest, number))
            for number, score in enumerate(forest.log_probabilities.tolist())
        ]
