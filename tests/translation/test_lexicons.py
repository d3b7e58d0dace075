import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csr_array

from latentnlp import data, metrics
from latentnlp.core import InputError
from latentnlp.translation import LexiconInducer, spelling_lexicon
from latentnlp.translation.lexicon._features import word_features
from latentnlp.translation.lexicon._matchings import best_matching

PAIR = data.samples.monolingual_texts()
SEED = [(word, *others) for word, others in PAIR.dictionary.items()][::7]


def best_f1(lexicon, words):
    return metrics.lexicon_curve(lexicon, PAIR.dictionary, *words).best_f1


@pytest.fixture(scope="module")
def model():
    return LexiconInducer().fit(*PAIR.texts, SEED)


@pytest.mark.parametrize("shape", [(1, 1), (3, 6), (7, 7)])
def test_the_matching_is_the_best_of_all_partial_ones(shape):
    weights = np.random.default_rng(0).normal(size=shape) - 0.5
    orders = itertools.permutations(range(shape[1]), shape[0])
    wanted = max(np.maximum(weights[range(shape[0]), order], 0).sum() for order in orders)
    found = weights[best_matching(weights)].tolist()
    assert sum(found) == pytest.approx(wanted)
    assert found == sorted(filter(lambda weight: weight > 0, found), reverse=True)


def test_the_features_of_a_word():
    sentences = [["ab", "x", "x", "x", "c", "c", "d"], ["d"], ["ab"]]
    table, names = word_features(["ab", "c", "d"], sentences, {"spelling": 1, "context": 0.5}, 2)
    found = {name: value for name, value in zip(names, table.toarray()[0], strict=True) if value}
    pieces = ["[a]", "[b]", "[#a]", "[ab]", "[b#]", "[#ab]", "[ab#]"]
    assert found == pytest.approx(dict.fromkeys(pieces, 1 / math.sqrt(7)) | {"c": 0.5})


def test_a_planted_matching_is_recovered():
    random = np.random.default_rng(0)
    hidden, order = random.normal(size=(150, 8)), np.r_[:30, 30 + random.permutation(120)]
    views = [
        hidden @ random.normal(size=(8, n)) + 0.5 * random.normal(size=(150, n)) for n in (60, 40)
    ]
    found = LexiconInducer(dimensions=8, ridge=100)
    found.seed, found.words = [("", "")] * 30, [list(map(str, x[30:])) for x in (range(150), order)]
    found._learn([csr_array(views[0]), csr_array(views[1][order])])
    assert sum(source == target for source, target, _ in found.lexicon) >= 118


@pytest.mark.parametrize("features", ["spelling", "context"])
def test_a_text_is_matched_with_its_own_cipher(features):
    cipher = str.maketrans("abcdefghijklmnopqrstuvwxyz", "nopqrstuvwxyzabcdefghijklm")
    text, seed = [" ".join(x) for x in PAIR.texts[0]], [(a, a.translate(cipher)) for a, _ in SEED]
    found = LexiconInducer(features).fit(text, [x.translate(cipher).upper() for x in text], seed)
    assert sum(a.translate(cipher) == b for a, b, _ in found.lexicon) > 0.95 * len(found.words[0])


def test_it_beats_edit_distance_and_learns_the_respellings(model):
    assert (
        best_f1(model.lexicon, model.words)
        > best_f1(spelling_lexicon(*model.words), model.words) + 10
    )
    assert "[ad#]" in model.nearest_features("[ty#]", 5)
    assert not {a for a, _ in SEED} & {*model.words[0]}
    top = model.lexicon[0]
    assert model.predict([top.source.upper()], 1) == [[top.target]]


def test_the_order_of_sentences_and_a_seed_are_not_needed(model):
    backwards = LexiconInducer().fit(*(text[::-1] for text in PAIR.texts), SEED)
    assert backwards.lexicon == model.lexicon
    alone = LexiconInducer().fit(*PAIR.texts)
    assert (
        best_f1(alone.lexicon, alone.words)
        > best_f1(spelling_lexicon(*alone.words), alone.words) + 10
    )


def test_a_ranked_list_is_scored():
    dictionary = {"a": {"x", "y"}, "b": {"z"}, "c": {"gone"}, "e": {"w"}, "seed": {"x"}}
    ranked = [("seed", "x"), ("a", "y"), ("d", "x"), ("c", "w"), ("b", "z"), ("e", "x")]
    found = metrics.lexicon_curve(ranked, dictionary, "abcde", "wxyz")
    assert found.precision == pytest.approx([100, 50, 200 / 3, 50])
    assert (found.best_f1, found.precision_at(50)) == pytest.approx((200 / 3, 200 / 3))
    assert math.isnan(found.precision_at(70))
    assert found.counts.sum(0).tolist() == [2, 3, 3]


def test_a_model_is_stored(model, tmp_path):
    model.save(tmp_path / "model.npz")
    again, words = LexiconInducer.load(tmp_path / "model.npz"), model.words[0][:5]
    assert (again.lexicon, again.predict(words)) == (model.lexicon, model.predict(words))
    stored = LexiconInducer.load(Path(__file__).with_name("LexiconInducer_format1.npz"))
    assert (len(stored.history), stored.predict(["deeva"], 1)) == (2, [["guirudad"]])
    assert len(stored.nearest_features("[ty#]")) == 3


def test_a_seed_is_read_and_bad_input_is_named(model, tmp_path):
    (tmp_path / "seed.csv").write_text("note;target;source\r\nx;chien;dog\r\n", "utf-16")
    assert data.read_word_pairs(tmp_path / "seed.csv") == [("dog", "chien")]
    with pytest.raises(InputError, match="seed needs two pairs"):
        LexiconInducer().fit(*PAIR.texts, [("dog", "chien")])
    with pytest.raises(InputError, match="no words"):
        LexiconInducer().fit(["1 2"], ["a"])
    with pytest.raises(InputError, match="kind of feature"):
        LexiconInducer("speling")
    with pytest.raises(InputError, match="unknown source word"):
        model.predict(["dog"])


@pytest.mark.real_data("europarl_en_es", "muse_dictionaries", "nltk")
def test_the_spanish_texts_and_their_dictionary():
    pair = data.monolingual_texts("spanish")
    assert (len(pair.dictionary), "salud" in pair.dictionary["health"]) == (93084, True)
    assert [{"health", "the"} & pair.nouns[0], {"salud", "el"} & pair.nouns[1]] == [
        {"health"},
        {"salud"},
    ]
