"""Linking as a structured problem: each span takes one of its pages, or none."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from latentnlp.extraction.linking._collective import choose_jointly
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.learn import DCD, fit_structured

_PAIR_FEATURES = 4


class Choices(NamedTuple):
    """The weights are those of `features`, then of choosing none, and then of `pairs`."""

    features: Floats  # (options, dimensions)
    offsets: Ints
    gold: Ints
    pairs: Floats | None = None
    may_abstain: bool = True

    def best(self, weights: Floats, beam: int = 1, augmented: bool = False) -> Ints:
        size, gold = self.features.shape[1], self.gold
        scores, none = (self.features * weights[:size]).sum(1), np.full(len(gold), weights[size])
        if augmented:
            scores[gold[gold >= 0]] -= 1
            none -= gold < 0
        if self.pairs is None:
            pairs, beam = np.broadcast_to(0.0, (len(scores),) * 2), 1
        else:
            pairs = (self.pairs * weights[size + 1 :]).sum(2)
        return choose_jointly(scores, self.offsets, pairs, none if self.may_abstain else None, beam)

    def vector(self, chosen: Ints) -> Floats:
        on = chosen[chosen >= 0]
        pairs = (
            np.zeros(_PAIR_FEATURES)
            if self.pairs is None
            else self.pairs[on[:, None], on].sum((0, 1)) / 2
        )
        return np.concatenate([self.features[on].sum(0), [len(chosen) - len(on)], pairs])


class Assignments:
    """The loss is the number of spans that differ."""

    def __init__(self, examples: Sequence[Choices], beam: int) -> None:
        self._examples, self._beam = examples, beam
        self.dimensions = examples[0].features.shape[1] + 1 + _PAIR_FEATURES

    def __len__(self) -> int:
        return len(self._examples)

    def gold(self, example: int) -> Ints:
        return self._examples[example].gold

    def features(self, example: int, structure: Ints) -> tuple[Ints, Floats]:
        return np.arange(self.dimensions), self._examples[example].vector(structure)

    def loss(self, example: int, structure: Ints) -> float:
        return float(np.sum(structure != self.gold(example)))

    def argmax(self, example: int, weights: Floats) -> Ints:
        return self._examples[example].best(weights, self._beam)

    def augmented_argmax(self, example: int, weights: Floats) -> Ints:
        return self._examples[example].best(weights, self._beam, augmented=True)


def fit_assignments(
    examples: Sequence[Choices], size: int, cost: float, passes: int, seed: int, beam: int = 1
) -> Floats:
    """Weights for `size` features. With no examples they are zero, and the commonest page wins."""
    if not examples:
        return np.zeros(size + 1 + _PAIR_FEATURES)
    return fit_structured(Assignments(examples, beam), DCD(cost), passes, seed)


def rankings(features: Floats, offsets: Ints, gold: Ints) -> list[Choices]:
    """Each linked span that has a choice to make, as an example of its own."""
    return [
        Choices(
            features[low:high],
            np.array([0, high - low]),
            np.array([right - low]),
            may_abstain=False,
        )
        for low, high, right in zip(offsets, offsets[1:], gold, strict=False)
        if right >= 0 and high - low > 1
    ]
