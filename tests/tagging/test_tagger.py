import itertools
import unicodedata
from pathlib import Path

import numpy as np
import pytest

from latentnlp import data, metrics
from latentnlp.core import InputError
from latentnlp.tagging import (
    EM,
    MEMM,
    CategoryPrior,
    Gibbs,
    MinGreedy,
    Propagation,
    Tagger,
    WeightedMinimisation,
    english_analyses,
    english_classes,
    learned_segments,
    suggest_words,
)

CORPUS = data.samples.tagging()
DICTIONARY = data.tag_dictionary(CORPUS.train, commonest=150)
TEST = [words for words, _ in CORPUS.test]


def accuracy(tagger, gold=CORPUS.test):
    found = tagger.predict([words for words, _ in gold])
    return metrics.tag_accuracy(*metrics.tag_counts(found, gold, tagger.knows).sum(0))


@pytest.mark.parametrize("propagation", [None, Propagation()])
@pytest.mark.parametrize(
    "minimisation", [None, MinGreedy(), MinGreedy(False, False, False), WeightedMinimisation()]
)
@pytest.mark.parametrize("final", [None, "hmm", MEMM(), MEMM(None, 5)])
def test_every_combination_learns_keeps_to_the_dictionary_and_saves(
    propagation, minimisation, final, tmp_path
):
    tagger = Tagger(propagation=propagation, minimisation=minimisation, learner=EM(5), final=final)
    tagger.fit(CORPUS.raw[:150], DICTIONARY, [(["Zed", "walks"], ["NNP", "_"])])
    found = tagger.predict(TEST)
    pairs = zip(itertools.chain(*TEST), itertools.chain(*found), strict=True)
    assert all(tag in DICTIONARY.get(word, tagger.tags) for word, tag in pairs)
    assert accuracy(tagger).total > 70
    tagger.save(tmp_path / "model")
    loaded = Tagger.load(tmp_path / "model")
    assert loaded.predict([*TEST, []]) == [*found, []]
    assert (loaded.knows("Zed"), loaded.knows("the"), loaded.knows("qq")) == (True, True, False)


def test_the_pipeline_beats_plain_em_on_unknown_words():
    dictionary = data.tag_dictionary(CORPUS.train[:10])
    plain = Tagger(propagation=None, minimisation=None, start="uniform").fit(CORPUS.raw, dictionary)
    assert accuracy(Tagger().fit(CORPUS.raw, dictionary)).unknown > accuracy(plain).unknown + 10


def test_the_category_prior_beats_a_uniform_start():
    corpus = data.samples.tagging(60, 200, supertags=True)
    scores = [
        accuracy(
            Tagger(propagation=None, minimisation=None, smoothing=0.1, final="hmm", **settings).fit(
                corpus.raw, data.tag_dictionary(corpus.train)
            ),
            corpus.test,
        ).total
        for settings in (
            {"start": "uniform"},
            {"start": CategoryPrior(), "learner": Gibbs(30, 70, 10, 20)},
        )
    ]
    assert scores[1] > scores[0]


def test_dictionary_words_that_the_text_lacks_still_teach_their_endings():
    dictionary = {
        f"{stem}{end}": tag for stem in "bcdfg" for end, tag in [("ix", "N"), ("um", "V")]
    }
    assert Tagger().fit(["bix bum"], dictionary).predict(["zum", "zix"]) == [["V"], ["N"]]


def test_composed_and_decomposed_accents_are_one_word():
    apart = unicodedata.normalize("NFD", "été")
    tagger = Tagger().fit(["un été", f"un {apart}"], {apart: ["名"], "un": ["冠"]})
    assert tagger.knows("été")
    assert tagger.predict([["été"], [apart]]) == [["名"], ["名"]]
    assert list(tagger.trace.emissions.index) == ["un", "été"]


def test_the_seed_decides_everything():
    runs = [
        Tagger(seed=seed).fit(CORPUS.raw, DICTIONARY)._model.final.weights for seed in (1, 1, 2)
    ]
    assert np.array_equal(runs[0], runs[1])
    assert not np.array_equal(runs[0], runs[2])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Tagger().predict(["a"]), "not trained"),
        (lambda: Tagger().fit(["a"]), "no tags to learn"),
        (lambda: Tagger().fit("a b", {"a": "X"}), "list of sentences"),
        (lambda: Tagger().fit([], {"a": "X"}), "needs raw text"),
        (lambda: Tagger(start="tagged").fit(["a"], {"a": "X"}), "needs tagged"),
        (lambda: Tagger().fit(tagged=[(["a", "b"], ["X"])]), "sentence 1 has 2 words and 1 tags"),
        (lambda: Tagger().fit(tagged=["a/X"]), "not a pair"),
        (lambda: Tagger().fit(tagged=[("a", "X")]).trace.bigrams, "no minimisation"),
        (lambda: Tagger(propagation=True), r"Propagation\(\) or None"),
        (lambda: Tagger(start="informd"), "Did you mean informed"),
        (lambda: Tagger(final="crf"), "final must be"),
        (lambda: Tagger(minimisation=MinGreedy(), learner=Gibbs()), "must be EM"),
        (lambda: MEMM(per_word=0), "at least 1"),
        (lambda: Gibbs(samples=0), "positive"),
    ],
)
def test_misuse_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("final", ["memm", "hmm"])
def test_a_model_of_format_1_opens(final):
    tagger = Tagger.load(Path(__file__).with_name(f"tagger_{final}_format1.npz"))
    assert tagger.predict(["the cat walks .", "the dogs walked ."]) == [
        ["DT", "NN", "VBZ", "."],
        ["DT", "NNS", "VBD", "."],
    ]


@pytest.mark.parametrize("name", ["rows", "weights", "allowed"])
def test_a_damaged_model_is_refused_before_the_search_reads_it(name, tmp_path):
    arrays = dict(np.load(Path(__file__).with_name("tagger_memm_format1.npz")))
    np.savez(tmp_path / "model.npz", **arrays | {name: arrays[name][:-1]})
    with pytest.raises(InputError, match="damaged"):
        Tagger.load(tmp_path / "model.npz")


def test_suggestions_are_the_commonest_untagged_words():
    raw = ["a b b c", "c b d"]
    assert [s[:2] for s in suggest_words(raw, ["a"], top=2)] == [("b", 3), ("c", 2)]
    tagger = Tagger().fit(raw, {"b": "X"})
    assert suggest_words(raw, tagger=tagger)[0] == ("c", 2, "X", "a b b c")


def test_the_stand_in_analysers():
    words = [stem + end for stem in ("walk", "jump", "paint", "climb") for end in ("", "ing", "ed")]
    found = learned_segments([words, ["12"]])
    assert found["painting"] == ["paint+ing"]
    assert "12" not in found
    assert english_classes("Walks") == ["NOUN", "VERB"]
    assert "walk+VERB+VBZ" in english_analyses("walks")


@pytest.mark.real_data("nltk")
def test_the_supervised_tagger_reaches_94_on_held_out_wsj_text():
    tagger = Tagger().fit(tagged=data.wsj_sample(0).sentences)
    assert accuracy(tagger, data.wsj_sample(1).sentences).total >= 94
