"""What CCG says about an HMM over its categories, before any learning."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.sparse import block_diag, csr_array

from latentnlp.core import Atom, Category, InputError, combinable, parse_category
from latentnlp.core._ccg import atoms
from latentnlp.kernels._arrays import Bools, Floats
from latentnlp.tagging._hmm import HMM, from_counts
from latentnlp.tagging._task import Task

_END = Atom("<end>")
_ATOM_SMOOTHING, _SMOOTHING = 1000.0, 0.1


@dataclass(frozen=True)
class CategoryPrior:
    """A start or a prior mean for tags that are CCG categories (Garrette et al. 2014).

    A transition is, with weight `unigram`, a draw of a likely category. Otherwise it is a draw
    that gives `combining` of its mass to the categories that combine with the one before. With
    all three switches off, this is the start of Baldridge (2008).

    - `grammar`: likely categories come from a grammar, and not from their size alone. It stops at
      an atom with chance `terminal`, and else makes a functor that is `forward`, and a `modifier`.
    - `corpus_transitions`, `corpus_emissions`: use the raw text's counts, each shared evenly among
      its words' categories, in place of uniform distributions.
    """

    grammar: bool = True
    corpus_transitions: bool = True
    corpus_emissions: bool = True
    unigram: float = 0.5
    combining: float = 0.95
    terminal: float = 0.6
    forward: float = 0.5
    modifier: float = 0.8

    def __post_init__(self) -> None:
        chances = self.combining, self.terminal, self.forward, self.modifier
        if not (0 <= self.unigram <= 1 and all(0 < chance < 1 for chance in chances)):
            raise InputError("the prior's probabilities must lie between 0 and 1")

    def probability(self, category: Category, atom_chances: Mapping[Atom, float]) -> float:
        """The chance that the category grammar generates this category."""
        if isinstance(category, Atom):
            return self.terminal * atom_chances[category]
        side = self.forward if category.slash == "/" else 1 - self.forward
        chance = (1 - self.terminal) * side * self.probability(category.result, atom_chances)
        if category.result == category.argument:
            return chance * self.modifier
        return chance * (1 - self.modifier) * self.probability(category.argument, atom_chances)


def category_start(task: Task, prior: CategoryPrior) -> HMM:
    categories = [*map(parse_category, task.tags), _END]
    chances = _atom_chances(task, categories)
    generated = _scaled(np.array([prior.probability(c, chances) for c in categories]))
    small = _scaled(np.array([1 / (2 * len(atoms(c)) - 1) for c in categories]))

    fits = _combinations(tuple(task.tags))
    base = _shared_bigrams(task) + _SMOOTHING if prior.corpus_transitions else np.ones(fits.shape)
    bigram = _scaled(
        prior.combining * _scaled(base * fits) + (1 - prior.combining) * _scaled(base * ~fits)
    )
    unigram = generated if prior.grammar else small
    transitions = prior.unigram * unigram + (1 - prior.unigram) * bigram

    emissions = np.ones(task.allowed.shape)
    if prior.corpus_emissions:
        if_unknown = _scaled(task.listed.sum(0) * generated[:-1])
        unknown = np.outer(task.frequencies * ~task.known, if_unknown)
        emissions = task.shared_counts(_SMOOTHING) + unknown
    return from_counts(transitions, emissions, task.allowed)


def _atom_chances(task: Task, categories: list[Category]) -> dict[Atom, float]:
    counts: Counter[Atom] = Counter()
    for category, count in zip(categories, [*task.shared_counts(1).sum(0), 0], strict=True):
        for atom in atoms(category):
            counts[atom] += count
    total = counts.total() + _ATOM_SMOOTHING * len(counts)
    return {atom: (count + _ATOM_SMOOTHING) / total for atom, count in counts.items()}


@lru_cache(maxsize=4)
def _combinations(tags: tuple[str, ...]) -> Bools:
    categories = [*map(parse_category, tags), None]
    return np.array([[combinable(left, right) for right in categories] for left in categories])


def _shared_bigrams(task: Task) -> Floats:
    """The raw bigrams of known words, each split evenly among its pairs of tags."""
    text, boundary = task.raw, len(task.words)
    shares = block_diag([csr_array(_scaled(task.listed.astype(np.float64))), [[1.0]]], "csr")
    lasts = text.tokens[text.offsets[1:] - 1]
    first = np.append(text.shifted(text.tokens, -1, boundary), lasts)
    second = np.append(text.tokens, np.full(len(lasts), boundary))
    return (shares[first].T @ shares[second]).toarray()


def _scaled(weights: Floats) -> Floats:
    """Each row to a sum of 1, unless it is all zero."""
    totals = weights.sum(-1, keepdims=True)
    return weights / np.where(totals > 0, totals, 1)
