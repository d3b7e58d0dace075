"""Scoring links to pages."""

from collections.abc import Collection, Iterable

import numpy as np

from latentnlp.kernels._arrays import Ints


def link_counts(
    predicted: Iterable[Iterable[tuple[int, int, str]]], gold: Iterable[Collection[str]]
) -> Ints:
    """For each text, the different titles that are right, predicted and wanted. Spans do not count.

    The column sums are the arguments of `precision_recall`.
    """
    pairs = zip(
        ({title for _, _, title in links} for links in predicted), map(set, gold), strict=True
    )
    return np.array([(len(x & y), len(x), len(y)) for x, y in pairs], np.int64).reshape(-1, 3)
