"""Two ways to set a translator's weights: the latent perceptron, and minimum error rate."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from latentnlp.core._progress import progress
from latentnlp.kernels._arrays import Bools, Floats, Ints
from latentnlp.learn import fit_mert
from latentnlp.translation.phrases._book import Source
from latentnlp.translation.phrases._closeness import bleu_by_order, ngram_counts, smoothed_bleu
from latentnlp.translation.phrases._decoder import (
    DENSE,
    DISTORTION,
    LANGUAGE,
    LENGTH,
    TRANSLATION,
    Model,
    decode,
    dense_features,
    indicators,
)

START = np.isin(np.arange(DENSE), [TRANSLATION, LANGUAGE]).astype(float)
NO_REFERENCE = np.empty(0, np.int64)
EVERY_STATE = 2**30  # forced search has few states, so it needs no beam


class Example(NamedTuple):
    source: Source
    reference: Ints


class Derivation(NamedTuple):
    steps: Ints
    words: Ints


def blanket(model: Model, derivation: Derivation) -> Floats:
    values, words = dense_features(model, *derivation), derivation.words
    values[LANGUAGE] = model.language.log_probabilities(words[words >= 0]).sum()
    return values


class LatentTargets:
    """Translation as a structured problem. The gold derivation is hidden, so `argmax` picks one.

    The solver's weights are those of the translator less `START`. Only the dense weights
    that are marked in `learned` move.
    """

    def __init__(
        self,
        model: Model,
        examples: Sequence[Example],
        update: str,
        beam: int,
        n_best: int,
        learned: Bools,
    ) -> None:
        self._model, self._examples, self._update = model, examples, update
        self._beam, self._n_best, self._learned = beam, n_best, learned
        self._unreachable: set[int] = set()
        self._target: Derivation | None = None
        self.dimensions = model.layout.hashed + model.layout.mask + 1

    def __len__(self) -> int:
        return len(self._examples)

    def argmax(self, example: int, weights: Floats) -> Derivation | None:
        """None skips the example."""
        (source, reference), self._target = self._examples[example], None
        context = self._model, START + weights[:DENSE], weights, source
        if self._update != "local" and example not in self._unreachable:
            _, steps, words = decode(*context, EVERY_STATE, 1, reference, True)
            if len(steps):
                self._target = Derivation(steps[0], words[0])
            else:
                self._unreachable.add(example)
        if self._update == "bold" and not self._target:
            return None
        count = 1 if self._target else self._n_best
        _, steps, words = decode(*context, self._beam, count, NO_REFERENCE, False)
        if not self._target:
            best = smoothed_bleu(ngram_counts(words, reference)).round(12).argmax()
            self._target = Derivation(steps[best], words[best])
        if np.array_equal(self._target.steps, steps[0]):  # their features would only cancel
            self._target = None
            return None
        return Derivation(steps[0], words[0])

    def augmented_argmax(self, example: int, weights: Floats) -> Derivation | None:
        raise NotImplementedError("BLEU does not split over phrases")

    def gold(self, example: int) -> Derivation | None:
        return self._target

    def loss(self, example: int, structure: Derivation | None) -> float:
        return float(
            bool(structure and self._target and (structure.words != self._target.words).any())
        )

    def features(self, example: int, structure: Derivation | None) -> tuple[Ints, Floats]:
        if structure is None:
            return NO_REFERENCE, np.empty(0)
        fired = indicators(self._model, self._examples[example].source, *structure)
        values = np.ones(DENSE + len(fired))
        # On a grid, sums of updates are exact, and no CPU's rounding can steer a later search.
        values[:DENSE] = np.rint(blanket(self._model, structure) * self._learned * 2**20) / 2**20
        return np.concatenate([np.arange(DENSE), fired]), values


def mert_rounds(
    model: Model, examples: Sequence[Example], beam: int, n_best: int, rounds: int, seed: int
) -> Iterator[Floats]:
    """The dense weights after each round, which adds new n-best lists to the old and refits."""
    tuned = [TRANSLATION, LANGUAGE, LENGTH, *[DISTORTION] * model.swaps]
    dense, no_weights = START.copy(), np.zeros(model.layout.hashed + model.layout.mask + 1)
    lists: list[dict[bytes, Any]] = [{} for _ in examples]
    for _ in progress(range(rounds), "MERT"):
        for (source, reference), known in zip(examples, lists, strict=True):
            _, steps, words = decode(
                model, dense, no_weights, source, beam, n_best, NO_REFERENCE, False
            )
            for own, text, counts in zip(steps, words, ngram_counts(words, reference), strict=True):
                if (key := own.tobytes()) not in known:
                    known[key] = blanket(model, Derivation(own, text))[tuned].round(6), counts
        features, counts = (
            np.array([x[n] for own in lists for x in own.values()]) for n in range(2)
        )
        offsets, dense = np.cumsum([0, *map(len, lists)]), dense.copy()
        found = fit_mert(features, offsets, counts, _corpus_bleu, dense[tuned], seed=seed)
        dense[tuned] = found.round(6)
        yield dense


def _corpus_bleu(totals: Ints) -> Floats:
    return bleu_by_order(totals)[:, -1]
