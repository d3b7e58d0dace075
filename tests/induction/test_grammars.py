import itertools
import math
from pathlib import Path

import nltk
import numpy as np
import pytest
from scipy.special import digamma, gammaln

from latentnlp import data, metrics
from latentnlp.core import InputError, Tree
from latentnlp.core._constituents import binarised
from latentnlp.induction import FragmentGrammar, LatentGrammar, Sampler
from latentnlp.induction.grammar import _estimates
from latentnlp.induction.grammar._refined import _Layout
from latentnlp.induction.grammar._treebank import Treebank, shape_of
from reference.grammars import urn

CORPUS = data.samples.trees()
TEST = CORPUS.test[:60]


def f1(grammar, **options):
    found = grammar.predict([tree.words() for tree in TEST], **options)
    return metrics.precision_recall(*metrics.bracket_counts(found, TEST).sum(0)).f1


def productions(trees):
    return [p for tree in trees for p in nltk.Tree.fromstring(str(binarised(tree))).productions()]


def test_with_one_subsymbol_it_is_the_treebank_grammar_of_nltk():
    trees = CORPUS.train[:80]
    ours = LatentGrammar(1, "em", iterations=2, least=1).fit(trees)
    peer = nltk.induce_pcfg(nltk.Nonterminal("ROOT"), productions(trees))
    assert sorted(ours._refined().weights) == pytest.approx(
        sorted(p.prob() for p in peer.productions())
    )
    for words in [tree.words() for tree in trees if len(tree.words()) < 9][:8]:
        best = next(nltk.ViterbiParser(peer).parse(words))
        assert ours._treebank.viterbi(words)[1] == pytest.approx(math.log(best.prob()))


@pytest.mark.parametrize(("estimator", "top_level"), [("em", False), ("hdp", False), ("hdp", True)])
def test_the_objective_never_falls(estimator, top_level):
    grammar = LatentGrammar(4, estimator, alpha=2, top_level=top_level, iterations=40).fit(
        CORPUS.train[:100]
    )
    assert np.diff(grammar.objectives).min() > -1e-5
    assert grammar.objectives[-1] > grammar.objectives[0] + 100


def test_with_one_subsymbol_the_bound_is_the_marginal_likelihood():
    rules = productions(trees := CORPUS.train[:4])
    kinds = [(p.lhs(), 0 if p.is_lexical() else len(p)) for p in rules]
    total = 0.0
    for symbol in {symbol for symbol, _ in kinds}:
        own = [kind for kind in kinds if kind[0] == symbol]
        total += math.log(urn(own, len(set(own)), lambda *_, own=own: 1 / len(set(own))))
        for kind in set(own):
            draws = [(kind, p) for k, p in zip(kinds, rules, strict=True) if k == kind]
            size = len(set(draws))
            total += math.log(urn(draws, 1 if kind[1] else size, lambda *_, size=size: 1 / size))
    assert LatentGrammar(1, "hdp", iterations=2, least=1).fit(trees).objectives == pytest.approx(
        [total]
    )


def test_mean_field_weights_and_divergence():
    counts, priors = np.array([3.0, 0, 0.2, 1e-14, 7]), np.array([0.5, 0.01, 2])
    groups, kinds = np.array([0, 0, 0, 1, 1], np.int32), np.array([0, 1, 2, 0, 1], np.int32)
    found, before = _estimates.mean_field(counts, groups, kinds, priors), priors[kinds]
    after, before_sums, after_sums = (
        before + counts,
        np.bincount(groups, before),
        np.bincount(groups, before + counts),
    )
    expected = digamma(after) - digamma(after_sums)[groups]
    np.testing.assert_allclose(found.weights, np.exp(expected))
    np.testing.assert_allclose(found.log_sums, np.bincount(kinds, expected))
    normalisers = (gammaln(after_sums) - gammaln(before_sums)).sum() - (
        gammaln(after) - gammaln(before)
    ).sum()
    assert found.divergence == pytest.approx(normalisers + counts @ expected)


def test_the_top_level_gradient_and_step():
    layout, random = (
        _Layout(Treebank.of(CORPUS.train[:5], False, 1)[0], 3),
        np.random.default_rng(0),
    )
    level, kinds = layout.top_level(4.0)
    beta = np.concatenate([random.dirichlet([4] * size) for size in layout.sizes])
    priors = 4 * beta[level.first] * beta[level.second]
    np.testing.assert_allclose(np.bincount(layout.rows, priors[kinds]), 4)
    log_sums = layout.mean_field(5 * random.random(len(kinds)), kinds, priors)[1]

    def value(point):
        return _estimates.beta_objective(level, log_sums, point)[0]

    differences = [
        (value(beta + step) - value(beta - step)) / 2e-6 for step in 1e-6 * np.eye(len(beta))
    ]
    np.testing.assert_allclose(
        _estimates.beta_objective(level, log_sums, beta)[1], differences, rtol=1e-4, atol=1e-4
    )
    better, gain = _estimates.better_beta(level, log_sums, beta)
    np.testing.assert_allclose(np.add.reduceat(better, level.offsets[:-1]), 1)
    assert 0 < gain == pytest.approx(value(better) - value(beta))


def test_the_hdp_finds_planted_subsymbols_and_em_keeps_them_all():
    pairs = itertools.product("1234", "abcd", "abcd")
    trees = [Tree("S", (Tree("X", (a + n,)), Tree("X", (b + n,)))) for n, a, b in pairs] * 15
    sparse, full = (
        LatentGrammar(10, name, alpha=1, iterations=100).fit(trees) for name in ("hdp", "em")
    )
    assert sum(share > 0.01 for share in full.shares()["X"]) == 10
    assert 4 <= sum(share > 0.01 for share in sparse.shares()["X"]) <= 8
    assert all(len({word[1] for word in words}) <= 1 for words in sparse.words("X"))
    assert sparse.size() < full.size() / 2


@pytest.mark.parametrize(
    "make", [lambda: LatentGrammar(4, iterations=30), lambda: FragmentGrammar(Sampler(sweeps=20))]
)
def test_grammars_parse_and_open_again(make, tmp_path):
    grammar = make().fit(CORPUS.train)
    grammar.save(tmp_path / "model.npz")
    assert f1(type(grammar).load(tmp_path / "model.npz")) == f1(grammar) > 90
    assert min(f1(grammar, decoder="plain"), f1(grammar, decoder="viterbi")) > 80
    assert (
        f1(type(grammar).load(Path(__file__).with_name(f"{type(grammar).__name__}_format1.npz")))
        > 80
    )
    assert grammar.predict([". . \u732b ."])[0].words() == [".", ".", "\u732b", "."]
    with pytest.raises(InputError, match="sentence 2 has 0 words"):
        grammar.predict(["he works .", ""])


def test_weights_that_do_not_fit_the_rules_are_refused(tmp_path):
    grammar = LatentGrammar(2, iterations=1).fit(CORPUS.train[:5])
    grammar._refinement.sizes[1] = 9
    grammar.save(tmp_path / "model.npz")
    with pytest.raises(InputError, match="damaged"):
        LatentGrammar.load(tmp_path / "model.npz")


def test_there_are_fifty_shapes():
    endings = ["x", "s", "ed", "ing", "ly", "ion", "er", "al"]
    words = [
        case(f"re{mark}{end}")
        for case in (str.lower, str.capitalize, str.upper)
        for mark in ("", "-")
        for end in endings
    ]
    assert len(set(map(shape_of, [*words, "12", "1-2"]))) == 50
