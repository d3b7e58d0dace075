"""Where each multinomial lies in the one vector of parameters, and how the stages tie them."""

from collections.abc import Sequence

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._records import CATEGORY, INTEGER, Schema
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.grounding.alignment._loops import EXACT, WAYS
from latentnlp.grounding.alignment._stages import Stage
from latentnlp.kernels._arrays import Floats

NULL_FIELD = 1  # its place in a chain of fields, after the edge and before the real fields
_MOST_PARAMETERS = 50_000_000
_LITERAL_BACKOFF = 0.1


class Layout:
    """The types are the schema's, and then a null type for each group.

    `categories` lists each (type, field, value) that has words of its own.
    """

    def __init__(
        self,
        schema: Schema,
        words: Sequence[str],
        categories: Sequence[Sequence[str]],
        groups: Sequence[Sequence[str]],
    ) -> None:
        self.schema, self.words, self.categories = schema, Vocabulary(words), categories
        self.types = Vocabulary(schema)
        for name in (name for group in groups for name in group if name not in schema):
            raise InputError.unknown("type of record", name, schema)
        listed = {name: number for number, group in enumerate(groups) for name in group}
        self.groups = max(len(groups) + (len(listed) < len(schema)), 1)
        self.group_of = np.array(
            [*(listed.get(x, len(groups)) for x in schema), *range(self.groups)]
        )
        self._sizes: list[int] = []
        self.size, side = 0, len(self.group_of) + 1
        self._added(side, side)
        self.patterns = self._added(1, 2**self.groups)
        self.backoff = self._added(1, len(words))
        sides = [len(fields) + 2 for fields in schema.values()] + [2] * self.groups
        self.chains = np.array([(self._added(side, side), side) for side in sides])
        self.general = [self._added(1, len(words)) for _ in sides]
        fields = [(name, field) for name, kinds in schema.items() for field in kinds]
        self.mixtures = {key: self._added(1, 2) for key in fields}
        self.integers = {}
        for name, field in (key for key in fields if schema[key[0]][key[1]] == INTEGER):
            self.integers[name, field] = self._added(1, WAYS)
            self._added(2, 2)
        self.values = {tuple(key): self._added(1, len(words)) for key in categories}
        if self.size > _MOST_PARAMETERS:
            cause = f"{len(categories):,} {CATEGORY} values by {len(words):,} words are too many"
            raise InputError(f"{cause}: make the fields that hold names into strings")
        self.blocks = np.repeat(np.arange(len(self._sizes), dtype=np.int32), self._sizes)

    def weights(self, theta: Floats, stage: Stage) -> Floats:
        """What inference uses: the parameters, less what the stage forbids or fixes."""
        weights, real = theta.copy(), len(self.schema)
        for kind, chain in enumerate(self.field_chains(weights)):
            if kind >= real:
                chain[:] = [[0, 1], [1, not stage.long_fields]]
            elif not stage.field_chain or stage.spans == "word":
                chain[1:, 0] = 1
            fields = np.arange(NULL_FIELD + 1, len(chain))
            if stage.long_fields:
                chain[fields, fields] = 0
        if not stage.record_chain:
            self.type_chain(weights)[:, -1] = 1
        if self.groups > 1:  # a segment's pattern says which groups speak, and they say with what
            moves, groups = self.type_chain(weights), self.group_of[:real]
            moves[-1, :real] /= np.bincount(groups, moves[-1, :real])[groups]
            moves[-1, real:] = 1
        for at in self.mixtures.values() if stage.literal else ():
            weights[at : at + 2] = _LITERAL_BACKOFF, 1 - _LITERAL_BACKOFF
        for at in self.integers.values() if stage.literal else ():
            weights[at : at + WAYS] = np.arange(WAYS) == EXACT
        return weights

    def tie(self, counts: Floats, before: Stage, stage: Stage) -> None:
        """Where a choice ignores the one before, give every row the counts of all.

        Such a choice has no STOP: like a field's length, the number of draws is free.
        """
        for chain in self.field_chains(counts) if before.spans == "word" else ():
            chain[1:] = 0  # such a model knows nothing of what follows a field
        if not stage.record_chain:
            moves = self.type_chain(counts)
            moves[:, :-1], moves[:, -1] = moves[:, :-1].sum(0), 0
        for chain in () if stage.field_chain else self.field_chains(counts):
            chain[:, 1:], chain[:, 0] = chain[:, 1:].sum(0), 0

    def type_chain(self, theta: Floats) -> Floats:
        side = len(self.chains) + 1
        return theta[: side**2].reshape(side, side)

    def field_chains(self, theta: Floats) -> list[Floats]:
        return [theta[at : at + side**2].reshape(side, side) for at, side in self.chains.tolist()]

    def _added(self, multinomials: int, outcomes: int) -> int:
        self._sizes += [outcomes] * multinomials
        self.size += multinomials * outcomes
        return self.size - multinomials * outcomes
