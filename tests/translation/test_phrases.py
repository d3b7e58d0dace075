from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nltk.translate.phrase_based import phrase_extraction

from latentnlp import data, metrics
from latentnlp.core import InputError
from latentnlp.translation import Phrasebook, Translator, phrase_pairs
from latentnlp.translation.phrases._closeness import bleu_by_order, ngram_counts, smoothed_bleu
from latentnlp.translation.phrases._decoder import DENSE, decode, indicators
from latentnlp.translation.phrases._training import NO_REFERENCE, Derivation, blanket
from reference import phrases as reference

CORPUS = data.samples.translations(400)
ALL = "lex", "pos", "const", "swap", "length"
SENTENCES = [
    "il pense que le chien",
    "un petit zzz rouge .",
    "les 40 de",
    "zzz",
    "le fermier est rouge .",
]


@pytest.fixture(scope="module")
def book():
    return Phrasebook(CORPUS.train, tags=CORPUS.tags, choices=3)


def scrambled(book, swaps, beam=10**6):
    model = Translator(book, ALL, swaps=swaps, beam=beam)
    model._weights = np.random.default_rng(0).normal(size=len(model._weights))
    return model


def bleu(model, pairs):
    sources, targets = zip(*pairs, strict=True)
    return metrics.bleu(*metrics.bleu_counts(model.predict(sources), targets).sum(0))


@settings(derandomize=True, deadline=None)
@given(st.sets(st.tuples(st.integers(0, 5), st.integers(0, 6)), max_size=7), st.integers(1, 7))
def test_the_phrase_pairs_are_the_consistent_ones(links, longest):
    found = phrase_pairs(links, 6, 7, longest)
    assert Counter(found) == Counter(reference.consistent_pairs(links, 6, 7, longest))
    theirs = phrase_extraction("a b c d e f", "t u v w x y z", list(links))
    assert set(phrase_pairs(links, 6, 7)) == {(range(*x[0]), range(*x[1])) for x in theirs}


def test_a_table_worked_by_hand():
    pairs = [("chat noir", "black cat")] * 3 + [("chat", "puss"), ("chat noir", "black cat")]
    links = [[(0, 1), (1, 0)]] * 3 + [[(0, 0)], [(0, 0), (0, 1), (1, 0)]]
    book = Phrasebook(pairs, links, {"cat": "NN", "black": "JJ"})
    (whole,), (cat, puss) = book.entries("chat noir"), book.entries("chat")
    assert whole[:2] + whole[3:] == ("black cat", 4, "2x2: 0-1 1-0")
    assert (cat.target, puss.target, book.tag("chat"), book.tag("zzz")) == (
        "cat",
        "puss",
        "NN",
        "?",
    )
    # "chat" is 3 times in 4 "cat" as a phrase, and 4 times in 6 as a word; "cat" is always "chat".
    assert cat.score == pytest.approx(np.log(3 / 4 * 4 / 6) / 2, abs=1e-4)
    assert book.entries("noir chat") == book.entries("") == []


@pytest.mark.parametrize("swaps", [False, True])
@pytest.mark.parametrize("sentence", SENTENCES)
def test_with_no_pruning_the_decoder_lists_every_derivation_in_order(book, swaps, sentence):
    model, everything = scrambled(book, swaps), reference.derivations(book, sentence.split(), swaps)
    found = model.derivations(sentence, len(everything) + 5)
    assert Counter(x.phrases for x in found) == Counter(everything)
    assert (np.diff([x.score for x in found]) <= 1e-9).all()
    assert model.predict([sentence]) == [found[0].words]
    for wanted in found[0].words, found[-1].words, found[0].words[:-1]:
        forced = model.derivations(sentence, len(everything), wanted)
        assert [x.phrases for x in forced] == [x.phrases for x in found if x.words == wanted]


@pytest.mark.parametrize("swaps", [False, True])
def test_every_score_is_the_weights_times_the_features(book, swaps):
    model = scrambled(book, swaps, beam=5)
    parts, weights = model._model(), model._weights
    for words in [*map(str.split, SENTENCES), *(x for x, _ in CORPUS.dev[:20] + CORPUS.train[:20])]:
        source = book._source(words, {})
        found = decode(parts, weights[:DENSE], weights, source, 5, 30, NO_REFERENCE, False)
        for score, *derivation in zip(*found, strict=True):
            dense = blanket(parts, Derivation(*derivation)) @ weights[:DENSE]
            assert score == pytest.approx(
                dense + weights[indicators(parts, source, *derivation)].sum()
            )


