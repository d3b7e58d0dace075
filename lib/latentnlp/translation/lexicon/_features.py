"""What one language alone says of a word: how it is spelled, and what it stands near."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack

from latentnlp.core._ragged import neighbours
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.kernels._logs import logs
from latentnlp.learn._sparse import indicator_matrix

KINDS = "spelling", "context"
_LONGEST_PIECE = 3


def word_features(
    words: Sequence[str],
    sentences: Sequence[Sequence[str]],
    kinds: Mapping[str, float],
    window: int,
) -> tuple[csr_array, list[str]]:
    """A row for each word, and the columns' names. `kinds` has the length of each part of a row."""
    blocks, names = [], []
    for kind, length in kinds.items():
        block, own = _spelling(words) if kind == "spelling" else _context(words, sentences, window)
        sizes = np.maximum(np.sqrt(block.multiply(block).sum(1)), 1e-12)
        blocks.append(diags_array(length / sizes) @ block)
        names += own
    return csr_array(hstack(blocks)), names


def _spelling(words: Sequence[str]) -> tuple[csr_array, list[str]]:
    """Substrings, in brackets, with # at the word's edges."""
    pieces = [
        sorted(
            {
                f"[{x[n : n + size]}]"
                for size in range(1, _LONGEST_PIECE + 1)
                for n in range(len(x) - size + 1)
            }
            - {"[#]"}
        )
        for x in (f"#{word}#" for word in words)
    ]
    names = Vocabulary(piece for own in pieces for piece in own)
    return indicator_matrix(pieces, names), names.words


def _context(
    words: Sequence[str], sentences: Sequence[Sequence[str]], window: int
) -> tuple[csr_array, list[str]]:
    """log(1 + count) of each of the same words, among the so many nearest of them on either side.

    Other tokens take up no room, since languages differ most in how many small words they use.
    """
    size = len(words)
    tokens, offsets = Vocabulary(words).encode_all(sentences)
    offsets, tokens = np.append(0, np.cumsum(tokens < size))[offsets], tokens[tokens < size]
    counts = csr_array((size, size))
    for gap in range(1, window + 1):
        near = np.flatnonzero(neighbours(offsets, gap) >= 0)
        counts += csr_array((np.ones(len(near)), (tokens[near], tokens[near + gap])), (size, size))
    counts = csr_array(counts + counts.T)
    counts.data = logs(1 + counts.data)
    return counts, list(words)
