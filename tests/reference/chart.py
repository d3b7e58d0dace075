import math


def derivations(rules, terminals, state, start, end, floor):
    """Every (score, items) that scores at least `floor`. All log weights must be negative."""
    if floor > 0:
        return
    here = ((state, start, end),)
    if terminals[state, start, end] >= floor and terminals[state, start, end] > -math.inf:
        yield terminals[state, start, end], here
    for head, left, right, weight in rules:
        if head != state:
            continue
        if right < 0:
            for score, items in derivations(rules, terminals, left, start, end, floor - weight):
                yield weight + score, here + items
            continue
        for split in range(start + 1, end):
            for one, first in derivations(rules, terminals, left, start, split, floor - weight):
                rest = floor - weight - one
                for two, second in derivations(rules, terminals, right, split, end, rest):
                    yield weight + one + two, here + first + second
