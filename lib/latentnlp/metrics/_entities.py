"""Counts for the precision and recall of named entities."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from latentnlp.kernels._arrays import Ints

_Span: TypeAlias = tuple[int, int, str]


def entity_spans(tags: Sequence[str]) -> list[_Span]:
    """Each entity's start, end and type. One begins at B-, or wherever the type changes."""
    spans: list[_Span] = []
    for place, tag in enumerate(tags):
        if tag == "O":
            continue
        kind = tag[2:] if tag[:2] in ("B-", "I-") else tag
        if spans and spans[-1][1:] == (place, kind) and tag[:2] != "B-":
            spans[-1] = spans[-1][0], place + 1, kind
        else:
            spans.append((place, place + 1, kind))
    return spans


def entity_counts(
    found: Iterable[Sequence[str]],
    gold: Iterable[tuple[Sequence[str], Sequence[str]]],
    only: str | None = None,
    tokens: bool = False,
) -> Ints:
    """For each sentence, the entities right, predicted and wanted: see `precision_recall`.

    `gold` has (words, tags) pairs. `only` names one type, and `tokens` counts word by word.
    """

    def items(tags: Sequence[str]) -> set[_Span]:
        spans = {span for span in entity_spans(tags) if only in (None, span[2])}
        return {(n, n, kind) for *ends, kind in spans for n in range(*ends)} if tokens else spans

    rows = []
    for guesses, (_, tags) in zip(found, gold, strict=True):
        if len(guesses) != len(tags):
            raise ValueError(f"{len(guesses)} tags were found for a sentence of {len(tags)}")
        predicted, wanted = items(guesses), items(tags)
        rows.append((len(predicted & wanted), len(predicted), len(wanted)))
    return np.array(rows, np.int64).reshape(-1, 3)
