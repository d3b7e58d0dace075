import itertools
import math
import random
from pathlib import Path

import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM

from latentnlp import data
from latentnlp.core import InputError, Tree
from latentnlp.data import ParsedSentence, TaggedSentence
from latentnlp.induction import (
    GenerativeDMV,
    GenerativeHMM,
    GenerativePCFG,
    migrations,
    parameter_distance,
)
from reference.dependencies import projective_trees

TREES = data.samples.trees().train
GOLD = {
    GenerativeHMM: [TaggedSentence.of(tree.tagged()) for tree in TREES],
    GenerativePCFG: GenerativePCFG.prepared(TREES),
    GenerativeDMV: GenerativeDMV.prepared(data.samples.treebank().train),
}
every_kind = pytest.mark.parametrize("kind", GOLD)


def binary_trees(tags, labels):
    if len(tags) == 1:
        return [Tree(tags[0], (tags[0],))]
    return [
        Tree(label, children)
        for split in range(1, len(tags))
        for children in itertools.product(
            binary_trees(tags[:split], labels), binary_trees(tags[split:], labels)
        )
        for label in labels
    ]


def analyses(model, text):
    if isinstance(model, GenerativeHMM):
        paths = itertools.product(model.labels, repeat=len(text))
        return [TaggedSentence(text, tags) for tags in paths]
    if isinstance(model, GenerativePCFG):
        return binary_trees(text, model.labels)
    return [ParsedSentence(text, text, heads) for heads in projective_trees(len(text))]


def tiny(kind, seed=0, labels="XY"):
    return kind("abc", "" if kind is GenerativeDMV else labels, noise=3, seed=seed)


@every_kind
@pytest.mark.parametrize("seed", range(3))
def test_likelihood_em_and_decoding_agree_with_enumeration(kind, seed):
    model, texts = tiny(kind, seed), [tuple("ab"), tuple("cab"), tuple("abcca")]
    expected, likelihood = np.zeros(len(model.theta)), 0.0
    for text in texts:
        every = analyses(model, text)
        counts = np.array([model.counts([analysis]) for analysis in every])
        chances = (model.theta**counts).prod(1)
        expected += chances @ counts / chances.sum()
        likelihood += math.log(chances.sum())
        assert chances[every.index(model.predict([text])[0])] == pytest.approx(chances.max())
    (after,), blocks = model.em(texts, 1), model._process.blocks
    assert [model.log_likelihood(texts), *after.log_likelihoods] == pytest.approx([likelihood] * 2)
    assert after.theta * np.bincount(blocks, expected)[blocks] == pytest.approx(expected)


def test_the_hmm_has_the_likelihood_of_hmmlearn():
    model = tiny(GenerativeHMM, labels="WXYZ")
    moves, emissions = model.theta[:25].reshape(5, 5), model.theta[25:].reshape(4, 3)
    peer = CategoricalHMM(5, n_features=4)  # the boundary is a state that emits a fourth symbol
    peer.startprob_, peer.transmat_ = moves[0], moves
    peer.emissionprob_ = np.r_[[[0, 0, 0, 1]], np.c_[emissions, np.zeros(4)]]
    text = np.random.default_rng(0).integers(3, size=200)
    ours = model.log_likelihood([["abc"[n] for n in text]])
    assert ours == pytest.approx(peer.score(np.r_[text, 3][:, None]))


@pytest.mark.parametrize("labels", [1, 8, 11])
def test_the_dense_charts_count_the_trees_of_a_long_sentence(labels):
    model = GenerativePCFG("abcdefghijklmnopqrstuvwxyz", map(str, range(labels)), noise=0)
    size, side = 110, labels + 26
    shapes = math.comb(2 * size - 2, size - 1) // size
    wanted = math.log(shapes) + (size - 2) * math.log(labels) - 2 * (size - 1) * math.log(side)
    counts = np.zeros(len(model.theta))
    found = model._counter(np.zeros(size, int), np.array([0, size]))(
        model.theta, np.arange(1), counts
    )
    assert (found, counts.sum()) == pytest.approx((wanted, size))


