import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from latentnlp.tagging import EM, MinGreedy, Tagger, WeightedMinimisation
from latentnlp.tagging._minimisation import minimise
from latentnlp.tagging._task import Task
from reference import tagging as reference

TAGS = "ABCD"
NAMES = [*TAGS, "<b>"]
BIGRAMS = list(itertools.product(NAMES, repeat=2))


def corpus(seed, weighted):
    """Weights are eighths, so that sums are exact."""
    random = np.random.default_rng(seed)

    def token(word):
        tags = sorted(random.choice(list(TAGS), random.integers(1, 4), replace=False).tolist())
        return word, {tag: random.integers(1, 9) / 8 if weighted else 1.0 for tag in tags}

    lengths = random.integers(1, 6, random.integers(1, 6))
    return [[token(f"w{random.integers(6)}") for _ in range(length)] for length in lengths]


def run(sentences, kind, seed=0, tagged=()):
    task = Task([[word for word, _ in s] for s in sentences], {"": list(TAGS)}, tagged)
    weights = csr_array([[tags.get(t, 0.0) for t in TAGS] for s in sentences for _, tags in s])
    bigrams, paths = minimise(task, weights, kind, seed)
    return [(NAMES[a], NAMES[b]) for a, b in bigrams], task.raw.named(paths, NAMES)


@given(
    st.integers(0, 10**6), st.sampled_from([WeightedMinimisation(), MinGreedy(), MinGreedy(False)])
)
def test_every_choice_is_the_best_by_a_count_from_scratch(seed, kind):
    weighted = kind == WeightedMinimisation()
    sentences = corpus(seed, weighted)
    order, _ = run(sentences, kind, seed)
    used = set()
    for step, choice in enumerate(order):
        chosen = order[:step]
        live = [s for s in sentences if not reference.paths(s, chosen)]
        assert live
        novelty = {b: len(reference.pairs(live, b) - used) for b in BIGRAMS}
        for gain in (reference.cover, reference.holes):
            gains = {
                b: sum(gain(s, chosen, b, weighted) for s in live)
                for b in BIGRAMS
                if b not in chosen
            }
            if any(gains.values()):
                seen = {"<b>", *itertools.chain(*chosen)}
                keys = {
                    b: (g / (1 + novelty[b]),)
                    if weighted
                    else (g, -len(set(b) - seen), -novelty[b])[: 3 if kind.tie_break else 1]
                    for b, g in gains.items()
                }
                assert keys[choice] == max(keys.values())
                break
        used |= reference.pairs(live, choice)
    assert all(reference.paths(s, order) for s in sentences)


@given(st.integers(0, 10**6))
def test_each_sentence_keeps_the_best_path_of_the_moment_it_got_one(seed):
    sentences = corpus(seed, weighted=True)
    order, stored = run(sentences, WeightedMinimisation())
    for sentence, path in zip(sentences, stored, strict=True):
        first = next(
            filter(None, (reference.paths(sentence, order[:n]) for n in itertools.count()))
        )
        weights = {
            p: math.prod(t[tag] for (_, t), tag in zip(sentence, p, strict=True)) for p in first
        }
        assert weights[tuple(path)] == pytest.approx(max(weights.values()))


@pytest.mark.parametrize("seed", range(8))
def test_the_greedy_set_is_no_smaller_than_the_true_minimum_nor_far_above_it(seed):
    sentences = corpus(seed, weighted=False)
    options = [(n, p) for n, s in enumerate(sentences) for p in reference.paths(s, BIGRAMS)]
    one_each = [[0] * 25 + [n == m for m, _ in options] for n in range(len(sentences))]
    uses = [
        [-(b == c) for c in BIGRAMS]
        + [n == m and b in itertools.pairwise(("<b>", *p, "<b>")) for m, p in options]
        for n in range(len(sentences))
        for b in BIGRAMS
    ]
    cost = np.append(np.ones(25), np.zeros(len(options)))
    rules = [LinearConstraint(one_each, 1, 1), LinearConstraint(uses, ub=0)]
    least = round(milp(cost, constraints=rules, integrality=1, bounds=Bounds(0, 1)).fun)
    order, paths = run(sentences, MinGreedy())
    on_paths = {b for path in paths for b in itertools.pairwise(["<b>", *path, "<b>"])}
    assert on_paths <= set(order)
    assert least <= len(on_paths) <= 2 * least


def test_a_gap_of_two_edges_is_closed_though_no_edge_is_a_hole():
    sentence = [("a", {"A": 1}), ("b", {"A": 1, "B": 1}), ("c", {"C": 1}), ("d", {"C": 1, "D": 1})]
    given_first = [(["x", "y"], ["A", "_"]), (["y", "x", "x", "y"], ["_", "B", "C", "_"])]
    given_first += [(["y", "x"], ["_", "D"])]
    order, paths = run([sentence], MinGreedy(), tagged=given_first)
    assert set(order[:3]) == {("<b>", "A"), ("B", "C"), ("D", "<b>")}
    assert tuple(paths[0]) in reference.paths(sentence, order)


def test_figure_1():
    dictionary = {"The": "DT", "boy": "NN", "sees": "VB", "a": ["DT", "FW"], "dog": "NN"}

    def orders(tie_break):
        settings = {"propagation": None, "minimisation": MinGreedy(tie_break), "learner": EM(2)}
        taggers = (Tagger(**settings, final=None, seed=seed) for seed in range(30))
        return [t.fit(["The boy sees a dog"], dictionary).trace.bigrams for t in taggers]

    careful, careless = orders(True), orders(False)
    assert {order[0] for order in careful + careless} == {("DT", "NN")}
    assert not any(("VB", "FW") in order for order in careful)
    assert any(("VB", "FW") in order for order in careless)
