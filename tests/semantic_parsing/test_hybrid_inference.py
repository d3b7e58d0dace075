"""The dynamic programs against enumeration."""

import math
from collections import Counter

import numpy as np
import pytest

from latentnlp.core import Meaning, Production
from latentnlp.semantic_parsing import HybridTreeModel
from latentnlp.semantic_parsing.hybrid_tree import _layout
from latentnlp.semantic_parsing.hybrid_tree._features import tree_features
from latentnlp.semantic_parsing.hybrid_tree._inside_outside import expectations
from latentnlp.semantic_parsing.hybrid_tree._training import make_batch
from reference import hybrid_trees as naive

PRODUCTIONS = [
    Production("S", ("f(", ")"), ("S",)),
    Production("S", ("f(", ")"), ("N",)),
    Production("S", ("g(", ", ", ")"), ("S", "N")),
    Production("S", ("s",)),
    Production("N", ("n",)),
    Production("N", ("m",)),
]
MEANINGS = [m for size in range(1, 5) for m in naive.meanings(PRODUCTIONS, "S", size)]
SYMBOLS = ["a", "b", "c", "Y", "Z", "END"]


def random_examples(seed, lengths=(2, 7)):
    random = np.random.default_rng(seed)
    return [
        (tuple(random.choice(list("abc"), random.integers(*lengths)).tolist()), m)
        for m in MEANINGS * 2
    ]


@pytest.fixture(scope="module", params=["I", "II", "III"])
def model(request):
    return HybridTreeModel(request.param, iterations=2).fit(random_examples(0))


def test_inside_and_viterbi(model):
    probability = naive.scorer(model)
    for words, meaning in random_examples(0)[: len(MEANINGS)]:
        scores = sorted(filter(None, map(probability, naive.trees(words, meaning))), reverse=True)
        assert model.log_probability(words, meaning) == pytest.approx(math.log(sum(scores)))
        best = model.align(words, meaning, k=20)
        assert [p for p, _ in best] == pytest.approx(np.log(scores[:20]))
        assert [math.log(probability(tree)) for _, tree in best] == pytest.approx(
            np.log(scores[:20])
        )
        assert {tree.meaning for _, tree in best} == {meaning}


@pytest.mark.parametrize("sentence", ["a", "b a", "c a b", "a b b c"])
def test_top_k_over_all_meanings(model, sentence):
    words, probability = tuple(sentence.split()), naive.scorer(model)
    found = model.top_trees(words, 15)
    sizes = [len(list(tree.meaning.preorder())) for _, tree in found]
    limit = 5
    everything = (m for size in range(1, limit + 1) for m in naive.meanings(PRODUCTIONS, "S", size))
    scores = [probability(tree) for m in everything for tree in naive.trees(words, m)]
    expected = np.log(sorted(filter(None, scores), reverse=True))

    # Unary cycles make the trees endless. Those small enough to list must come in the same order.
    small = [p for (p, _), size in zip(found, sizes, strict=True) if size <= limit]
    assert len(small) >= 5
    assert small == pytest.approx(expected[: len(small)])
    assert (expected[len(small) :] <= found[-1].log_probability + 1e-6).all()
    assert [math.log(probability(t)) for _, t in found] == pytest.approx([p for p, _ in found])
    assert len({tree for _, tree in found}) == 15


