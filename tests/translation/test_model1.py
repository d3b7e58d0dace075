import numpy as np
import pytest
from nltk.translate import AlignedSent, IBMModel1

from latentnlp.translation import ibm_model1


def test_model1_equals_nltk():
    random, null = np.random.default_rng(0), 6
    sources = [random.integers(6, size=random.integers(1, 5)) for _ in range(30)]
    # NLTK miscounts a target word that a sentence repeats, so none is repeated.
    targets = [random.permutation(8)[: random.integers(1, 6)] for _ in range(30)]
    bitext = [AlignedSent(t.tolist(), s.tolist()) for s, t in zip(sources, targets, strict=True)]
    theirs = IBMModel1(bitext, 7).translation_table

    ours = ibm_model1([np.append(s, null) for s in sources], targets, (7, 8), 7).todok()

    assert len(ours) > 40
    for (source, target), p in ours.items():
        assert p == pytest.approx(theirs[target][None if source == null else source])


def test_a_word_outside_the_vocabulary_is_refused():
    with pytest.raises(ValueError, match="invalid entry"):
        ibm_model1([np.array([2])], [np.array([0])], (2, 2), 1)