def test_an_untuned_score_is_the_books_two(book):
    words = CORPUS.train[0][0]
    for found in Translator(book).derivations(words, 5):
        scores = {
            (x, y.target): y.score
            for x, _ in found.phrases
            for y in book.entries(words[x.start : x.stop])
        }
        total = sum(scores[span, " ".join(target)] for span, target in found.phrases)
        assert found.score == pytest.approx(total + book.log_probabilities(found.words).sum())


@settings(derandomize=True, deadline=None)
@given(*[st.lists(st.integers(0, 2), min_size=1, max_size=9)] * 2)
def test_the_compiled_counts_are_sacrebleus(text, wanted):
    counts = ngram_counts(np.array([[*text, -1]]), np.array(wanted))
    assert (counts == metrics.bleu_counts([map(str, text)], [list(map(str, wanted))])).all()
    if counts.all():
        assert 100 * bleu_by_order(counts)[0, 3] == pytest.approx(metrics.bleu(*counts[0]))


def test_smoothed_bleu_of_a_perfect_translation():
    assert smoothed_bleu(ngram_counts(np.arange(5)[None], np.arange(5))) == [0.9375]


@pytest.mark.parametrize("update", ["local", "bold", "hybrid", "mert"])
def test_each_update_learns_its_training_sentences(book, update):
    before = bleu(Translator(book, swaps=True), CORPUS.dev)
    model = Translator(book, ALL, update=update, swaps=True, passes=4).fit(CORPUS.dev, CORPUS.dev)
    assert bleu(model, CORPUS.dev) == max(model.dev_scores) > before + 1


def test_bold_updates_skip_what_cannot_be_reached_and_hybrid_ones_are_then_local(book):
    pairs = [(source, (*target, "zzz")) for source, target in CORPUS.dev[:40]]
    bold, hybrid, local = (
        Translator(book, update=x, passes=1).fit(pairs) for x in ("bold", "hybrid", "local")
    )
    assert bold.size == 2 < local.size
    assert (hybrid._weights == local._weights).all()


def test_unknown_words_are_copied_and_threads_change_nothing(book):
    model, sources = Translator(book), [source for source, _ in CORPUS.test]
    assert model.predict(["zzz yyy", ""]) == [("zzz", "yyy"), ()]
    assert model.predict(sources, threads=1) == model.predict(sources, threads=3)


def test_saving_keeps_the_translations(book, tmp_path):
    model = Translator(book, ALL, swaps=True, passes=1).fit(CORPUS.dev)
    model.save(tmp_path / "model.npz")
    again = Translator.load(tmp_path / "model.npz")
    assert again.derivations(CORPUS.test[0][0], 5) == model.derivations(CORPUS.test[0][0], 5)
    assert again.weights("constellations") == model.weights("constellations")


def test_a_model_of_format_1_opens():
    model = Translator.load(Path(__file__).with_name("Translator_format1.npz"))
    assert model.predict(["le chien noir"]) == [("the", "black", "dog")]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda _: Phrasebook([("a", "b")], [[(0, 1)]]), "link 0-1 of pair 1 is outside"),
        (lambda _: Phrasebook([("a", "b")], []), "links for 0 pairs"),
        (lambda _: Phrasebook([("a", "b")], [[]]), "no phrase pair"),
        (lambda _: Phrasebook([("a", "b")], [[(0, 0)]], longest=8), "1 to 7 words"),
        (lambda _: Translator(Phrasebook([("a", "b")], [[(0, 0)]]), ["pos"]), "given tags"),
        (lambda book: Translator(book, ["lexx"]), "Did you mean lex"),
        (lambda book: Translator(book).fit([("", "b")]), "no pair"),
        (lambda book: Translator(book).predict(["a " * 1001]), "1,001 words"),
    ],
)
def test_mistakes_are_named(book, attempt, message):
    with pytest.raises(InputError, match=message):
        attempt(book)


@pytest.mark.real_data("hansards", "nltk")
def test_the_held_out_days_repeat_no_training_sentence():
    corpus = data.hansard_translations()
    held_out = {source for source, _ in [*corpus.dev, *corpus.test]}
    assert (len(corpus.train), len(held_out), corpus.tags["the"]) == (88_486, 2000, "DT")
    assert held_out.isdisjoint(source for source, _ in corpus.train)
