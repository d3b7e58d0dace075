"""IBM Model 1 (Brown et al. 1993): each target word comes from any one source word."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from latentnlp.core._ragged import offsets_of
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._jit import compiled


def ibm_model1(
    sources: Sequence[Ints], targets: Sequence[Ints], shape: tuple[int, int], iterations: int
) -> csr_array:
    """Estimate t(target word | source word) by EM from a uniform start.

    Sentences are arrays of word ids, and `shape` is the sizes of the two vocabularies. For a
    null word, add an id to every source. Returns a table whose used rows sum to 1.
    """
    pairs = [(np.asarray(s), np.asarray(t)) for s, t in zip(sources, targets, strict=True)]
    pairs = [(source, target) for source, target in pairs if len(source) and len(target)]
    if not pairs:
        return csr_array(shape)
    keys = [np.ravel_multi_index((s[None, :], t[:, None]), shape).ravel() for s, t in pairs]
    cells, links = np.unique(np.concatenate(keys), return_inverse=True)
    rows, columns = np.divmod(cells, shape[1])
    offsets = offsets_of(len(source) for source, target in pairs for _ in target)
    table = np.full(len(cells), 1 / shape[1])
    for _ in range(iterations):
        counts = _expected_counts(table, links, offsets)
        table = counts / np.bincount(rows, counts)[rows]
    return csr_array((table, (rows, columns)), shape=shape)


@compiled
def _expected_counts(table: Floats, links: Ints, offsets: Ints) -> Floats:
    """`links[offsets[w]:offsets[w + 1]]` are the cells that could explain target token w."""
    counts = np.zeros(len(table))
    for token in range(len(offsets) - 1):
        cells = links[offsets[token] : offsets[token + 1]]
        total = 0.0
        for cell in cells:
            total += table[cell]
        for cell in cells:
            counts[cell] += table[cell] / total
    return counts