def test_expected_counts(model):
    inference, probability = model._inference, naive.scorer(model)
    inventory = inference.fitted.inventory
    names = dict(enumerate(["END", "Y", "Z", "?", *inventory.words]))
    for words, meaning in random_examples(0)[: len(MEANINGS)]:
        example = inventory.encode(words, meaning)
        rows = inference._rows(example.words)[example.productions]
        found = expectations(
            make_batch([example]), rows.ravel(), inference.patterns[example.productions]
        )
        emitted, patterns = Counter(), Counter()
        for node, counts in enumerate(found.emissions.reshape(rows.shape)):
            production = inventory.productions[example.productions[node]]
            for context, symbol, count in zip(*_layout.events(example.words), counts, strict=True):
                emitted[names[symbol], production, names[context].replace("END", "BEGIN")] += count
            patterns.update({(n, production): c for n, c in enumerate(found.patterns[node])})

        expected = +naive.expected_counts([(words, meaning)], probability)
        assert dict(+emitted) == pytest.approx(
            {k[1:]: c for k, c in expected.items() if k[0] == "theta"}
        )
        by_number = {
            (_layout.pattern_number(k[1]), k[2]): c for k, c in expected.items() if k[0] == "phi"
        }
        assert dict(+patterns) == pytest.approx(by_number)
        assert sum(c for key, c in emitted.items() if key[0] in "abc") == pytest.approx(len(words))


def test_an_em_update_is_the_normalised_counts_mixed_by_function_symbol():
    """Model II's first update starts from Model I, so both ends of it can be seen."""
    examples = random_examples(1, lengths=(2, 5))
    trained = HybridTreeModel("II", iterations=1).fit(examples)
    counts = naive.expected_counts(examples, naive.scorer(trained.with_variant("I")))

    def relative_frequency(symbol, group, context):
        totals = {s: sum(counts["theta", s, p, context] for p in group) for s in SYMBOLS}
        return totals[symbol] / (sum(totals.values()) or 1)

    for production in PRODUCTIONS:
        group = [p for p in PRODUCTIONS if p.function and p.function == production.function]
        for context in ["BEGIN", *SYMBOLS[:-1]]:
            for symbol in SYMBOLS:
                own = relative_frequency(symbol, [production], context)
                shared = relative_frequency(symbol, group or [production], context)
                assert trained.theta(symbol, production, context) == pytest.approx(
                    (own + shared) / 2
                )
        patterns = {k[1]: c for k, c in counts.items() if k[0] == "phi" and k[2] == production}
        for pattern, count in patterns.items():
            assert trained.phi(pattern, production) == pytest.approx(count / sum(patterns.values()))


def test_model_three_is_the_mean(model):
    one, two, three = (
        model.with_variant(v).theta("a", PRODUCTIONS[2], "b") for v in ("I", "II", "III")
    )
    assert one != two
    assert three == pytest.approx((one + two) / 2)


def test_rho_sums_to_one_over_the_category_that_a_slot_takes(model):
    slots = [(None, 0, "S"), *((p, n, c) for p in PRODUCTIONS for n, c in enumerate(p.arguments))]
    for parent, slot, category in slots:
        fitting = [model.rho(p, parent, slot) for p in PRODUCTIONS if p.category == category]
        assert sum(fitting) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(3))
def test_likelihood_never_falls_without_smoothing(seed):
    curves = HybridTreeModel(iterations=25, sharing=0).fit(random_examples(seed)).log_likelihoods
    steps = np.diff(curves["I"] + curves["II"])
    assert steps.min() > -1e-8
    assert steps.sum() > 10


def test_a_sentence_too_improbable_for_a_float_is_still_learned():
    words, leaf = [f"w{n}" for n in range(150)], Meaning(PRODUCTIONS[3])
    model = HybridTreeModel("I", iterations=2).fit([(words, leaf)])
    assert model.log_probability(words, leaf) == pytest.approx(151 * math.log(1 / 151))


def test_reranker_features_overlap_as_the_named_features_do(model):
    words = ("a", "b", "c", "a", "b")
    forest = model._inference.forest(words, 40)
    keys, offsets = tree_features(forest, model._inference.fitted.inventory.encode_words(words))
    ours = [part.tolist() for part in np.split(keys, offsets[1:-1])]
    named = [naive.features(tree) for _, tree in model.top_trees(words, 40)]
    assert len(named) == 40
    assert [len(part) for part in ours] == [len(part) for part in named]
    assert [len(set(a) & set(b)) for a in ours for b in ours] == [
        len(a & b) for a in named for b in named
    ]
