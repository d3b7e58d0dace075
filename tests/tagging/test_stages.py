"""Each stage against its formula, worked out by other means."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM

from latentnlp import data
from latentnlp.core import Atom, Functor, parse_category
from latentnlp.tagging import EM, MEMM, CategoryPrior, Propagation, Tagger
from latentnlp.tagging._features import TEMPLATES, VIEWS
from reference import tagging as reference

RAW = ["the dog walks", "the man walks the dog", "a cat walks"]
DICTIONARY = {"the": ["D"], "a": ["D"], "dog": ["N", "V"], "walks": ["N", "V"], "man": ["N"]}
BARE = {"propagation": None, "minimisation": None, "final": None}


def hmm(dictionary=DICTIONARY, tagged=(), raw=RAW, **settings):
    tagger = Tagger(**BARE | settings).fit(raw, dictionary, tagged)
    return tagger, tagger.trace.transitions, tagger.trace.emissions


def enumerated(transitions, emissions, words):
    return {
        tags: math.prod(transitions.loc[pair] for pair in itertools.pairwise(["<b>", *tags, "<b>"]))
        * math.prod(emissions.loc[pair] for pair in zip(words, tags, strict=True))
        for tags in itertools.product(emissions.columns, repeat=len(words))
    }


def test_the_informed_start():
    _, transitions, emissions = hmm(learner=None)
    known = {"D": 4 + 2, "N": 3 / 2 + 4 / 2 + 2, "V": 3 / 2 + 4 / 2}
    openness = {"D": 2**2 * known["D"], "N": 3**2 * known["N"], "V": 2**2 * known["V"]}
    for tag, weight in openness.items():
        cat = 2 * weight / sum(openness.values())
        assert emissions.loc["cat", tag] == pytest.approx(cat / (cat + known[tag]))
    assert emissions.loc["the", "N"] == 0
    assert transitions.loc["N"].tolist() == [0.25] * 4


def test_an_em_pass_is_the_enumerated_posterior_plus_the_tagged_counts():
    tagged = [(["a", "man", "walks"], ["D", "N", "V"])]
    _, *start = hmm(tagged=tagged, learner=None)
    tagger, transitions, emissions = hmm(tagged=tagged, learner=EM(1))
    moves, emits, likelihood = Counter(), Counter(), 0
    weighted = [(tagged[0][0], {("D", "N", "V"): 1.0})]
    for words, found in weighted + [(s.split(), enumerated(*start, s.split())) for s in RAW]:
        likelihood += math.log(sum(found.values()))
        for tags, p in found.items():
            for pair in itertools.pairwise(["<b>", *tags, "<b>"]):
                moves[pair] += p / sum(found.values())
            for pair in zip(words, tags, strict=True):
                emits[pair] += p / sum(found.values())
    assert tagger.trace.log_likelihoods == pytest.approx([likelihood])
    for (a, b), count in moves.items():
        assert transitions.loc[a, b] == pytest.approx(count / sum(moves[a, c] for c in transitions))
    for (word, tag), count in emits.items():
        total = sum(emits[other, tag] for other in emissions.index)
        assert emissions.loc[word, tag] == pytest.approx(count / total)
    best = enumerated(transitions, emissions, RAW[1].split())
    assert tuple(tagger.predict(RAW)[1]) == max(best, key=best.get)


def test_em_follows_hmmlearn_when_a_full_stop_stands_for_its_missing_end_state():
    corpus = data.samples.english(60)
    dictionary = data.tag_dictionary(corpus.sentences) | {"the": ["DT", "NN"], "of": ["IN", "JJ"]}
    _, transitions, emissions = hmm(dictionary, raw=corpus.text, learner=EM(1))
    tagger, _, later = hmm(dictionary, raw=corpus.text, learner=EM(4))
    peer = CategoricalHMM(len(tagger.tags), init_params="", n_iter=3, tol=0)
    moves = transitions.to_numpy()[:-1, :-1] + 1e-200
    peer.startprob_, peer.transmat_ = transitions.to_numpy()[-1, :-1], moves / moves.sum(1)[:, None]
    peer.emissionprob_ = emissions.to_numpy().T
    tokens = emissions.index.get_indexer([word for words in corpus.text for word in words])
    peer.fit(tokens[:, None], list(map(len, corpus.text)))
    assert later.to_numpy() == pytest.approx(peer.emissionprob_.T, abs=1e-8)
    assert np.diff(tagger.trace.log_likelihoods).min() > 0


def test_one_count_smoothing():
    tagged = [("the dog", "D N"), ("the man", "D N"), ("a dog", "D N")]
    _, transitions, emissions = hmm({}, tagged, ["the cat"], start="tagged", learner=None)
    slots = 6 + 5 + 1  # the tokens, the words, and one for any other word
    assert emissions.loc["dog", "N"] == pytest.approx((2 + 3 / slots) / (3 + 1), rel=1e-4)
    assert emissions.loc["cat", "D"] == pytest.approx((1 / slots) / (3 + 1), rel=1e-4)
    assert 0 < transitions.loc["D", "D"] < 1e-5


def test_propagation_solves_the_graph_of_figure_1():
    raw = [s.split() for s in ("A dog barks .", "The dog walks .", "The man walks .")]
    dictionary = {"The": ["D"], "walks": ["N", "V"], "man": ["N"], ".": ["P"]}
    tagged, classes = (["A", "cat"], ["D", "_"]), {"dog": ["noun", "verb"], "cat": ["noun"]}
    analyses = {"barks": ["bark+V+3", "bark+N"], "walks": ["walk+V"]}
    links = []
    for s, words in enumerate([*raw, tagged[0]]):
        for n, (before, word, after) in enumerate(
            zip([0, *words], words, [*words[1:], 0], strict=False)
        ):
            links += [((s, n), feature) for feature in (word, ("prev", before), ("next", after))]
    for word in {word for words in [*raw, tagged[0]] for word in words}:
        links += {(word, affix) for n in (1, 2) for affix in [("p", word[:n]), ("s", word[-n:])]}
    sizes = Counter(feature for _, feature in links)
    weights = {link: 1 / sizes[link[1]] for link in links}
    weights |= {(w, ("c", c)): 1 / len(found) for w, found in classes.items() for c in found}
    weights |= {("barks", ("m", m)): 1 / 4 for m in ("bark", "V", "3", "N")}
    weights |= {("walks", ("m", m)): 1 / 2 for m in ("walk", "V")}
    number = {node: n for n, node in enumerate(dict.fromkeys(itertools.chain(*weights)))}
    edges, seeds = np.zeros((len(number),) * 2), np.zeros((len(number), 4))
    for (a, b), weight in weights.items():
        edges[number[a], number[b]] = edges[number[b], number[a]] = weight
    for node, tags in (dictionary | {(3, 0): ["D"]}).items():
        seeds[number[node], list(map("DNPV".index, tags))] = 1 / len(tags)
    solved = reference.adsorption(edges, seeds)

    settings = Propagation(2, analyses, lambda word: classes.get(word, []))
    trace = Tagger(propagation=settings).fit(raw, dictionary, [tagged]).trace
    for s, words in enumerate(raw):
        for n, word in enumerate(words):
            shares = dict(
                zip("DNPV", solved[number[s, n]] / solved[number[s, n]].sum(), strict=True)
            )
            listed = (dictionary | {"A": ["D"]}).get(word, "DNPV")
            kept = {tag: p for tag, p in shares.items() if p >= 0.1 and tag in listed}
            expected = {tag: p / sum(kept.values()) for tag, p in kept.items()}
            assert trace.propagated[s][n] == pytest.approx(expected, abs=1e-5)


def test_a_token_that_no_label_reaches_gets_the_open_tags():
    found = Tagger(propagation=Propagation(0)).fit(["cat"], DICTIONARY).trace.propagated
    openness = {"D": 2**2 * 2, "N": 3**2 * 2, "V": 2**2 * 1}
    assert found == [[pytest.approx({t: w / 30 for t, w in openness.items()})]]


def test_an_analyser_that_finds_nothing_changes_nothing():
    corpus = data.samples.tagging()
    dictionary = data.tag_dictionary(corpus.train, commonest=50)
    plain, empty = (
        Tagger(propagation=Propagation(analyser=analyser)).fit(corpus.raw, dictionary).trace
        for analyser in (None, lambda _: [])
    )
    assert plain.propagated == empty.propagated
    assert plain.auto_tagged == empty.auto_tagged


def test_a_wide_beam_finds_the_enumerated_best_sequence():
    tagged = [("the dog walks", "D N V"), ("walks please the man", "N V D N")]
    tagger = Tagger(final=MEMM(beam=9)).fit(tagged=tagged)
    memm = tagger._model.final
    memm.weights[:] = np.random.default_rng(0).normal(size=memm.weights.shape) / 2

    def log_probability(words, tags):
        total, before = 0, [3, 3, *tags]
        for n, tag in enumerate(tags):
            places, start = [], 0
            for view, by in TEMPLATES:
                values = memm.values[view]
                value = len(values) + 1
                if 0 <= n + by < len(words):
                    value = values.numbers.get(VIEWS[view](words[n + by]), len(values))
                places, start = [*places, start + value], start + len(values) + 2
            places += [start + before[n + 1], start + 4 * (1 + before[n]) + before[n + 1]]
            scores = sum(memm.weights[row] for row in memm.rows[places] if row >= 0)
            total += scores[tag] - np.log(np.exp(scores).sum())
        return total

    for words in itertools.permutations(["the", "Cat", "walks", "man"]):
        best = max(itertools.product(range(3), repeat=4), key=lambda t: log_probability(words, t))
        assert tagger.predict([words]) == [["DNV"[tag] for tag in best]]


def test_the_category_grammar_is_slightly_deficient():
    chances, prior = {Atom("s"): 0.25, Atom("n"): 0.75}, CategoryPrior()
    categories, totals = set(chances), []
    for _ in range(3):
        totals.append(sum(prior.probability(category, chances) for category in categories))
        parts = itertools.product(categories, "/\\", categories)
        categories = {*chances, *itertools.starmap(Functor, parts)}
    assert totals[0] == pytest.approx(0.6)
    assert totals[0] < totals[1] < totals[2] < 1
    modifier, other = (prior.probability(parse_category(c), chances) for c in ("n/n", r"s\n"))
    assert (modifier, other) == pytest.approx(
        (0.4 * 0.5 * 0.8 * 0.45, 0.4 * 0.5 * 0.2 * 0.15 * 0.45)
    )


def test_the_transition_prior_by_hand():
    lexicon = {"the": ["np/n"], "dog": ["n"], "walks": ["n", r"s\np"]}
    raw = ["the dog walks", "the cat walks"]
    _, plain, _ = hmm(lexicon, raw=raw, start=CategoryPrior(False, False, False), learner=None)
    small = np.array([1, 1 / 3, 1 / 3, 1]) / (8 / 3)  # n, np/n, s\np and the end
    assert plain.loc["np/n"].tolist() == pytest.approx((small + np.array([19, 1, 19, 1]) / 40) / 2)
    _, counted, emissions = hmm(lexicon, raw=raw, start=CategoryPrior(unigram=0), learner=None)
    after_noun = [0.05 * 0.6 / 0.7, 0.05 * 0.1 / 0.7, 0.95 * 0.6 / 1.7, 0.95 * 1.1 / 1.7]
    assert counted.loc["n"].tolist() == pytest.approx(after_noun)
    assert emissions.loc["dog", "n"] / emissions.loc["walks", "n"] == pytest.approx(1.1 / 1.05)


def test_a_category_that_nothing_combines_with_still_has_a_distribution():
    _, transitions, _ = hmm({"a": ["x/y"]}, raw=["a a"], start=CategoryPrior(), learner=None)
    assert transitions.sum(axis=1).tolist() == pytest.approx([1, 1])
