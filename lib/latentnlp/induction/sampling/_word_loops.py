"""Sweeps for the unigram segmenter. A site is a gap between two characters of a sentence."""

import math
from typing import NamedTuple

import numpy as np

from latentnlp.kernels._arrays import Bools, Floats, Ints
from latentnlp.kernels._blocks import COLUMNS, MOST_TERMS, how_many, is_on, set_term
from latentnlp.kernels._jit import compiled, inlined


class State(NamedTuple):
    """`cuts[i]` is a boundary before character i. Substring s ends at `ends[bounds[s]:...]`."""

    cuts: Bools
    counts: Ints
    offsets: Ints
    numbers: Ints
    bounds: Ints
    ends: Ints
    priors: Floats  # (substrings, 2): alpha times the base probability, and its log
    alpha: float


@inlined
def block_of(state: State, site: int, start: int, end: int, whole: int, sites: Ints) -> int:
    """Fill `sites` with those between the same two words as the pivot, or inside them joined.

    Two such sites can share a word only if the two words are one and the same. Then every other
    position is left out, whatever the boundaries, so that a move never changes its own block.
    """
    cuts, left, size = state.cuts, site - start, 0
    doubled = state.numbers[site - 1, left - 1] == state.numbers[end - 1, end - site - 1]
    for place in range(state.bounds[whole], state.bounds[whole + 1]):
        last = state.ends[place]
        first, other = last - (end - start), last - (end - site)
        fits = cuts[first] and cuts[last] and not (doubled and (other // left - site // left) % 2)
        for gap in range(first + 1, last if fits else first):
            fits = fits and (gap == other or not cuts[gap])
        if fits:
            sites[size], size = other, size + 1
    return size


@compiled
def sweep(
    state: State,
    pivots: Ints,
    blocked: bool,
    skip: bool,
    temperature: float,
    random: np.random.Generator,
) -> None:
    cuts, counts, numbers, priors = state.cuts, state.counts, state.numbers, state.priors
    terms, work = np.zeros((MOST_TERMS, COLUMNS)), np.empty(len(cuts) + 1)
    sites, done, total = (
        np.empty(len(cuts), np.int64),
        np.zeros(len(cuts), np.bool_),
        cuts.sum() - 1,
    )
    log_alpha = math.log(state.alpha)
    for site in pivots:
        if skip and done[site]:
            continue
        start, end = site - 1, site + 1
        while not cuts[start]:
            start -= 1
        while not cuts[end]:
            end += 1
        if end - start > numbers.shape[1]:
            continue
        left, right = numbers[site - 1, site - start - 1], numbers[end - 1, end - site - 1]
        whole, sites[0], size, before = numbers[end - 1, end - start - 1], site, 1, 0
        if blocked:
            size = block_of(state, site, start, end, whole, sites)
        for n in range(size):
            before += cuts[sites[n]]
        kept, twice = counts[right] - before * (1 + (left == right)), int(left == right)
        set_term(
            terms, 0, counts[whole] - size + before, priors[whole, 0], priors[whole, 1], 1, 0, 1
        )
        set_term(terms, 1, kept, priors[right, 0], priors[right, 1], 0, 1 + twice, 1)
        set_term(terms, 2, counts[left] - before, priors[left, 0], priors[left, 1], 0, 1, 1 - twice)
        set_term(terms, 3, total - size - before, state.alpha, log_alpha, 1, 2, -1)
        wanted = how_many(terms, 4, size, temperature, random.random(), work)
        counts[whole] -= wanted - before
        counts[left] += wanted - before
        counts[right] += wanted - before
        total += wanted - before
        for n in range(size):
            cuts[sites[n]], done[sites[n]] = is_on(wanted, size - n, random), True
            wanted -= cuts[sites[n]]


@compiled
def sentence_sweep(state: State, random: np.random.Generator) -> None:
    """Propose each sentence's words as if they were independent, and correct for that."""
    cuts, counts, numbers, priors = state.cuts, state.counts, state.numbers, state.priors
    total, longest = cuts.sum() - 1, np.diff(state.offsets).max()
    sums, shares, proposal = (
        np.zeros(longest + 1),
        np.empty(longest),
        np.empty(longest + 1, np.bool_),
    )
    for sentence in range(len(state.offsets) - 1):
        first, last = state.offsets[sentence], state.offsets[sentence + 1]
        own = cuts[first : last + 1]
        total += _counted(state, own, first, -1, total)[0]
        log_total = math.log(total + state.alpha)
        for end in range(1, last - first + 1):
            top = _options(state, sums, first, end, shares)
            sums[end] = top + math.log(shares[: min(end, numbers.shape[1])].sum()) - log_total
        end, proposal[:] = last - first, False
        while end:
            _options(state, sums, first, end, shares)
            mass = np.cumsum(shares[: min(end, numbers.shape[1])])
            proposal[end] = True
            end -= 1 + np.searchsorted(mass[:-1], random.random() * mass[-1], "right")
        proposal[0], log_odds = True, 0.0
        for sign, option in ((-1, own), (1, proposal[: len(own)])):
            added, log_true = _counted(state, option, first, 1, total)
            _counted(state, option, first, -1, total)
            start = 0
            for end in range(1, len(option)):
                if option[end]:
                    word = numbers[first + end - 1, end - start - 1]
                    log_true, start = log_true - _log_weight(counts, priors, word), end
            log_odds += sign * (log_true + added * log_total)
        if random.random() < math.exp(min(log_odds, 0.0)):
            own[:] = proposal[: len(own)]
        total += _counted(state, own, first, 1, total)[0]


@inlined
def _log_weight(counts: Ints, priors: Floats, word: int) -> float:
    return math.log(counts[word] + priors[word, 0]) if counts[word] else priors[word, 1]


@inlined
def _options(state: State, sums: Floats, first: int, end: int, shares: Floats) -> float:
    """Each last word's share of the prefix, over the largest; and the log of that largest."""
    options, top = min(end, state.numbers.shape[1]), -np.inf
    for back in range(options):
        word = state.numbers[first + end - 1, back]
        shares[back] = sums[end - 1 - back] + _log_weight(state.counts, state.priors, word)
        top = max(top, shares[back])
    for back in range(options):
        shares[back] = math.exp(shares[back] - top)
    return top


@compiled
def _counted(state: State, cuts: Bools, first: int, change: int, total: int) -> tuple[int, float]:
    """Add or remove a sentence's words. Returns the change in tokens, and if adding their log p."""
    start, changed, log_p = 0, 0, 0.0
    for end in range(1, len(cuts)):
        if cuts[end]:
            word, start = state.numbers[first + end - 1, end - start - 1], end
            if change > 0:
                log_p += _log_weight(state.counts, state.priors, word)
                log_p -= math.log(total + changed + state.alpha)
            state.counts[word] += change
            changed += change
    return changed, log_p
