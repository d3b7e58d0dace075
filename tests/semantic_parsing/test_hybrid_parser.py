"""The parser as a user meets it."""

import math
from pathlib import Path

import pytest

from latentnlp import data
from latentnlp.core import InputError, parse_term
from latentnlp.core._categories import infer_categories
from latentnlp.semantic_parsing import HybridTreeModel, HybridTreeParser, Judge
from latentnlp.semantic_parsing.hybrid_tree._binarize import binarize, unbinarize

FLIGHTS = [
    ("Flights from Oslo to New York", "flights(from('oslo'), to('new york'))"),
    ("flights to Rome from Lima", "flights(from('lima'), to('rome'))"),
    ("flights from Rome to Oslo?", "flights(from('rome'), to('oslo'))"),
    ("flights to Cape Town from Oslo", "flights(from('oslo'), to('cape town'))"),
    ("fares under 200", "fares(below(200))"),
    ("fares under 99.50", "fares(below(99.5))"),
    ("fares over 1000", "fares(above(1000))"),
]


def new_parser(**settings):
    return HybridTreeParser(HybridTreeModel(iterations=15, **settings))


@pytest.fixture(scope="module")
def flights():
    return new_parser().fit(FLIGHTS)


@pytest.mark.parametrize(
    ("sentence", "meaning"),
    [
        ("flights from Lima to Rome", "flights(from('lima'), to('rome'))"),
        ("flights to Lima from Cape Town", "flights(from('cape town'), to('lima'))"),
        ("flights from Quito to Addis Ababa", "flights(from('quito'), to('addis ababa'))"),
        ("flights from N'Djamena to Oslo", r"flights(from('n\'djamena'), to('oslo'))"),
        ("fares over -3.25", "fares(above(-3.25))"),
        ("cheap fares under 5", "fares(below(5))"),
    ],
)
def test_new_values_are_copied_from_the_sentence(flights, sentence, meaning):
    assert str(flights.predict([sentence])[0]) == meaning


def test_no_parse_is_none(flights):
    assert flights.predict(["", "zzz", "fares fares"]) == [None, None, None]
    strict = flights.model.with_variant("III", unknown_word=0)
    assert strict.predict(["cheap fares under 5"]) == [None]


def test_the_sum_over_trees_counts_copied_values_as_the_decoder_does(flights):
    sentence = "flights from Oslo to New York"
    best = flights.model.top_trees(sentence, 1)[0]
    trees = flights.model.align(sentence, best.tree.meaning, k=10_000)
    total = math.log(sum(math.exp(p) for p, _ in trees))
    assert trees[0].log_probability == pytest.approx(best.log_probability)
    assert flights.model.log_probability(sentence, best.tree.meaning) == pytest.approx(total)


def test_a_listed_name_needs_no_sentence():
    parser = new_parser().fit(FLIGHTS, names=[("the big smoke", "to('london')")])
    found = parser.predict(["flights from Oslo to the big smoke"])
    assert str(found[0]) == "flights(from('oslo'), to('london'))"


def test_anchored_names_do_not_collect_their_neighbours():
    corpus = data.samples.geography()
    listed = {word for phrase, _ in corpus.names for word in phrase} | {"the", "country"}

    def strays(anchor_names):
        model = HybridTreeModel(iterations=10, anchor_names=anchor_names)
        lexicon = model.fit(corpus.examples, corpus.names).lexicon()
        return {
            w for p, words in lexicon.items() if p.category == "StateName" for w, _ in words
        } - listed

    assert strays(False)
    assert not strays(True)


def test_a_saved_parser_scores_the_same(flights, tmp_path):
    flights.save(tmp_path / "p.npz")
    loaded = HybridTreeParser.load(tmp_path / "p.npz")
    sentence = "flights from Quito to New York"
    assert loaded.candidates(sentence) == flights.candidates(sentence) != []
    assert loaded.threshold == flights.threshold
    assert loaded.model.log_likelihoods == flights.model.log_likelihoods


def test_a_parser_saved_in_format_1_still_parses_and_reranks():
    parser = HybridTreeParser.load(Path(__file__).with_name("hybrid_parser_format1.npz"))
    best = parser.candidates("what states border states that border belmark ?")[0]
    assert str(best.tree.meaning).count("next_to_2") == 2
    assert best.score == pytest.approx(-129.382, abs=1e-3)


def test_reranking_helps_on_held_out_questions_and_the_threshold_rejects():
    corpus = data.samples.geography()
    (train, test), judge = corpus.split(0), Judge(corpus)
    parser = new_parser().fit(train, corpus.names)
    sentences = [sentence for sentence, _ in test]

    def correct(system):
        return sum(map(judge.correct, system.predict(sentences), [m for _, m in test]))

    assert correct(parser) > correct(parser.model) > 0.65 * len(test)
    parser._ready = parser._ready._replace(threshold=math.inf)
    assert correct(parser) == 0
    parser.reject = False
    assert correct(parser) > 0


@pytest.mark.parametrize(
    "text", ["(and a b c d e f)", "f(a, g(b, c, d), e)", "((a) {1 2 3} (b) c)"]
)
def test_binarising_is_reversible(text):
    (meaning,) = infer_categories([parse_term(text)])
    binary = binarize(meaning)
    assert max(len(node.children) for node in binary.preorder()) == 2
    assert unbinarize(binary) == meaning


def test_an_example_with_no_tree_is_left_out_and_listed():
    model = HybridTreeModel(iterations=2).fit([*FLIGHTS, ("both", "flights(from('a'), to('b'))")])
    assert model.unaligned == [len(FLIGHTS)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: new_parser().fit([]), "no examples"),
        (lambda: new_parser().fit([("a", "f(x)"), ("b", "f(")]), "example 2: expected"),
        (lambda: new_parser().fit([(" ", "f(x)")]), "example 1: the sentence is empty"),
        (lambda: new_parser().fit([("a " * 151, "f(x)")]), "151 tokens; the limit is 150"),
        (lambda: new_parser().fit([("oneword", "f(x, y)")]), "separated by spaces"),
        (lambda: new_parser().fit(FLIGHTS, [("paris", "'paris'")]), "inside the function"),
        (lambda: new_parser().predict(["a"]), "call fit first"),
        (lambda: new_parser().fit(FLIGHTS).predict("a sentence"), "list of sentences"),
        (lambda: HybridTreeModel("IV"), "unknown variant"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.real_data("geoquery")
def test_viterbi_trees_agree_with_the_corpus_on_content_words():
    """Function words are left out: the corpus attaches them by convention."""
    corpus = data.geo880()
    model = HybridTreeModel(iterations=20).fit(corpus.examples, corpus.names)
    content = {"texas", "population", "border", "largest", "longest", "capital", "major", "rivers"}
    agreed = []
    for position, labels in corpus.word_labels.items():
        found = model.align(*corpus.examples[position])[0].tree.labelled_words()
        agreed += [
            p == label for (w, p), label in zip(found, labels, strict=False) if w.lower() in content
        ]
    assert len(agreed) > 500
    assert sum(agreed) / len(agreed) > 0.8
