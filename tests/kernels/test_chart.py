import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from latentnlp.kernels import ChartGrammar, top_derivations
from reference.chart import derivations

STATES = 3
states = st.integers(0, STATES - 1)
# Whole-number weights make ties common and sums exact.
rule_sets = st.dictionaries(
    st.tuples(states, states, st.integers(-1, STATES - 1)), st.integers(-4, -1), max_size=7
)


@given(rule_sets, st.integers(1, 4), st.integers(0, 10**6), st.integers(1, 25))
def test_k_best_is_the_head_of_the_enumeration(rule_set, n, seed, k):
    rules = [(*rule, float(weight)) for rule, weight in rule_set.items()]
    terminals = np.random.default_rng(seed).choice([-np.inf, -1, -3], (STATES, n + 1, n + 1))
    floor = -11
    expected = {items: score for score, items in derivations(rules, terminals, 0, 0, n, floor)}

    found = top_derivations(ChartGrammar.build(STATES, rules), terminals, 0, k)

    trees = [
        tuple(map(tuple, found.items[a:b].tolist())) for a, b in itertools.pairwise(found.offsets)
    ]
    above = [
        (score, tree) for score, tree in zip(found.scores, trees, strict=True) if score >= floor
    ]
    assert [score for score, _ in above] == sorted(expected.values(), reverse=True)[:k]
    assert all(expected[tree] == score for score, tree in above)
    assert len(set(trees)) == len(trees)


def test_a_cycle_that_costs_nothing_still_ends():
    grammar = ChartGrammar.build(2, [(0, 1, -1, 0.0), (1, 0, -1, 0.0)])
    terminals = np.full((2, 2, 2), -np.inf)
    terminals[1, 0, 1] = -2
    found = top_derivations(grammar, terminals, 0, 3)
    assert found.scores.tolist() == [-2, -2, -2]
    assert np.diff(found.offsets).tolist() == [2, 4, 6]


@pytest.mark.parametrize(
    "rule", [(0, 2, -1, -1.0), (0, -1, 1, -1.0), (0, 1, -1, 0.5), (0, 1, 1, np.nan)]
)
def test_rules_that_would_read_out_of_bounds_or_diverge_are_refused(rule):
    with pytest.raises(ValueError, match="rule"):
        ChartGrammar.build(2, [rule])


def test_terminals_of_the_wrong_shape_are_refused():
    with pytest.raises(ValueError, match="shape"):
        top_derivations(ChartGrammar.build(2, []), np.zeros((1, 3, 3)), 0, 1)
