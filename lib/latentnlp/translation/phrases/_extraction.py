"""Cutting sentences into the phrase pairs that agree with their links (Koehn et al. 2003)."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._ragged import offsets_of
from latentnlp.kernels._arrays import Indices, Ints, Keys
from latentnlp.kernels._hashing import mixed
from latentnlp.kernels._jit import compiled
from latentnlp.translation.alignment._symmetrize import Link

LONGEST = 7  # a constellation is a 7 by 7 grid of bits, and then the two lengths
_SEED = np.uint64(0x9FB21C651E98DF25)


class Occurrences(NamedTuple):
    spans: Indices  # (occurrences, 4): start and length in the source tokens, then in the target's
    constellations: Ints


def phrase_pairs(
    links: Iterable[Link], sources: int, targets: int, longest: int = LONGEST
) -> list[tuple[range, range]]:
    """The pairs of spans with a link inside, and no link from inside to outside.

    `sources` and `targets` are the lengths of the two sentences.
    """
    bounds = offsets_of([sources]), offsets_of([targets])
    found = extract(*flat_links([list(links)], *bounds), *bounds, longest)
    return [(range(i, i + m), range(j, j + n)) for i, m, j, n in found.spans.tolist()]


def flat_links(links: Sequence[Sequence[Link]], sources: Ints, targets: Ints) -> tuple[Ints, Ints]:
    """(links, 2) places in the flat tokens that have these offsets, and each pair's first link."""
    if len(links) != len(sources) - 1:
        raise InputError(f"there are links for {len(links)} pairs, but {len(sources) - 1} pairs")
    bounds = offsets_of(map(len, links))
    flat = np.array([n for own in links for link in own for n in link], np.int64).reshape(-1, 2)
    pairs = np.arange(len(links)).repeat(np.diff(bounds))
    lengths = np.column_stack([np.diff(sources), np.diff(targets)])[pairs]
    if len(outside := np.flatnonzero(((flat < 0) | (flat >= lengths)).any(1))):
        (i, j), pair = flat[outside[0]], pairs[outside[0]] + 1
        raise InputError(f"the link {i}-{j} of pair {pair} is outside its sentences")
    return flat + np.column_stack([sources, targets])[pairs], bounds


def extract(links: Ints, bounds: Ints, sources: Ints, targets: Ints, longest: int) -> Occurrences:
    if not 1 <= longest <= LONGEST:
        raise InputError(f"the longest phrase may have 1 to {LONGEST} words, not {longest}")
    spans, patterns = np.empty((0, 4), np.int32), np.empty(0, np.int64)
    size = _extract(links, bounds, sources, targets, longest, spans, patterns)
    spans, patterns = np.empty((size, 4), np.int32), np.empty(size, np.int64)
    _extract(links, bounds, sources, targets, longest, spans, patterns)
    return Occurrences(spans, patterns)


def constellation_text(pattern: int) -> str:
    """Such as `2x2: 0-1 1-0`, for two words that change places."""
    links = (f"{n // LONGEST}-{n % LONGEST}" for n in range(LONGEST**2) if pattern >> n & 1)
    return f"{pattern >> 56}x{pattern >> 52 & 15}: {' '.join(links)}".strip()


@compiled
def span_keys(tokens: Ints, starts: Indices, lengths: Indices) -> Keys:
    keys = np.full(len(starts), _SEED)
    for n in range(len(starts)):
        for place in range(starts[n], starts[n] + lengths[n]):
            keys[n] = mixed(keys[n], np.uint64(tokens[place]))
    return keys


@compiled
def _extract(
    links: Ints,
    bounds: Ints,
    sources: Ints,
    targets: Ints,
    longest: int,
    spans: Indices,
    patterns: Ints,
) -> int:
    """Count the occurrences, and write those that there is room for."""
    size = 0
    for pair in range(len(bounds) - 1):
        own = links[bounds[pair] : bounds[pair + 1]]
        own = own[np.argsort(own[:, 0], kind="mergesort")]
        origin = targets[pair]
        degrees = np.bincount(own[:, 1] - origin, minlength=targets[pair + 1] - origin)
        for start in range(sources[pair], sources[pair + 1]):
            first = last = np.searchsorted(own[:, 0], start)
            low, high = len(degrees), -1
            for stop in range(start + 1, min(start + longest, sources[pair + 1]) + 1):
                while last < len(own) and own[last, 0] < stop:
                    low, high = min(low, own[last, 1] - origin), max(high, own[last, 1] - origin)
                    last += 1
                if (
                    high < 0
                    or high - low >= longest
                    or degrees[low : high + 1].sum() > last - first
                ):
                    continue
                # Unaligned words at either edge may be taken in or left out.
                for left in range(low, max(high - longest, -1), -1):
                    if left < low and degrees[left]:
                        break
                    for right in range(high, min(left + longest, len(degrees))):
                        if right > high and degrees[right]:
                            break
                        if size < len(spans):
                            width, height = stop - start, right + 1 - left
                            spans[size] = start, width, origin + left, height
                            patterns[size] = width << 56 | height << 52
                            for i, j in own[first:last]:
                                patterns[size] |= 1 << (i - start) * LONGEST + j - origin - left
                        size += 1
    return size