@every_kind
def test_samples_have_the_analytic_counts_and_give_the_model_back(kind):
    truth, size = kind.supervised(GOLD[kind]), 6000
    examples = truth.sample(size)
    expected, seen = size * truth.expected_counts(), truth.counts(examples)
    assert not seen[expected == 0].any()
    assert np.abs((seen - expected) / np.sqrt(expected + 1)).max() < 6
    assert expected / size == pytest.approx(truth.counts(GOLD[kind]) / len(GOLD[kind]))
    few, many = (truth.restarted().fit(examples[:n]) for n in (100, size))
    assert parameter_distance(truth, many).upper < parameter_distance(truth, few).upper / 4
    assert examples[:50] == truth.sample(50) != truth.sample(50, seed=1)


@every_kind
def test_long_samples_are_drawn_again(kind):
    lengths = list(map(len, kind.inputs(kind.supervised(GOLD[kind]).sample(300, max_length=6))))
    assert (len(lengths), max(lengths)) == (300, 6)


def test_a_model_whose_sentences_never_end_is_reported():
    model = GenerativePCFG("a", "X")
    model.theta = np.array([1.0, 1, 0, 0, 0])
    with pytest.raises(InputError, match="hardly makes"):
        model.sample(1, max_length=20)
    with pytest.raises(InputError, match="no finite mean"):
        model.expected_counts()


@every_kind
def test_em_climbs_and_keeps_exact_zeros(kind):
    text = kind.inputs(GOLD[kind][:100])
    start = kind.supervised(GOLD[kind][:100])
    for begun in (start, start.restarted(), kind.supervised(GOLD[kind][:100], 0.01)):
        *_, last = begun.em(text, 12)
        gains = np.diff(last.log_likelihoods)
        assert gains[0] > 0
        assert gains.min() > -1e-9
        assert ((last.theta == 0) == (begun.theta == 0)).all()


@pytest.mark.parametrize("kind", [GenerativeHMM, GenerativePCFG])
@pytest.mark.parametrize("seed", range(4))
def test_the_bounds_hold_the_best_of_all_renamings(kind, seed):
    truth, other = (kind("abcdefghijkl", "WXYZ", noise=5, seed=2 * seed + n) for n in range(2))
    uses, found = truth.expected_counts(), parameter_distance(truth, other)

    def distance(order):
        return uses @ np.abs(truth.theta - other.permuted(order).theta) / uses.sum()

    least = min(map(distance, itertools.permutations(range(4))))
    assert 0 < found.lower <= least <= found.upper + 1e-12
    assert (found.upper, found.as_named) == pytest.approx(
        (distance(found.order), distance(range(4)))
    )


@pytest.mark.parametrize("kind", [GenerativeHMM, GenerativePCFG])
def test_a_renamed_copy_is_the_same_model(kind):
    truth, text = kind.supervised(GOLD[kind]), kind.inputs(GOLD[kind][:50])
    renamed = truth.permuted(np.random.default_rng(0).permutation(len(truth.labels)))
    found = parameter_distance(truth, renamed)
    assert (found.lower, found.upper) == (0, 0)
    assert found.as_named > 0.1
    assert renamed.log_likelihood(text) == pytest.approx(truth.log_likelihood(text))
    assert kind.accuracy(renamed.predict(text), truth.predict(text)) > 98


