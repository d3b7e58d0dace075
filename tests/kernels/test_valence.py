import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from latentnlp.kernels import Dependencies
from reference.dependencies import projective_trees, valence_uses

SHAPES = (3,), (3, 2, 2, 2), (3, 2, 3)
SENTENCES = st.lists(st.integers(0, 2), min_size=1, max_size=6)


def weights(seed, zeros=0.0):
    random = np.random.default_rng(seed)
    return [random.random(shape) * (random.random(shape) >= zeros) for shape in SHAPES]


def listed(tags, theta):
    return {
        heads: math.prod(theta[part][index] for part, index in valence_uses(tags, heads))
        for heads in projective_trees(len(tags))
    }


@given(SENTENCES, st.integers(0, 99), st.sampled_from([0, 0.2]))
def test_every_verb_agrees_with_the_list_of_trees(tags, seed, zeros):
    theta, batch = weights(seed, zeros), Dependencies(tags, [0, len(tags)], 3)
    trees = listed(tags, theta)
    total, found = sum(trees.values()), batch.expected_counts(*theta)
    counts, arcs = [np.zeros(shape) for shape in SHAPES], np.zeros((len(tags), len(tags) + 1))
    for heads, weight in trees.items() if total else ():
        arcs[range(len(tags)), heads] += weight / total
        for part, index in valence_uses(tags, heads):
            counts[part][index] += weight / total
    assert np.exp([*found.log_partitions, *batch.log_partition(*theta)]) == pytest.approx(total)
    assert batch.marginals(*theta) == pytest.approx(arcs)
    for ours, wanted in zip(found, counts, strict=False):
        assert ours == pytest.approx(wanted)

    (top,), best = batch.top_k(*theta, 5), batch.argmax(*theta)
    ranked = sorted(filter(None, trees.values()), reverse=True)[:5]
    assert np.exp(top.log_weights) == pytest.approx(ranked)
    assert [trees[tuple(heads)] for heads in top.paths] == pytest.approx(ranked)
    assert len(set(map(tuple, top.paths))) == len(ranked)
    assert best.paths[0].tolist() == (top.paths[0].tolist() if total else [-1] * len(tags))


def test_samples_follow_the_posterior():
    tags, theta, draws = [0, 1, 2, 0], [part + 0.5 for part in weights(1)], 3000
    batch = Dependencies(tags * draws, np.arange(draws + 1) * 4, 3)
    seen = Counter(map(tuple, batch.sample(*theta, np.random.default_rng(0))))
    trees = listed(tags, theta)
    expected = [draws * weight / sum(trees.values()) for weight in trees.values()]
    assert chisquare([seen[heads] for heads in trees], expected).pvalue > 0.001


@pytest.mark.parametrize("weight", [1e-9, 1e9])
def test_long_sentences_neither_underflow_nor_overflow(weight):
    size = 120
    theta = np.ones(1), np.ones((1, 2, 2, 2)), np.full((1, 2, 1), weight)
    found = Dependencies([0] * size, [0, size], 1).expected_counts(*theta)
    trees = math.comb(3 * size - 2, size - 1) // size
    assert found.log_partitions[0] == pytest.approx(math.log(trees) + (size - 1) * math.log(weight))
    assert found.arguments.sum() == pytest.approx(size - 1)


def test_an_empty_sentence_has_no_tree():
    batch, theta = Dependencies([1], [0, 0, 1], 3), weights(0)
    assert batch.log_partition(*theta)[0] == -math.inf
    assert [heads.tolist() for heads in batch.argmax(*theta).paths] == [[], [0]]
    assert [h.tolist() for h in batch.sample(*theta, np.random.default_rng(0))] == [[], [0]]


def test_bad_arguments_are_refused():
    batch, (roots, stops, arguments) = Dependencies([1], [0, 1], 3), weights(0)
    with pytest.raises(ValueError, match="from 0 to 2"):
        Dependencies([3], [0, 1], 3)
    with pytest.raises(ValueError, match="stops must have the shape"):
        batch.log_partition(roots, stops[:2], arguments)
    with pytest.raises(ValueError, match="not negative"):
        batch.log_partition(-roots, stops, arguments)
    with pytest.raises(IndexError):
        batch.expected_counts(roots, stops, arguments, [1])
