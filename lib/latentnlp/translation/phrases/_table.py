"""The phrase table: each source phrase's commonest translations, scored from counts."""

from typing import NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Floats, Indices, Ints, Keys
from latentnlp.kernels._hashing import distinct, positions
from latentnlp.kernels._logs import logs
from latentnlp.translation.phrases._extraction import Occurrences, span_keys


class Table(NamedTuple):
    """Source phrase i has the key `keys[i]`, and the entries `offsets[i]` to `offsets[i + 1]`."""

    keys: Keys
    slots: Indices
    offsets: Ints
    words: Indices  # (entries, longest), padded with -1
    scores: Floats
    counts: Indices
    shapes: Indices  # each entry's pair of tag sequences, numbered
    constellations: Indices  # its commonest one, as a place in `patterns`
    patterns: Ints


def build_table(
    tokens: tuple[Ints, Ints],
    tags: tuple[Ints, Ints],
    links: Ints,
    found: Occurrences,
    longest: int,
    choices: int,
) -> Table:
    """An entry's score is half the sum of four logs: its share of its source phrase's occurrences
    and of its target phrase's, and the same two made up from its single words."""
    spans = found.spans[:, :2].T.copy(), found.spans[:, 2:].T.copy()
    keys = [span_keys(side, *own) for side, own in zip(tokens, spans, strict=True)]
    source, target = map(_numbered, keys)
    pair = _numbered(source.astype(np.uint64) << np.uint64(32) | target.astype(np.uint64))
    chosen = commonest(pair, found.constellations)
    counts = np.bincount(pair)
    scores = np.zeros(len(chosen))
    for side, phrase in enumerate((source, target)):
        starts, lengths = spans[side][:, chosen]
        sums = np.append(0, np.cumsum(_word_scores(tokens, links, side)))
        shares = logs(counts / np.bincount(phrase)[phrase[chosen]])
        scores += (shares + sums[starts + lengths] - sums[starts]) / 2
    scores = scores.round(4)  # so that the running sums' rounding breaks no ties

    order = np.lexsort((-scores, -counts, source[chosen]))
    sizes = np.bincount(source[chosen])
    order = order[np.arange(len(order)) - (np.cumsum(sizes) - sizes).repeat(sizes) < choices]
    chosen, offsets = chosen[order], np.append(0, np.cumsum(np.minimum(sizes, choices)))
    starts, lengths = spans[1][:, chosen]
    places = np.minimum(starts[:, None] + np.arange(longest), len(tokens[1]) - 1)
    words = np.where(np.arange(longest) < lengths[:, None], tokens[1][places], -1)
    first, second = (span_keys(x, *own[:, chosen]) for x, own in zip(tags, spans, strict=True))
    patterns, constellations = np.unique(found.constellations[chosen], return_inverse=True)
    return Table(
        *distinct(keys[0][chosen[offsets[:-1]]]),
        offsets,
        words.astype(np.int32),
        scores[order],
        counts[order].astype(np.int32),
        _numbered(first * np.uint64(3) + second),
        constellations.astype(np.int32),
        patterns,
    )


def commonest(groups: Ints | Indices, values: Ints) -> Ints:
    """For each group in order, a place where it has its commonest value, the least of equals."""
    order = np.lexsort((values, groups))
    fresh = (np.diff(groups[order], prepend=-1) != 0) | (np.diff(values[order], prepend=-1) != 0)
    starts = np.flatnonzero(fresh)
    runs = order[starts]
    runs = runs[np.lexsort((-np.diff(starts, append=len(order)), groups[runs]))]
    return runs[np.diff(groups[runs], prepend=-1) != 0]


def _numbered(keys: Keys) -> Indices:
    # Multiplying spreads keys that are not hashes already over the slots, and keeps them distinct.
    spread = (keys * np.uint64(0x9E3779B97F4A7C15)).byteswap()
    known, slots = distinct(spread)
    return positions(spread, slots, known)


def _word_scores(tokens: tuple[Ints, Ints], links: Ints, side: int) -> Floats:
    """For each token of a side, log p(it | a word it is linked to), averaged over those words.

    A token with no link is explained by a null word.
    """
    own, other = tokens[side], tokens[1 - side]
    unlinked = np.flatnonzero(np.bincount(links[:, side], minlength=len(own)) == 0)
    places = np.append(links[:, side], unlinked)
    given = np.append(other[links[:, 1 - side]] + 1, np.zeros(len(unlinked), np.int64))
    pairs = _numbered((given << 32 | own[places]).astype(np.uint64))
    chances = np.bincount(pairs)[pairs] / np.bincount(given)[given]
    return logs(np.bincount(places, chances) / np.bincount(places))
