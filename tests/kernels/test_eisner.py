import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from latentnlp.kernels import best_projective_tree
from reference.dependencies import crossing, forests, projective_trees


def test_the_two_listings_of_trees_agree():
    listed = {heads for heads in forests(5) if heads.count(0) == 1 and not crossing(heads)}
    assert sorted(listed) == sorted(projective_trees(5))


@given(st.integers(1, 6), st.integers(0, 10**6))
def test_the_best_tree_equals_enumeration(size, seed):
    scores = np.random.default_rng(seed).normal(size=(size, size + 1))
    best = max(projective_trees(size), key=lambda heads: scores[range(size), heads].sum())
    assert tuple(best_projective_tree(scores)) == best


@pytest.mark.parametrize("value", [np.nan, -np.inf, 0.0])
def test_any_scores_give_a_tree(value):
    assert tuple(best_projective_tree(np.full((4, 5), value))) in projective_trees(4)


def test_the_shape_is_checked():
    with pytest.raises(ValueError, match="shape"):
        best_projective_tree(np.zeros((3, 3)))
