"""Dependency trees as lists of heads: words count from 1, and a root's head is 0."""

from collections.abc import Sequence

from latentnlp.core._errors import InputError


def flaw(heads: Sequence[int]) -> tuple[int, str] | None:
    """The place (from 0) of a word that keeps these from being a tree, and the cause."""
    for place, head in enumerate(heads):
        if not 0 <= head <= len(heads):
            return place, f"the head {head} is outside a sentence of {len(heads)} words"
    reached_from = [0] * (len(heads) + 1)
    for start in range(1, len(heads) + 1):
        word = start
        while word and not reached_from[word]:
            reached_from[word], word = start, heads[word - 1]
        if word and reached_from[word] == start:
            return word - 1, f"word {word} is its own ancestor"
    return None


def projectivize(heads: Sequence[int]) -> tuple[int, ...]:
    """Lift arcs until none cross (Nivre and Nilsson 2005): the shortest first, then the leftmost.

    An arc is lifted to the grandparent if it spans a word that does not descend from its head.
    """
    if found := flaw(heads):
        raise InputError(found[1])
    lifted = [0, *map(int, heads)]
    while crossing := _non_projective(lifted):
        word = min(crossing, key=lambda word: abs(word - lifted[word]))
        lifted[word] = lifted[lifted[word]]
    return tuple(lifted[1:])


def _non_projective(heads: list[int]) -> list[int]:
    below = [0] * len(heads)  # each word's descendants, as bits
    for word in range(1, len(heads)):
        above = word
        while above := heads[above]:
            below[above] |= 1 << word
    return [
        word
        for word, head in enumerate(heads)
        if head and ((1 << max(word, head)) - (2 << min(word, head))) & ~below[head]
    ]
