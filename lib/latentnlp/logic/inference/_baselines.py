"""Likeness of two sentences with no logic at all."""

from collections.abc import Callable, Sequence

import numpy as np

from latentnlp.data import WordKnowledge
from latentnlp.kernels._arrays import Floats
from latentnlp.logic.inference._substitutes import content_lemmas


def vector_similarities(
    first: Sequence[str],
    second: Sequence[str],
    knowledge: WordKnowledge,
    idf: Callable[[str], float] = lambda _: 1.0,
) -> dict[str, float]:
    """Cosines over the content lemmas of two lists of words.

    - "add", "multiply": of the sums of their vectors, and of their products.
    - "pairwise": the idf-weighted mean of each word's best match, both ways (Mihalcea et al. 2006).
    - "overlap": of the two sets of lemmas, with no vectors.
    """
    words = [content_lemmas(side) for side in (first, second)]
    if not all(words):
        return dict.fromkeys(("add", "multiply", "pairwise", "overlap"), 0.0)
    ours, theirs = map(knowledge.vectors, words)
    pairs = np.maximum(ours @ theirs.T, np.equal.outer(*map(np.array, words)))
    best = (
        np.average(pairs.max(1 - n), weights=list(map(idf, own))) for n, own in enumerate(words)
    )
    known = [x[x.any(1)] for x in (ours, theirs)]
    return {
        "add": _cosine(ours.sum(0), theirs.sum(0)),
        "multiply": _cosine(*(x.prod(0) * bool(len(x)) for x in known)),
        "pairwise": round(float(sum(best) / 2), 9),
        "overlap": len({*words[0]} & {*words[1]}) / (len({*words[0]}) * len({*words[1]})) ** 0.5,
    }


def _cosine(first: Floats, second: Floats) -> float:
    first, second = (x / (np.abs(x).max() or 1) for x in (first, second))
    return round(float(first @ second / (np.sqrt((first @ first) * (second @ second)) or 1)), 9)
