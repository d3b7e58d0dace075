"""Aligned texts as decisions to learn from."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from hashlib import blake2b
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from latentnlp.core import Mention
from latentnlp.core._ragged import offsets_of
from latentnlp.grounding.generation._decisions import STOP, Candidates
from latentnlp.grounding.generation._process import Process
from latentnlp.grounding.generation._templates import Template
from latentnlp.kernels._arrays import Floats, Ints


def suits(select: str, size: int, named: list[int | None]) -> bool:
    """Whether a text that names these of so many records could have been written so."""
    if select == "all":
        return bool(named) and named == list(range(size))
    return len(named) == 1 and None not in named if select == "one" else bool(named and size)


def taught(
    process: Process,
    words: Sequence[str],
    mentions: Sequence[Mention],
    templates: list[Template],
) -> Iterator[tuple[Candidates, int]]:
    """Each decision that had a choice, and the number of the option that the text took."""
    draft = process.start()
    steps: list[tuple[Any, Sequence[str]]] = []
    for mention, template in zip(mentions, templates, strict=True):
        own = (mention.record, template.fields, template)[process.select == "all" :]
        steps += ((option, words[mention.start : mention.end]) for option in own)
    for option, said in steps + [(STOP, ())] * (process.select == "some"):
        if draft.done:
            return
        options, candidates = process.decision(draft)
        if len(options) > 1:
            yield candidates, options.index(option)
        draft = process.taken(draft, option, said)


def merged(
    decisions: Iterable[tuple[Candidates, int]], features: Mapping[str, int]
) -> tuple[csr_array, Ints, Floats]:
    """The arguments of `fit_choices`, with each distinct decision once."""
    counts: dict[bytes, Floats] = {}
    columns, values, sizes = [np.empty(0, np.int32)], [np.empty(0)], [np.zeros(1, np.int64)]
    for (numbers, given), choice in decisions:
        key = blake2b(b"%d %b %b" % (len(given), numbers.tobytes(), given.tobytes())).digest()
        if key not in counts:
            counts[key], kept = np.zeros(given.shape[1]), given.T != 0
            columns.append(numbers.T[kept].astype(np.int32))
            values.append(given.T[kept])
            sizes.append(kept.sum(1))
        counts[key][choice] += 1
    offsets = np.concatenate(sizes).cumsum().astype(np.int32)
    parts = np.concatenate(values), np.concatenate(columns), offsets
    matrix = csr_array(parts, (len(offsets) - 1, len(features)))
    return (
        matrix,
        offsets_of(map(len, counts.values())),
        np.concatenate([np.empty(0), *counts.values()]),
    )
