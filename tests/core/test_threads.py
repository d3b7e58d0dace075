import numpy as np
import pytest

from latentnlp.core._threads import in_slices


@pytest.mark.parametrize("size", [0, 5, 1_000_003])
def test_slices_cover_each_element_once(size):
    visits = np.zeros(size, np.int8)
    in_slices(lambda part: np.add(visits[part], 1, out=visits[part]), size, 3)
    assert (visits == 1).all()
