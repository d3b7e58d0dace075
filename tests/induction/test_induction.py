import math
from pathlib import Path

import numpy as np
import pytest

from latentnlp import data, metrics
from latentnlp.core import InputError
from latentnlp.induction import DocumentClusterer, UnigramSegmenter, WordClassHMM
from latentnlp.learn import Batch, Stepwise

MODELS = [WordClassHMM, DocumentClusterer, UnigramSegmenter]
TEXT = ["the dog sees a cat", "a cat sleeps", "", "the cat sees the dog"]


def test_planted_clusters_are_recovered():
    random = np.random.default_rng(0)
    documents = [[f"w{w}" for w in 8 * (n % 3) + random.integers(12, size=40)] for n in range(90)]
    found = DocumentClusterer(3).fit(documents).predict(documents)
    assert metrics.many_to_one(found, [n % 3 for n in range(90)]) == 100


def test_planted_word_classes_are_recovered():
    random = np.random.default_rng(0)
    sentences = [[f"{kind}{random.integers(5)}" for kind in "dnvdn"] for _ in range(200)]
    found = WordClassHMM(6, noise=1).fit(sentences).predict(sentences)
    assert metrics.many_to_one(np.ravel(found), "dnvdn" * 200) == 100


def test_planted_words_are_recovered():
    random, words = np.random.default_rng(0), ["ba", "dik", "lo", "mun", "te", "szy"]
    sentences = [random.choice(words, random.integers(2, 7)).tolist() for _ in range(300)]
    assert UnigramSegmenter().fit(sentences).predict(sentences) == sentences


def test_the_segmenters_likelihood_is_the_sum_over_segmentations():
    model = UnigramSegmenter(1.3, 3, schedule=[Batch()]).fit(["abab", "bab"])

    def weight(text):
        return model.stop * (not text) + sum(
            (1 - model.stop) * model.lexicon[text[:n]] * math.exp(-(n**1.3)) * weight(text[n:])
            for n in range(1, min(3, len(text)) + 1)
        )

    assert model.log_likelihood(["ababa"]) == pytest.approx(math.log(weight("ababa")))


@pytest.mark.parametrize("kind", MODELS)
def test_training_and_scoring_agree_on_the_likelihood(kind):
    text = [*TEXT, "dog " * 3000]
    first, second = (kind(schedule=[Batch()] * passes, noise=1).fit(text) for passes in (2, 3))
    assert first.log_likelihood(text) == pytest.approx(second.log_likelihoods[-1])


@pytest.mark.parametrize("kind", MODELS)
def test_a_saved_model_handles_new_and_unknown_text(kind, tmp_path):
    model, new = kind(schedule=[Stepwise(0.7, 2)] * 3, noise=1).fit(TEXT), ["the ζ cat", ""]
    model.save(tmp_path / "model.npz")
    for path in tmp_path / "model.npz", Path(__file__).with_name(f"{kind.__name__}_format1.npz"):
        loaded = kind.load(path)
        assert loaded.predict(new) == model.predict(new)
        assert loaded.log_likelihood(new) == pytest.approx(model.log_likelihood(new))


@pytest.mark.parametrize("kind", MODELS)
def test_misuse_is_explained(kind):
    with pytest.raises(InputError, match="not trained"):
        kind().predict(TEXT)
    with pytest.raises(InputError, match="no text"):
        kind().fit([""])
    with pytest.raises(InputError, match="not one string"):
        kind().fit("the dog")


@pytest.mark.real_data("br_phono", "newsgroups20", "craft_treebank", "nltk")
def test_the_corpora_have_their_published_sizes():
    assert sum(map(len, data.bernstein_ratner().sentences)) == 33_399
    assert len({word for words, _ in data.newsgroups().documents for word in words}) == 24_394
    assert len(data.sinica().sentences) == 10_000
    sizes = [sum(map(len, c.text)) for c in (data.craft(), data.conll2000(), data.wsj_sample(1))]
    assert sizes == [793_651, 211_727, 47_633]
