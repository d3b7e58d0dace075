import itertools
import math
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy.special import betaln

from latentnlp import data, metrics
from latentnlp.core import InputError, Tree
from latentnlp.core._constituents import binarised
from latentnlp.induction import BayesianHMM, BayesianSegmenter, FragmentGrammar, Sampler
from latentnlp.induction.sampling import _fragments, _word_loops
from latentnlp.kernels._subsymbols import inside_outside
from reference.grammars import fragments, urn

SWEEPS = 30_000


def check_frequencies(steps, key, joint):
    """The sampler's long run against the enumerated posterior, and its own scores too."""
    seen = Counter()
    for step in steps:
        if not seen[state := key(step)] and len(seen) < 100:
            assert step.log_probability() == pytest.approx(math.log(joint[state]))
        seen[state] += 1
    posterior = np.array(list(joint.values())) / sum(joint.values())
    found = np.array([seen[state] for state in joint]) / seen.total()
    # Independent draws would be off by 0.4 times this sum.
    assert abs(found - posterior).sum() / 2 < 0.8 * np.sqrt(posterior / SWEEPS).sum()


@pytest.mark.parametrize("kind", ["token", "type", "sentence"])
@pytest.mark.parametrize(
    ("texts", "longest"), [(["aaaa", "abab", "ab"], 4), (["aaaaaa", "", "aaa"], 3)]
)
def test_the_segmenter_draws_from_the_posterior(kind, texts, longest):
    whole, edges, joint = "".join(texts), np.cumsum([0, *map(len, texts)]), {}
    for cuts in itertools.product([False, True], repeat=len(whole) + 1):
        words = [whole[a:b] for a, b in itertools.pairwise(np.flatnonzero(cuts))]
        if all(cuts[edge] for edge in edges) and max(map(len, words)) <= longest:
            draws = [(0, word) for word in words]
            joint[bytes(cuts)] = urn(
                draws, 8, lambda _, w: 0.3 * 0.7 ** (len(w) - 1) / len(set(whole)) ** len(w)
            )
    model = BayesianSegmenter(
        Sampler(kind, SWEEPS, 0.5, skip=False), alpha=8, stop=0.3, max_length=longest
    )
    check_frequencies(model.passes(texts), lambda step: step._run[0].cuts.tobytes(), joint)


@pytest.mark.parametrize("kind", ["token", "type"])
@pytest.mark.parametrize(("texts", "states"), [(["a a b", "a b"], 3), (["a a a a a", "b a a"], 2)])
def test_the_hmm_draws_from_the_posterior(kind, texts, states):
    words, joint = [None, *(word for text in texts for word in [*text.split(), None])], {}
    for path in itertools.product(*(range(states) if word else [states] for word in words)):
        draws = [(("move", a), b) for a, b in itertools.pairwise(path)]
        draws += [(("emit", k), word) for k, word in zip(path, words, strict=True) if word]
        joint[path] = urn(draws, 2, lambda name, _: 1 / (states + 1 if name[0] == "move" else 2))
    model = BayesianHMM(Sampler(kind, SWEEPS, 0.5, skip=False), states, alpha=2)
    check_frequencies(model.passes(texts), lambda step: tuple(step._state.states.tolist()), joint)


def chain(depth):
    return Tree("X", (Tree("X", ("a",)), chain(depth - 1))) if depth else Tree("X", ("a",))


def fragment_joint(trees, alpha, stop):
    """By the cuts of each tree's nodes in preorder, the root's left out."""
    binary = [binarised(tree, markov=True) for tree in trees]
    rules = Counter(f for tree in binary for f in fragments(tree, itertools.repeat(True)))
    totals = Counter(rule[0] for rule in rules.elements())

    def base(_, fragment):
        label, *parts = fragment
        chance = rules[label, *(x if isinstance(x, str) else x[:1] for x in parts)] / totals[label]
        inner = (x for x in parts if not isinstance(x, str))
        return chance * math.prod(stop if len(x) == 1 else (1 - stop) * base(_, x) for x in inner)

    joint, sites = {}, sum(len(list(tree.preorder())) - 1 for tree in binary)
    for cuts in itertools.product([False, True], repeat=sites):
        each = iter(cuts)
        joint[cuts] = urn(
            [(f[0], f) for tree in binary for f in fragments(tree, each)], alpha, base
        )
    return joint


def cuts_of(step):
    nodes, state = step._run
    return tuple(state.cuts[nodes.parents >= 0].tolist()[::-1])


@pytest.mark.parametrize("kind", ["token", "type"])
@pytest.mark.parametrize("trees", [[chain(4)], [chain(1), chain(2)]])
def test_the_fragment_grammar_draws_from_the_posterior(kind, trees):
    model = FragmentGrammar(
        Sampler(kind, SWEEPS, 0.5, skip=False), alpha=3, stop=0.6, resample=False
    )
    check_frequencies(model.passes(trees), cuts_of, fragment_joint(trees[::-1], 3, 0.6))


def test_hyperparameters_are_drawn_from_their_posterior():
    trees = [Tree("A", (Tree("B", ("b",)),))] * 3 + [Tree("A", (Tree("C", ("c",)),))] * 2
    model, random = FragmentGrammar(Sampler(sweeps=0)).fit(trees), np.random.default_rng(0)
    nodes, state = model._run
    parent, tag = (nodes.symbols[n] for n in (1, 0))
    drawn = []
    for _ in range(4000):
        _fragments._resample(nodes, state, random)
        drawn.append((state.alphas[parent], math.exp(state.log_stops[tag, 1])))
    alpha, b, c = np.ix_(np.arange(0.25, 900, 0.5), *[np.arange(0.0125, 1, 0.025)] * 2)
    first, second = alpha * 0.6 * b, alpha * 0.4 * c
    density = (
        first
        * (first + 1)
        * (first + 2)
        * second
        * (second + 1)
        * np.exp(betaln(alpha, 5) - alpha / 100)
    )
    expected = [(density * x).sum() / density.sum() for x in (alpha, b)]
    np.testing.assert_allclose(np.mean(drawn, 0), expected, rtol=0.06)


