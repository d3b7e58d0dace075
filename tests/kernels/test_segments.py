from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from latentnlp.kernels import Segments
from reference.sequences import segmentations


@given(
    st.integers(0, 10**6), st.lists(st.integers(0, 7), min_size=1, max_size=3), st.integers(1, 4)
)
def test_every_verb_equals_enumeration(seed, lengths, longest):
    random, offsets = np.random.default_rng(seed), np.cumsum([0, *lengths])
    labels = random.integers(-1, 6, size=(offsets[-1], longest))
    weights = random.random(6) * (random.random(6) < 0.9), random.random(longest)
    lattice = Segments(labels, offsets, 6)
    best, top = lattice.argmax(*weights), lattice.top_k(*weights, 5)

    marginals, totals = np.zeros(labels.shape), []
    for number, start in enumerate(offsets[:-1]):
        listed = segmentations(labels[start : offsets[number + 1]], *weights)
        totals.append(sum(listed.values()))
        for cuts, weight in listed.items():
            for end, length in zip(np.cumsum(cuts), cuts, strict=True):
                marginals[start + end - 1, length - 1] += weight / totals[-1]
        ranked = sorted(listed.values(), reverse=True)[:5]
        np.testing.assert_allclose(np.exp(top[number].log_weights), ranked)
        np.testing.assert_allclose([listed[tuple(cuts)] for cuts in top[number].paths], ranked)
        assert len({tuple(cuts) for cuts in top[number].paths}) == len(ranked)
        assert listed.get(tuple(best.paths[number]), 0) == pytest.approx(max(ranked, default=0))

    counts = lattice.expected_counts(*weights)
    by_label = np.bincount(labels.ravel() + 1, marginals.ravel(), 7)[1:]
    np.testing.assert_allclose(np.exp(lattice.log_partition(*weights)), totals)
    np.testing.assert_allclose(lattice.marginals(*weights), marginals)
    np.testing.assert_allclose(counts.labels, by_label)
    np.testing.assert_allclose(counts.lengths, marginals.sum(0))


def test_samples_follow_the_posterior():
    random = np.random.default_rng(0)
    labels, weights = random.integers(4, size=(6, 3)), (0.5 + random.random(4), np.ones(3))
    listed = segmentations(labels, *weights)
    copies = Segments(np.tile(labels, (20_000, 1)), np.arange(20_001) * 6, 4)
    drawn = Counter(map(tuple, copies.sample(*weights, random)))
    expected = np.array(list(listed.values()))
    assert chisquare([drawn[c] for c in listed], expected * 20_000 / expected.sum()).pvalue > 0.01


def test_ten_thousand_steps_count_the_fibonacci_numbers():
    lattice, weights = Segments(np.zeros((10_000, 2)), [0, 10_000], 1), ([1.0], [1e-40, 1e-80])
    expected = 10_001 * np.log((1 + 5**0.5) / 2) - np.log(5) / 2 + 10_000 * np.log(1e-40)
    assert lattice.log_partition(*weights)[0] == pytest.approx(expected, rel=1e-12)
    assert lattice.expected_counts(*weights).lengths @ [1, 2] == pytest.approx(10_000)


def test_a_label_with_no_weight_is_refused():
    with pytest.raises(ValueError, match="from -1 to 1"):
        Segments([[2]], [0, 1], 2)
