import itertools
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from latentnlp.kernels import Charts
from latentnlp.kernels._pcfg_loops import WORD
from latentnlp.kernels._subsymbols import Refinement, inside_outside
from reference.grammars import trees

seeds = st.integers(0, 10**6)
EVERY_RULE = np.array(list(itertools.product(range(3), range(3), range(-1, 3))))


def problem(seed):
    random = np.random.default_rng(seed)
    length, chain = random.integers(1, 5), int(random.integers(3))
    rules = random.permutation(EVERY_RULE)[: 9 if length < 4 or not chain else 6]
    weights, leaves = (
        random.random(len(rules)),
        random.random((length, 3)) * (random.random((length, 3)) < 0.7),
    )
    listed = list(itertools.islice(trees(rules.tolist(), leaves, 0, 0, length, chain), 3001))
    if len(listed) > 3000:
        return problem(seed + 1)
    totals = np.array(
        [weights[used].prod() * math.prod(leaves[x] for x in words) for _, used, words in listed]
    )
    return Charts(rules, 3, chain=chain), (weights, leaves), listed, totals


@given(seeds)
def test_sums_and_best_trees_match_enumeration(seed):
    charts, inputs, listed, totals = problem(seed)
    rules, leaves = np.zeros(len(inputs[0])), np.zeros(inputs[1].shape)
    marginals = np.zeros((len(leaves), len(leaves) + 1, 3))
    for (nodes, used, words), chance in zip(listed, totals / (totals.sum() or 1), strict=True):
        np.add.at(rules, used, chance)
        np.add.at(leaves, tuple(np.transpose(words)), chance)
        np.add.at(marginals, tuple(np.transpose(nodes)[[1, 2, 0]]), chance)
    found = charts.expected_counts(*inputs)
    assert math.exp(charts.log_partition(*inputs)) == pytest.approx(totals.sum())
    assert found.log_partition == charts.log_partition(*inputs)
    for ours, theirs in [
        (found.rules, rules),
        (found.leaves, leaves),
        (charts.marginals(*inputs), marginals),
    ]:
        np.testing.assert_allclose(ours, theirs, atol=1e-12)
    weight_of = {tuple(nodes): total for (nodes, *_), total in zip(listed, totals, strict=True)}
    for k, best in [(1, charts.argmax(*inputs)), (7, charts.top_k(*inputs, 7))]:
        keys = [tuple(map(tuple, tree.tolist())) for tree in best.paths]
        assert len(set(keys)) == len(keys)
        np.testing.assert_allclose(np.exp(best.log_weights), np.sort(totals)[::-1][:k])
        np.testing.assert_allclose([weight_of[key] for key in keys], np.exp(best.log_weights))


def test_samples_follow_the_weights():
    charts, inputs, listed, totals = next(p for p in map(problem, range(99)) if 8 < len(p[2]) < 40)
    drawn = Counter(
        tuple(map(tuple, x.tolist()))
        for x in charts.sample(*inputs, np.random.default_rng(0), 4000)
    )
    np.testing.assert_allclose(
        [drawn[tuple(x[0])] / 4000 for x in listed], totals / totals.sum(), atol=0.025
    )


def test_a_long_sentence_does_not_underflow():
    length, charts = 150, Charts([(0, 0, 0)], 1)
    catalan = math.log(math.comb(2 * length - 2, length - 1) // length)
    found = charts.expected_counts([0.5], np.full((length, 1), 1e-9))
    assert found.log_partition == pytest.approx(
        catalan + (length - 1) * math.log(0.5) + length * math.log(1e-9)
    )
    assert found.rules == pytest.approx([length - 1])


@pytest.mark.parametrize(
    "call",
    [
        lambda: Charts([(0, 1, 2)], 2),
        lambda: Charts([(0, 0, 0)], 1).argmax([1, 1], np.ones((2, 1))),
        lambda: Charts([(0, 0, 0)], 1).argmax([np.nan], np.ones((2, 1))),
        lambda: Charts([(0, 0, 0)], 1).argmax([1], np.ones((2, 2))),
    ],
)
def test_bad_arguments_never_reach_compiled_code(call):
    with pytest.raises(ValueError, match="must"):
        call()


@given(seeds, st.booleans())
def test_subsymbols_on_a_forest_match_the_grammar_with_every_subsymbol_spelled_out(seed, sparse):
    charts, (weights, leaves), listed, _ = problem(seed)
    if not listed:
        return
    random, sizes, firsts = np.random.default_rng(seed), np.array([1, 2, 3, 1]), [0, 1, 3, -1]
    forest, rules = charts._forest(weights, leaves, 0.0)[0], charts.rules.tolist()
    places = list(map(tuple, np.argwhere(leaves).tolist()))
    for edge in np.flatnonzero(forest.rules == WORD):
        symbol, start, _ = forest.nodes[forest.owners[edge]]
        forest.rules[edge] = len(rules) + places.index((start, symbol))
    shapes = rules + [[symbol, -1, -1] for _, symbol in places]
    cells = [list(np.ndindex(*sizes[shape])) for shape in shapes]
    starts, flat = np.cumsum([0, *map(len, cells)]), np.vstack(cells)
    fine = flat + np.repeat(np.take(firsts, shapes), np.diff(starts), 0)
    values, cut = random.random(len(flat)), starts[len(rules)]
    words = np.repeat([place for place, _ in places], np.diff(starts)[len(rules) :]), fine[cut:, 0]
    fine_leaves, counts = np.zeros((len(leaves), 6)), np.zeros(len(values))
    fine_leaves[words] = values[cut:]
    expected = Charts(fine[:cut], 6, chain=charts._tables.layers - 1).expected_counts(
        values[:cut], fine_leaves
    )
    grammar = Refinement(sizes[:3], starts, values, flat[: None if sparse else 0])
    total, chances = inside_outside(forest, np.array([0, len(forest.nodes)]), grammar, counts)
    assert total[0] == pytest.approx(expected.log_partition)
    np.testing.assert_allclose(
        counts * values, np.append(expected.rules, expected.leaves[words]), atol=1e-12
    )
    real = forest.rules >= 0
    by_rule = np.bincount(forest.rules[real], chances[real], len(shapes))
    np.testing.assert_allclose(by_rule, np.add.reduceat(counts * values, starts[:-1]), atol=1e-12)
