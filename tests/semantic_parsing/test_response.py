import itertools
from pathlib import Path

import numpy as np
import pytest

from latentnlp import data
from latentnlp.core import InputError, parse_term
from latentnlp.semantic_parsing import FunQL, Judge, ResponseParser, Symbol, geography_symbols
from latentnlp.semantic_parsing.response._search import Node

WORLD, KNOWLEDGE = data.samples.geography(), data.samples.thesaurus()
SYMBOLS, JUDGE = geography_symbols(WORLD.facts), Judge(WORLD)
TRAIN, TEST = WORLD.examples[:100], WORLD.examples[100:200]
QUESTIONS = [
    "largest state borders south tessel",
    "rivers not run through kestrel",
    "how many states not borders",
    "state and state with river",
    data.ParsedSentence(["capital", "of", "smallest", "state"], ["X"] * 4, [0, 4, 4, 1]),
]


def trees(question, free, wanted=None):
    """Every well-typed tree within the free words, with the words that it leaves."""
    for use, (number, production) in enumerate(question._typings):
        own = set(range(*question.slots[number][:2]))
        if own <= free and wanted in (None, production.category):
            partial = [((), free - own)]
            for kind in production.arguments:
                partial = [
                    ((*done, x), left)
                    for done, rest in partial
                    for x, left in trees(question, rest, kind)
                ]
            yield from ((Node(use, done), rest) for done, rest in partial)


@pytest.mark.parametrize(("text", "seed"), list(itertools.product(QUESTIONS, range(2))))
def test_the_dynamic_program_and_milp_find_the_best_of_all_trees(text, seed):
    parser, random = ResponseParser(SYMBOLS, extended=True), np.random.default_rng(seed)
    (question,) = parser._reset([text])
    weights = random.normal(0.3, 1, parser._layout.size)
    listed = [tree for tree, _ in trees(question, set(range(question.length)))]

    def score(tree, against=None):
        indices, values = question.features(tree)
        return weights[indices] @ values + (question.distance(tree, against) if against else 0)

    gold = listed[random.integers(len(listed))]
    for against in (None, gold):
        best = max(score(tree, against) for tree in listed)
        for search in (question.forest.best, question.forest.best_by_milp):
            found = search(question.scores(weights, against))
            assert score(found, against) == pytest.approx(best)
    texts, executor = [str(question.derivation(tree)) for tree in listed], FunQL(WORLD.facts)
    assert all(isinstance(executor.answer(query), frozenset) for query in set(texts))
    query = str(question.derivation(gold))
    same = [score(tree) for tree, other in zip(listed, texts, strict=True) if other == query]
    assert score(question.aligned(parse_term(query), weights)) == pytest.approx(max(same))


def accuracy(parser, examples):
    found = zip(parser.predict([x.sentence for x in examples]), examples, strict=True)
    return np.mean([JUDGE.correct(query, example.meaning) for query, example in found])


@pytest.mark.parametrize("learner", ["aggressive", "direct", "supervised"])
def test_each_learner_recovers_from_a_weak_start(learner):
    kind = "direct" if learner == "direct" else "aggressive"
    parser = ResponseParser(SYMBOLS, KNOWLEDGE, kind, start=[1, 0, -2, -0.5], iterations=4)
    before, asked = accuracy(parser, TEST), [x.sentence for x in TRAIN]
    if learner == "supervised":
        parser.fit_queries(asked, [x.meaning for x in TRAIN])
    else:
        parser.fit(asked, lambda n, query: JUDGE.correct(query, TRAIN[n].meaning))
        assert len(parser.right) == round(100 * accuracy(parser, TRAIN))
    assert accuracy(parser, TEST) > before + 0.15


@pytest.mark.parametrize("learner", ["aggressive", "direct"])
def test_with_no_yes_the_start_is_kept(learner):
    parser = ResponseParser(SYMBOLS, learner=learner).fit(QUESTIONS, lambda n, query: False)
    assert parser.predict(QUESTIONS) == ResponseParser(SYMBOLS).predict(QUESTIONS)


def test_a_language_of_ones_own():
    symbols = [Symbol.function("double", "N>N", "twice"), Symbol.function("minus", "N,N>N", "less")]
    symbols += [
        Symbol.entity("number", "N", str(n), word) for n, word in enumerate(["nil", "one", "two"])
    ]
    lessons = {
        "two less one": "minus(2, 1)",
        "one less nil": "minus(1, 0)",
        "twice two": "double(2)",
    }
    parser = ResponseParser(symbols, extended=True).fit_queries(lessons, lessons.values())
    assert str(parser.parse("nil less two")) == "minus(0, 2)"
    with pytest.raises(InputError, match="not a signature"):
        Symbol.function("f", "N", "word")


def test_empty_and_very_long_questions():
    parser = ResponseParser(SYMBOLS)
    assert parser.predict(["", "what is the ?"]) == [None, None]
    assert parser.parse("", milp=True) is None
    long = "which state borders " * 20 + "kestrel"
    assert len({start for start, _, _ in parser.options(long)}) <= 11
    assert (60, 61, "stateid") in parser.options(long)
    assert parser.parse(long)


def test_saved_models_open(tmp_path):
    asked = [x.sentence for x in TRAIN]
    parser = ResponseParser(SYMBOLS, KNOWLEDGE, iterations=1).fit_queries(
        asked, [x.meaning for x in TRAIN]
    )
    parser.save(tmp_path / "model.npz")
    assert ResponseParser.load(tmp_path / "model.npz", KNOWLEDGE).predict(asked) == parser.predict(
        asked
    )
    stored = ResponseParser.load(Path(__file__).with_name("ResponseParser_format1.npz"), KNOWLEDGE)
    assert accuracy(stored, TRAIN) > 0.8


@pytest.mark.real_data("geoquery")
def test_the_example_of_figure_1():
    corpus, facts = data.geo_responses(), data.geo880().facts
    assert [len(part) for part in (corpus.train, corpus.dev, corpus.test)] == [250, 380, 250]
    query = ResponseParser(geography_symbols(facts)).parse(
        "What is the largest state that borders Texas?"
    )
    assert list(map(str, FunQL(facts).answer(query.meaning))) == ["new mexico"]
