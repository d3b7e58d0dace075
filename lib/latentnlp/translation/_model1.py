"""IBM Model 1 (Brown et al. 1993) on bare word numbers, for other models to start from."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from latentnlp.core._ragged import offsets_of
from latentnlp.kernels._arrays import Ints
from latentnlp.learn import Batch, run_em
from latentnlp.learn._em import normalised
from latentnlp.translation.alignment._problem import AlignmentProblem
from latentnlp.translation.alignment._table import Bitext, PairTable


def ibm_model1(
    sources: Sequence[Ints], targets: Sequence[Ints], shape: tuple[int, int], iterations: int
) -> csr_array:
    """Estimate t(target word | source word) by EM from a uniform start.

    Sentences are arrays of word ids, and `shape` is the sizes of the two vocabularies. For a
    null word, add an id to every source. Returns a table whose used rows sum to 1.
    """
    pairs = [(s, t) for s, t in zip(sources, targets, strict=True) if len(s) and len(t)]
    if not pairs:
        return csr_array(shape)
    arrays: list[Ints] = []
    for side, size in zip(zip(*pairs, strict=True), shape, strict=True):
        words = np.concatenate(side, dtype=np.int64)
        if words.min() < 0 or words.max() >= size:
            raise ValueError(f"invalid entry: word ids must be from 0 to {size - 1}")
        arrays += words, offsets_of(map(len, side))
    bitext = Bitext(*arrays)
    table = PairTable.of(bitext, *shape)
    problem = AlignmentProblem(table, bitext, "ibm1", joint=False, null=False)
    theta = normalised(table.uniform(), problem.blocks)
    for step in run_em(problem, table.uniform(), [Batch()] * iterations):
        theta = step.theta
    return csr_array((theta[: 2 * len(table.columns) : 2].copy(), table.columns, table.rows), shape)
