"""What rules mean for given tokens: as costs for a search, and as linear constraints."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array

from latentnlp.constraints._beam import MEMORY_BITS, Costs
from latentnlp.constraints._linear import Linear, sums
from latentnlp.constraints._rules import ChangesAfter, Count, Follows, Label, Once, Rule, StartsWith
from latentnlp.core._vocabulary import numbered
from latentnlp.kernels._arrays import Bools

_NO_LIMIT = 2**62


class Grounding:
    """Rules over some sequences, whose tokens are numbered straight through."""

    def __init__(
        self, labels: Sequence[str], rules: Sequence[Rule], sentences: Sequence[Sequence[str]]
    ) -> None:
        self._labels, self.rules = labels, rules
        self._words, self._tokens, self.offsets = numbered(sentences)
        self._first = np.isin(np.arange(len(self._tokens)), self.offsets)

    def costs(self) -> Costs | None:
        """None if what a search must remember does not fit in a machine word."""
        tokens, size = len(self._tokens), len(self._labels)
        shapes = (tokens, size), (size + 1, size + 1), tokens, size
        prices = [np.zeros(shape) for shape in shapes]
        flags = [np.zeros(shape, np.int64) for shape in shapes]
        rules = [rule for rule in self.rules if rule.penalty]
        flagged = [rule.penalty for rule in rules if not rule.graded]
        once = [self._among(rule) for rule in rules if isinstance(rule, Once)]
        watched = np.array(once, bool).reshape(-1, size).any(0)
        counts = [rule for rule in rules if isinstance(rule, Count)]
        caps = [math.ceil(c.at_least if c.at_most == math.inf else c.at_most) for c in counts]
        shifts = np.cumsum([len(flagged) + watched.sum(), *(cap.bit_length() for cap in caps)])
        if shifts[-1] > MEMORY_BITS:
            return None
        bits, counters = iter(range(len(flagged))), list[list[int]]()
        for rule in rules:
            flag = 0 if rule.graded else 1 << next(bits)
            if isinstance(rule, Count):
                shift, end = shifts[len(counters) :][:2]
                limits = math.ceil(rule.at_least), int(min(rule.at_most, _NO_LIMIT))
                counters.append([shift, (1 << end - shift) - 1, *limits, flag])
                continue
            table, broken = self._broken(rule)
            prices[table][broken] += 0 if flag else rule.penalty
            flags[table][broken] |= flag
        return Costs(
            *(prices[0], prices[1], prices[2], prices[3]),
            *(flags[0], flags[1], flags[2], flags[3]),
            np.where(watched, 1 << len(flagged) + np.cumsum(watched) - watched, 0),
            np.array(counters, np.int64).reshape(-1, 5),
            np.array([self._among(rule) for rule in counts], bool).reshape(-1, size),
            np.array([rule.penalty for rule in counts], float),
            np.array(flagged, float),
        )

    def linear(self, rule: Rule) -> Iterator[Linear]:
        """For one sequence, whose parts are each token's label and then the counts of each move."""
        size = len(self._labels)
        first_move = len(self._tokens) * size
        parts = first_move + (size + 1) ** 2

        def limited(rows: csr_array, at_most: float) -> Linear:
            return Linear(rows, at_most=at_most, penalty=rule.penalty, graded=rule.graded)

        if isinstance(rule, Count):
            row = sums(np.flatnonzero(np.tile(self._among(rule), len(self._tokens)))[None], parts)
            if rule.at_most < math.inf:
                yield limited(row, math.floor(rule.at_most))
            if rule.at_least:
                yield Linear(row, at_least=rule.at_least, penalty=rule.penalty, graded=False)
            return
        places = np.flatnonzero(self._broken(rule)[1])
        if isinstance(rule, Once):
            others = np.array([np.delete(np.arange(size + 1), label) for label in places])
            yield limited(sums(first_move + others * (size + 1) + places[:, None], parts), 1)
        elif isinstance(rule, ChangesAfter):
            here = (places[:, None] * size + np.arange(size)).ravel()
            yield limited(sums(np.stack([here, here - size], 1), parts, (1, -1)), 0)
        else:
            yield limited(sums(places[None] + first_move * isinstance(rule, Follows), parts), 0)

    def _broken(self, rule: Rule) -> tuple[int, Bools]:
        """Which table of `Costs` the rule adds to, and where."""
        if isinstance(rule, Label):
            return 0, np.outer(self._matches(rule.pattern, rule.words), ~self._among(rule))
        if isinstance(rule, StartsWith):
            return 0, np.outer(self._first, ~self._among(rule))
        if isinstance(rule, Follows):
            moves = np.outer(self._among(rule), ~np.isin(self._labels, rule.then))
            return 1, np.pad(moves & ~np.eye(len(moves), dtype=bool), (0, 1))
        if isinstance(rule, ChangesAfter):
            return 2, ~np.roll(self._matches(rule.pattern), 1) & ~self._first
        return 3, self._among(rule)

    def _among(self, rule: Rule) -> Bools:
        named = getattr(rule, "labels", ())
        return np.isin(self._labels, named) | (isinstance(rule, Once) and not named)

    def _matches(self, pattern: str, words: Sequence[str] = ()) -> Bools:
        listed, matcher = {word.casefold() for word in words}, re.compile(pattern or "(?!)")
        found = [w.casefold() in listed or bool(matcher.fullmatch(w)) for w in self._words]
        return np.array(found, bool)[self._tokens]
