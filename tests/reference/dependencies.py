"""Dependency trees by listing, and the parser's state as a plain list."""

import itertools
from functools import cache


def ancestors(heads, word):
    found = []
    while word and len(found) <= len(heads):
        word = heads[word - 1]
        found.append(word)
    return found


def crossing(heads):
    """Whether two arcs cross, counting those from the root's place, 0."""
    arcs = [sorted(arc) for arc in enumerate(heads, 1)]
    return any(a < c < b < d for (a, b), (c, d) in itertools.permutations(arcs, 2))


def forests(size):
    for heads in itertools.product(range(size + 1), repeat=size):
        if all(0 in ancestors(heads, word) for word in range(1, size + 1)):
            yield heads


@cache
def _sequences(first, last, head):
    """Every way to hang the words first..last from `head` with no crossing."""
    if first > last:
        return [()]
    return [
        (*left, head, *right, *rest)
        for end in range(first, last + 1)
        for top in range(first, end + 1)
        for left in _sequences(first, top - 1, top)
        for right in _sequences(top + 1, end, top)
        for rest in _sequences(end + 1, last, head)
    ]


def projective_trees(size):
    return [heads for heads in _sequences(1, size, 0) if heads.count(0) == 1]


def replay(size, actions, policy="step_back"):
    """The heads after these actions, and whether a whole pass has attached nothing."""
    waiting, focus, heads, idle_passes = list(range(1, size + 1)), 0, [0] * size, 1
    for action in actions:
        if action in ("Left", "Right"):
            child = waiting.pop(focus + (action == "Left"))
            heads[child - 1], idle_passes = waiting[focus], 0
            focus = {"start_over": 0, "stay": focus, "step_back": max(focus - 1, 0)}[policy]
        else:
            focus += 1
        if focus >= len(waiting) - 1:
            focus, idle_passes = 0, idle_passes + 1
    return tuple(heads), idle_passes > 1


def valence_uses(tags, heads):
    """The story of the model with valence: each step as (0 root, 1 stop or 2 argument, index)."""
    uses = [(0, (tags[heads.index(0)],))]
    for head, tag in enumerate(tags):
        for side, others in enumerate((range(head - 1, -1, -1), range(head + 1, len(tags)))):
            taken = [tags[n] for n in others if heads[n] == head + 1]
            for n, argument in enumerate(taken):
                uses += [(1, (tag, side, min(n, 1), 1)), (2, (tag, side, argument))]
            uses.append((1, (tag, side, min(len(taken), 1), 0)))
    return uses