@pytest.mark.parametrize(("noise", "seed"), [(0, 0), (5, 1), (5, 2)])
def test_a_planted_relabelling_ranks_first(noise, seed):
    before, draw = GOLD[GenerativeHMM], random.Random(0)

    def changed(tag, following):
        if tag == "JJ" and following == "NN":
            return "NN"
        return draw.choice(["RB", "CC", "IN", "DT"]) if draw.random() < 0.05 else tag

    after = [y._replace(tags=list(map(changed, y.tags, [*y.tags[1:], ""]))) for y in before]
    old, new = ([GenerativeHMM.parts(y) for y in ys] for ys in (before, after))
    found = migrations(old, new, noise=noise, seed=seed)
    assert {move[:3] for move in found[:2]} == {("DT JJ", "DT NN", "=="), ("JJ NN", "NN NN", "==")}
    fresh = sum(len(set(b) - set(a)) for a, b in zip(old, new, strict=True))
    assert sum(move.uses for move in found) == pytest.approx(fresh)


def test_a_migration_says_which_way_its_part_moved():
    tags = "DT", "JJ", "NN"
    old, new = (GenerativeDMV.parts(ParsedSentence(tags, tags, h)) for h in [(3, 3, 0), (2, 3, 0)])
    assert migrations([old], [new]) == [("DT \u2190 NN", "DT \u2190 JJ", "<=", 1.0)]
    assert migrations([old], [old]) == []


def test_trees_are_made_binary(tmp_path):
    text = "(S (NP (DT a) (JJ b) (NN c)) (VP (VP (VB d) (NP (NN e)))) (. .)) (NP (NN f) (. .))"
    (tmp_path / "trees").write_text(text)
    trees = data.read_trees(tmp_path / "trees")
    (found,) = GenerativePCFG.prepared(trees)
    assert str(found) == "(S (NP (DT a) (NP (JJ b) (NN c))) (VP (VB d) (NN e)))"
    (coarse,) = GenerativePCFG.prepared(trees, labels=2)
    assert str(coarse) == str(found).replace("(S", "(OTHER").replace("VP", "OTHER")
    # Two spans are right under one label, and two are wrong.
    assert GenerativePCFG.accuracy([coarse], [found]) == 75
    assert GenerativePCFG.accuracy([binary_trees("vwxyz", "X")[0]], [found]) == 25


def test_punctuation_hands_its_arguments_up():
    tree = ParsedSentence(tuple("a,bc"), ("NN", ",", "NN", "VB"), (4, 1, 2, 0))
    assert [t.heads for t in GenerativeDMV.prepared([tree])] == [(3, 1, 0)]
    assert GenerativeDMV.prepared([tree], max_length=2) == []


@every_kind
def test_a_model_is_stored_and_reads_unknown_symbols(kind, tmp_path):
    model, text = kind.supervised(GOLD[kind][:30]), kind.inputs(GOLD[kind][:30])
    model.save(tmp_path / "model.npz")
    assert kind.load(tmp_path / "model.npz").predict(text) == model.predict(text)
    stored = kind.load(Path(__file__).with_name(f"{kind.__name__}_format1.npz"))
    assert kind.accuracy(stored.predict(text), GOLD[kind][:30]) > 85
    odd = [text[0][-1], "\u732b", text[0][0], text[0][0]]
    assert list(kind.inputs(model.predict([odd]))[0]) == odd
    with pytest.raises(InputError, match="does not know the symbol '\u732b'"):
        next(model.em([odd]))
    with pytest.raises(InputError, match="sentence 2 is empty"):
        next(model.em([text[0], []]))


def test_unprepared_examples_and_unlike_models_are_refused():
    with pytest.raises(InputError, match="prepared"):
        GenerativePCFG.supervised(TREES)
    with pytest.raises(InputError, match="prepared"):
        GenerativeDMV.supervised([ParsedSentence("ab", "ab", (0, 0))])
    with pytest.raises(InputError, match="one example"):
        GenerativeHMM.supervised([])
    with pytest.raises(InputError, match="same kind"):
        parameter_distance(tiny(GenerativeHMM), tiny(GenerativePCFG))
    with pytest.raises(InputError, match="no probability"):
        next(GenerativeHMM.supervised([TaggedSentence("ab", "XY")]).em(["b a"]))
