import numpy as np
import pytest
from nltk.lm import KneserNeyInterpolated

from latentnlp.core._vocabulary import numbered
from latentnlp.data import samples
from latentnlp.learn._kneser_ney import KneserNey

TEXT = samples.english(150).text
WORDS, TOKENS, OFFSETS = numbered(TEXT)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_the_chances_are_nltks(order):
    def padded(words):
        return ["<s>"] * (order - 1) + [*words, "</s>"]

    peer = KneserNeyInterpolated(order, discount=0.6)
    grams = [
        [
            tuple(x[end - size : end])
            for end in range(order, len(x) + 1)
            for size in range(1, order + 1)
        ]
        for x in map(padded, TEXT)
    ]
    peer.fit(grams, [*WORDS, "<s>", "</s>"])
    model = KneserNey.of(TOKENS, OFFSETS, len(WORDS), order, 0.6)
    for text in TOKENS[: OFFSETS[1]], TOKENS[3:12], np.random.default_rng(0).integers(30, size=8):
        words = padded(WORDS[n] for n in text)
        theirs = [
            peer.score(words[n], words[n + 1 - order : n]) for n in range(order - 1, len(words))
        ]
        np.testing.assert_allclose(np.exp(model.log_probabilities(text)), theirs)


@pytest.mark.parametrize("history", [[], [0], [0, 1], [5, 2], [len(WORDS) + 2, 0]])
def test_what_may_follow_a_history_sums_to_one(history):
    model = KneserNey.of(TOKENS, OFFSETS, len(WORDS))
    logs = [model.log_probabilities([*history, word])[-2] for word in range(len(WORDS))]
    assert np.exp([*logs, model.log_probabilities(history)[-1]]).sum() == pytest.approx(1)
    assert -np.inf < model.log_probabilities([*history, len(WORDS) + 2])[-2] <= np.median(logs)
