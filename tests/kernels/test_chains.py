import itertools
import os
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp
from scipy.stats import chisquare

from latentnlp.kernels import Chains
from reference.sequences import chain_paths


def case(seed, states, lengths, density):
    """The last symbol allows every state, so dense and sparse steps alternate."""
    random = np.random.default_rng(seed)
    allowed = random.random((3, states)) < density
    allowed[-1] = True
    transitions = random.random((states + 1,) * 2) * (random.random((states + 1,) * 2) < 0.85)
    emissions = random.random(allowed.shape) * allowed
    sentences = [random.integers(3, size=length) for length in lengths]
    chains = Chains(np.concatenate(sentences), np.cumsum([0, *lengths]), allowed)
    listed = [chain_paths(sentence, transitions, emissions) for sentence in sentences]
    return chains, (transitions, emissions[allowed]), sentences, listed


cases = st.builds(
    case,
    st.integers(0, 10**6),
    st.sampled_from([1, 2, 3, 9, 18]),
    st.lists(st.integers(0, 3), min_size=1, max_size=3),
    st.sampled_from([0.1, 0.5, 1.0]),
)


@given(cases)
def test_sums_equal_enumeration(drawn):
    chains, weights, sentences, listed = drawn
    size = chains.states
    moves, emits, marginals = np.zeros((size + 1, size + 1)), np.zeros((3, size)), []
    for sentence, paths in zip(sentences, listed, strict=True):
        marginals.append(np.zeros((len(sentence), size)))
        total = sum(paths.values())
        for path, weight in paths.items():
            for move in itertools.pairwise([size, *path, size]):
                moves[move] += weight / total
            for t, state in enumerate(path):
                emits[sentence[t], state] += weight / total
                marginals[-1][t, state] += weight / total

    counts = chains.expected_counts(*weights)
    totals = [sum(paths.values()) for paths in listed]
    np.testing.assert_allclose(np.exp(chains.log_partition(*weights)), totals)
    np.testing.assert_allclose(np.exp(counts.log_partitions), totals)
    np.testing.assert_allclose(counts.transitions, moves)
    np.testing.assert_allclose(counts.emissions, emits[chains.entry_symbols, chains.entry_states])
    np.testing.assert_allclose(chains.marginals(*weights), np.concatenate(marginals))


@given(cases)
def test_best_paths_equal_enumeration(drawn):
    chains, weights, _, listed = drawn
    best, top = chains.argmax(*weights), chains.top_k(*weights, 7)
    for number, paths in enumerate(listed):
        ranked = sorted(paths.values(), reverse=True)[:7]
        np.testing.assert_allclose(np.exp(top[number].log_weights), ranked)
        np.testing.assert_allclose([paths[tuple(path)] for path in top[number].paths], ranked)
        assert len({tuple(path) for path in top[number].paths}) == len(ranked)
        assert np.exp(best.log_weights[number]) == pytest.approx(max(ranked, default=0))
        if paths:
            assert paths[tuple(best.paths[number])] == pytest.approx(ranked[0])
        else:
            assert (best.paths[number] == -1).all()


def test_samples_follow_the_posterior():
    _, weights, (sentence,), (paths,) = case(3, 3, [4], 1.0)
    copies = Chains(np.tile(sentence, 40_000), np.arange(40_001) * 4, np.ones((3, 3)))
    drawn = Counter(map(tuple, copies.sample(*weights, np.random.default_rng(0))))
    expected = np.array(list(paths.values()))
    assert len(paths) > 20
    assert drawn.keys() <= paths.keys()
    assert chisquare([drawn[p] for p in paths], expected * 40_000 / expected.sum()).pvalue > 0.01