def test_the_parser_uses_the_mean_grammar_given_the_sample():
    trees, alpha, stop = [chain(2), chain(2), chain(3)], 2.0, 0.6
    model = FragmentGrammar(Sampler("token", 3, 0.5), alpha=alpha, stop=stop, resample=False).fit(
        trees
    )
    (nodes, state), treebank = model._run, model._treebank
    _, forest, offsets = type(treebank).of(trees, markov=True, least=2)
    tops, counts = _fragments._distinct(state)
    known, totals = (
        dict(zip(state.keys[tops].tolist(), counts, strict=True)),
        _fragments._totals(nodes, state),
    )
    found, expected = inside_outside(forest, offsets[:2], model._refined(), np.empty(0))[0], 0.0
    for cuts in itertools.product([False, True], repeat=offsets[1] - 1):
        state.cuts[: offsets[1] - 1] = cuts
        _fragments.refresh(nodes, state)
        expected += math.prod(
            (known.get(int(state.keys[n]), 0) + alpha * math.exp(state.bases[n]))
            / (totals[nodes.symbols[n]] + alpha)
            for n in np.flatnonzero(state.cuts[: offsets[1]])
        )
    assert found[0] == pytest.approx(math.log(expected))


@pytest.mark.parametrize("seed", range(6))
def test_a_move_never_changes_its_own_block(seed):
    model = BayesianSegmenter(Sampler(sweeps=0, eta=0.6, seed=seed)).fit(
        ["a" * 12, "ababab", "aab"]
    )
    state, sites = model._run[0], np.zeros(30, np.int64)

    def block(pivot):
        places = np.flatnonzero(state.cuts)
        start, end = places[places < pivot][-1], places[places > pivot][0]
        whole = state.numbers[end - 1, end - start - 1]
        return sites[: _word_loops.block_of(state, pivot, start, end, whole, sites)].tolist()

    for pivot in set(range(21)) - {0, 12, 18}:
        chosen, before = block(pivot), state.cuts.copy()
        assert pivot in chosen
        for values in itertools.product([False, True], repeat=len(chosen)):
            state.cuts[chosen] = values
            assert block(pivot) == chosen
        state.cuts[:] = before


def test_the_toy_of_section_2():
    def model(kind, eta, sweeps):
        return BayesianSegmenter(Sampler(kind, sweeps, eta), alpha=3, base=lambda word: 1 / 3)

    scores = [model("type", eta, 0).fit(["ab"] * 1000).log_probability() for eta in (0, 1)]
    assert scores == pytest.approx([-13.125, -1396.778], abs=1e-3)
    after = {
        kind: model(kind, 1, 1).fit(["ab"] * 1000).lexicon.get("a", 0)
        for kind in ("token", "type", "greedy")
    }
    assert after["token"] > 900 > 10 > after["type"] >= after["greedy"] == 0


@pytest.mark.parametrize("kind", ["type", "token", "annealed", "greedy"])
def test_running_counts_equal_a_recount(kind):
    sampler, text = Sampler(kind, 5, 0.5), data.samples.english(100).text
    segmenter, hmm = BayesianSegmenter(sampler).fit(text), BayesianHMM(sampler, 6).fit(text)
    assert segmenter.lexicon == Counter(itertools.chain(*segmenter.sample()))
    moves = Counter(pair for path in hmm.sample() for pair in itertools.pairwise([6, *path, 6]))
    assert moves == {pair: n for pair, n in np.ndenumerate(hmm._state.moves) if n}
    grammar = FragmentGrammar(sampler).fit(data.samples.trees().train[:60])
    running = grammar.log_probability()
    _fragments.refresh(*grammar._run)
    assert grammar.log_probability() == pytest.approx(running)


def test_saved_models_open(tmp_path):
    words, text = data.samples.utterances().sentences, data.samples.english(300)
    for model, sentences in [
        (BayesianSegmenter(Sampler(sweeps=30)), words),
        (BayesianHMM(states=20), text.text),
    ]:
        model.fit(sentences).save(tmp_path / "model.npz")
        assert type(model).load(tmp_path / "model.npz").predict(sentences) == model.predict(
            sentences
        )
    stored = BayesianSegmenter.load(Path(__file__).with_name("BayesianSegmenter_format1.npz"))
    assert (
        metrics.precision_recall(*metrics.segment_counts(stored.predict(words), words).sum(0)).f1
        > 50
    )
    assert ["".join(x) for x in stored.predict(["", "th\u00e9 \u732b"])] == ["", "th\u00e9\u732b"]
    found = BayesianHMM.load(Path(__file__).with_name("BayesianHMM_format1.npz")).predict(text.text)
    assert (
        metrics.many_to_one(itertools.chain(*found), (t for s in text.sentences for t in s.tags))
        > 50
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Sampler("tokens"), "Did you mean token"),
        (lambda: BayesianHMM(Sampler("sentence")), "segmentation only"),
        (lambda: BayesianHMM("type"), "expected a Sampler"),
        (lambda: BayesianSegmenter().fit([" "]), "some text"),
        (lambda: BayesianSegmenter().predict(["a"]), "not been trained"),
        (lambda: FragmentGrammar().fit(["(S (N a))"]), "list of trees"),
    ],
)
def test_mistakes_are_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()
