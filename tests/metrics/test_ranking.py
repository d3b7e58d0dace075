import itertools

import numpy as np
import pytest
import pytrec_eval
from hypothesis import given
from hypothesis import strategies as st

from latentnlp import data
from latentnlp.core import InputError
from latentnlp.metrics import ranking_counts, ranking_scores


@given(st.lists(st.booleans(), min_size=1, max_size=12).filter(any), st.integers(0, 10**6))
def test_with_no_ties_it_is_trec_eval(labels, seed):
    scores = np.random.default_rng(seed).permutation(len(labels)) * 1.0
    judge = pytrec_eval.RelevanceEvaluator(
        {"q": {str(n): int(x) for n, x in enumerate(labels)}}, {"map", "recip_rank", "P_1"}
    )
    peer = judge.evaluate({"q": {str(n): x for n, x in enumerate(scores.tolist())}})["q"]
    found = ranking_scores(*ranking_counts([scores], [labels]).sum(0))
    assert found == pytest.approx((peer["map"], peer["recip_rank"], peer["P_1"]))


@given(st.lists(st.tuples(st.integers(0, 2), st.booleans()), min_size=1, max_size=5))
def test_ties_give_the_mean_over_all_orders(candidates):
    scores, labels = zip(*candidates, strict=True)
    broken = [
        np.add(scores, np.divide(order, 10)) for order in itertools.permutations(range(len(scores)))
    ]
    expected = ranking_counts(broken, [labels] * len(broken)).mean(0)
    np.testing.assert_allclose(ranking_counts([scores], [labels])[0], expected)


@pytest.mark.parametrize(
    "load",
    [
        data.samples.answer_candidates,
        pytest.param(data.trec_qa, marks=pytest.mark.real_data("trecqa")),
    ],
)
def test_a_constant_score_gives_chance_though_the_right_candidates_come_first(load):
    labels, random = [each.correct for each in load().test], np.random.default_rng(0)
    in_order = ranking_counts([-np.arange(len(x)) for x in labels], labels)
    constant = ranking_counts([np.zeros(len(x)) for x in labels], labels)
    shuffled = ranking_counts([random.random(len(x)) for x in labels * 40], labels * 40)
    assert in_order.mean(0)[0] == 1
    np.testing.assert_allclose(constant.mean(0), shuffled.mean(0), atol=0.025)
    assert constant.mean(0)[0] < 0.45


def test_an_excluded_candidate_is_a_miss_and_nan_is_an_error():
    assert ranking_counts([[-np.inf, -np.inf]], [[True, False]]).tolist() == [[0, 0, 0, 1]]
    with pytest.raises(InputError, match="query 1"):
        ranking_counts([[np.nan]], [[True]])
