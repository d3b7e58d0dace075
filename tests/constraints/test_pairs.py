import itertools
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from latentnlp import data
from latentnlp.constraints import PairClassifier, _matching
from latentnlp.constraints._matching import Pairs, best_matchings, matching_by_milp
from latentnlp.core import InputError

CORPUS, KNOWLEDGE = data.samples.sentence_pairs(), data.samples.thesaurus()
seeds = st.integers(0, 10**6)


def two_trees(seed, words, share):
    """Pairs, gains and edge gains. Each word's head comes before it."""
    random = np.random.default_rng(seed)
    heads = [[int(random.integers(-1, n)) if n else -1 for n in range(words)] for _ in "ab"]
    links = [
        x
        for x in itertools.product(range(words), repeat=2)
        if x == (0, 0) or random.random() < share
    ]
    above = [(heads[0][i], heads[1][j]) for i, j in links]
    parents = np.array([links.index(x) if x in links else -1 for x in above])
    pairs = Pairs(np.array([0, len(links)]), *np.array(links).T.copy(), parents)
    return (
        pairs,
        random.normal(0.3, 1, len(links)).round(1),
        random.normal(0.5, 1.5, len(links)).round(1),
    )


def value(on, pairs, gains, edges):
    assert len(set(pairs.left[on])) == len(set(pairs.right[on])) == on.sum()
    return gains @ on + edges @ (on & (pairs.parent >= 0) & on[pairs.parent])


@given(seeds)
def test_the_search_and_milp_find_the_best_of_all_matchings(seed):
    pairs, *_ = problem = two_trees(seed, 4, 0.7)
    options = [[-1, *np.flatnonzero(pairs.left == word)] for word in range(4)]
    listed = (np.isin(range(len(pairs.left)), chosen) for chosen in itertools.product(*options))
    best = max(value(on, *problem) for on in listed if len(set(pairs.right[on])) == on.sum())
    assert value(best_matchings(*problem, np.array([0])), *problem) == pytest.approx(best)
    assert value(matching_by_milp(*pairs[1:], *problem[1:]), *problem) == pytest.approx(best)


@pytest.mark.parametrize("nodes", [1, 20_000])
@pytest.mark.parametrize("seed", range(8))
def test_long_sentences_agree_with_milp_even_if_the_search_gives_up(seed, nodes, monkeypatch):
    monkeypatch.setattr(_matching, "_MOST_NODES", nodes)
    problem = two_trees(seed, 18, 0.3)
    expected = value(matching_by_milp(*problem[0][1:], *problem[1:]), *problem)
    assert value(best_matchings(*problem, np.array([0])), *problem) == pytest.approx(expected)


@given(seeds)
def test_with_no_edges_it_is_an_assignment_problem(seed):
    pairs, gains, edges = two_trees(seed, 6, 1)
    table = np.maximum(gains, 0).reshape(6, 6)
    found = best_matchings(pairs, gains, 0 * edges, np.array([0]))
    assert gains @ found == pytest.approx(table[linear_sum_assignment(table, maximize=True)].sum())


@pytest.fixture(scope="module")
def model():
    return PairClassifier("paraphrase", KNOWLEDGE, C=0.3).fit(CORPUS.train)


def accuracy(model, pairs):
    return np.equal(model.predict(pairs), [pair[2] for pair in pairs]).mean()


def test_edges_and_the_thesaurus_both_help(model):
    plain = [
        [(" ".join(a.words), " ".join(b.words), y) for a, b, y in part]
        for part in (CORPUS.train, CORPUS.test)
    ]
    assert accuracy(model, CORPUS.test) > 0.83
    assert (
        accuracy(PairClassifier("paraphrase", KNOWLEDGE, C=0.3).fit(plain[0]), plain[1])
        < accuracy(model, CORPUS.test) - 0.05
    )
    assert accuracy(PairClassifier(C=0.3).fit(CORPUS.train), CORPUS.test) < 0.7
    assert model.objectives == sorted(model.objectives, reverse=True)


def test_a_score_adds_what_is_deleted_when_nothing_matches(model):
    first = data.ParsedSentence(["the", "boat"], ["DET", "NOUN"], [2, 0], ["det", "root"])
    found, weights = (
        model.align([(first, data.ParsedSentence(["old"], ["ADJ"], [0]))])[0],
        model.weights(),
    )
    deleted = ["a word"] * 3 + ["DET", "NOUN", "ADJ", "edge det"]
    assert found.links == []
    assert found.score == pytest.approx(
        weights["bias"] + sum(weights[f"delete {x}"] for x in deleted) * 10 / 3
    )


def test_entailment_has_a_direction():
    corpus = data.samples.sentence_pairs(entailment=True)
    model = PairClassifier("entailment", KNOWLEDGE, C=0.3).fit(corpus.train)
    shorter = [(a, b) for a, b, label in corpus.test if label and len(b.words) < len(a.words)]
    assert (
        np.mean(model.predict(shorter))
        > 0.8
        > 0.3
        > np.mean(model.predict([(b, a) for a, b in shorter]))
    )


def test_saved_models_open_with_the_same_knowledge(model, tmp_path):
    model.save(path := tmp_path / "model.npz")
    assert PairClassifier.load(path, KNOWLEDGE).align(CORPUS.test) == model.align(CORPUS.test)
    stored = PairClassifier.load(Path(__file__).with_name("PairClassifier_format1.npz"), KNOWLEDGE)
    assert accuracy(stored, CORPUS.test) > 0.83
    with pytest.raises(InputError, match="trained with the sample thesaurus"):
        PairClassifier.load(path)


def test_odd_input(model):
    assert model.predict([]) == []
    assert [x.links for x in model.align([("", ""), ("", "a boat")])] == [[], []]
    with pytest.raises(InputError, match="pair 1 needs"):
        PairClassifier().fit([("a", "b", "yes")])
    with pytest.raises(InputError, match="do not make a tree"):
        model.predict([(data.ParsedSentence(["a", "b"], ["X", "X"], [2, 1]), "a")])
