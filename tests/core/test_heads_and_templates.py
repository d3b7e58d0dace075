import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from latentnlp.core import InputError, projectivize
from latentnlp.core._heads import flaw
from latentnlp.core._templates import FeatureIndex, Templates
from latentnlp.kernels._hashing import hashed
from reference.dependencies import ancestors, crossing, forests


def test_lifting_every_forest_of_five_words():
    for heads in forests(5):
        lifted = projectivize(heads)
        assert not crossing(lifted)
        assert crossing(heads) or lifted == heads
        assert all(head in ancestors(heads, word) for word, head in enumerate(lifted, 1))
        assert heads.count(0) > 1 or lifted.count(0) == 1


def test_only_forests_have_no_flaw():
    sound = {heads for heads in itertools.product(range(-1, 6), repeat=4) if not flaw(heads)}
    assert sound == set(forests(4))


@given(st.lists(st.text(max_size=3), max_size=300), st.integers(1, 2))
def test_the_index_counts_as_a_dictionary_does(words, least):
    kept = [word for word in dict.fromkeys(words) if words.count(word) >= least]
    matrix = FeatureIndex(hashed(words), least).matrix(hashed([*words, "none such"])[:, None])
    assert matrix.toarray().tolist() == [[w == k for k in kept] for w in [*words, "none such"]]


def test_keys_are_equal_just_when_the_template_and_its_values_are():
    templates = Templates(["bias", "x[0] x[1]", "x[1] x[0]", "x[0..1]", "size"])
    rows = list(itertools.product(range(-1, 3), range(-1, 3), range(2)))
    values = ["a", "b", "a", "outside"]
    keys = templates.keys(np.array(rows), templates.table(3, lambda _: hashed(values[:3])))
    named = [
        [0, (1, values[a], values[b]), (2, values[b], values[a]), values[a], values[b], (4, size)]
        for a, b, size in rows
    ]
    pairs = set(zip(keys.ravel().tolist(), itertools.chain(*named), strict=True))
    assert len(pairs) == len({key for key, _ in pairs}) == len({name for _, name in pairs})


@pytest.mark.parametrize("texts", ["word[0]", [], ["word[0"], ["word[2..1]"]])
def test_bad_templates_are_refused(texts):
    with pytest.raises(InputError, match="template"):
        Templates(texts)