def test_ten_thousand_steps_are_stable():
    random = np.random.default_rng(0)
    transitions, emissions = random.random((10, 10)), 1e-30 * random.random((5, 9))
    symbols = random.integers(5, size=10_000)
    alpha = np.log(transitions[9, :9] * emissions[symbols[0]])
    for symbol in symbols[1:]:
        alpha = logsumexp(alpha[:, None] + np.log(transitions[:9, :9] * emissions[symbol]), axis=0)

    chains, weights = Chains(symbols, [0, 10_000], emissions), (transitions, emissions.ravel())
    expected = logsumexp(alpha + np.log(transitions[:9, 9]))
    assert chains.log_partition(*weights)[0] == pytest.approx(expected, rel=1e-12)
    np.testing.assert_allclose(chains.marginals(*weights).sum(1), 1)
    assert chains.expected_counts(*weights).transitions.sum() == pytest.approx(10_001)
    assert (chains.top_k(*weights, 2)[0].paths[0] == chains.argmax(*weights).paths[0]).all()
    assert chains.sample(*weights, random)[0].min() == 0


def test_a_state_that_fits_well_but_cannot_be_reached_gives_no_nan():
    transitions = np.zeros((10, 10))
    transitions[0, 0] = transitions[1, 1] = transitions[9, 0] = transitions[:2, 9] = 1
    chains = Chains(np.zeros(500), [0, 500], np.ones((1, 9)))
    counts = chains.expected_counts(transitions, [1e-9, *[1] * 8])
    np.testing.assert_allclose(counts.emissions, [500, *[0] * 8])
    assert counts.transitions.sum() == pytest.approx(501)


def test_what_would_read_outside_an_array_is_refused():
    chains = Chains([0, 1], [0, 2], np.ones((2, 2)))
    with pytest.raises(ValueError, match="symbols must be"):
        Chains([2], [0, 1], np.ones((2, 2)))
    with pytest.raises(ValueError, match="offsets must end"):
        Chains([0], [0, 5], np.ones((2, 2)))
    with pytest.raises(ValueError, match="emissions must have the shape"):
        chains.argmax(np.ones((3, 3)), np.ones(3))
    with pytest.raises(IndexError, match="no such sequence"):
        chains.expected_counts(np.ones((3, 3)), np.ones(4), which=[1])


PROBE = """
import numpy as np
from latentnlp.kernels import Chains
from latentnlp.translation import Aligner
random = np.random.default_rng(0)
chains = Chains(random.integers(4, size=30), [0, 12, 30], np.ones((4, 19)))
print(chains.expected_counts(random.random((20, 20)), random.random(76)).transitions.tolist())
pairs = [(list("abcdefghijk"), list("zyxwvutsr")), (list("abc"), list("zyq"))]
print(Aligner(iterations=2, warm_up=1).fit(pairs).posteriors(pairs)[0].forward.tolist())
from latentnlp.induction import GenerativeDMV, GenerativePCFG, SoundChangeModel
for model in GenerativeDMV("ab"), GenerativePCFG("ab", "STUVWXYZ"):
    print(next(model.em(["a b b a", "b a"])).theta.tolist(), model.predict(["a b a"]))
words = [{"a": "pata", "b": "bada"}, {"r": "tap", "a": "ta", "b": "dap"}]
print(SoundChangeModel("((a,b)m)r", iterations=1, sweeps=1).fit(words).changes("b"))
"""


def test_the_vector_code_gives_the_same_bits_as_plain_python_which_checks_bounds():
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", PROBE], env=os.environ | {"NUMBA_DISABLE_JIT": off}
        )
        for off in "01"
    }
    assert len(outputs) == 1


@given(cases)
def test_filtering_equals_enumeration_of_each_prefix(drawn):
    chains, (transitions, emissions), sentences, listed = drawn
    dense, endless = np.zeros((3, chains.states)), transitions.copy()
    dense[chains.entry_symbols, chains.entry_states], endless[:, -1] = emissions, 1
    rows = iter(chains.filtered(transitions, emissions))
    for sentence, whole in zip(sentences, listed, strict=True):
        for end in range(1, len(sentence) + 1):
            paths, wanted = chain_paths(sentence[:end], endless, dense), np.zeros(chains.states)
            for path, weight in paths.items() if whole else ():
                wanted[path[-1]] += weight / sum(paths.values())
            np.testing.assert_allclose(next(rows), wanted, atol=1e-12)
