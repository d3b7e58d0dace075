"""Scores for which records a text speaks of."""

from collections.abc import Iterable, Sequence

import numpy as np

from latentnlp.core import Mention, Record
from latentnlp.kernels._arrays import Ints

_Line = tuple[int, int, Sequence[Record]]


def mention_counts(
    predicted: Iterable[Sequence[Mention]],
    gold: Iterable[tuple[Sequence[Record], Sequence[str], Sequence[_Line]]],
    by_line: bool = True,
) -> Ints:
    """For each gold scenario: links right, predicted and wanted, as `precision_recall` takes them.

    A line is linked to each record whose mention overlaps it. Without `by_line`, a link is just a
    record, so the mentions may be those of another text. Equal records are the same record.
    """
    rows = []
    for mentions, (records, _, lines) in zip(predicted, gold, strict=True):
        named = [(m, str(records[m.record])) for m in mentions if m.record is not None]
        wanted = {(n * by_line, str(record)) for n, line in enumerate(lines) for record in line[2]}
        found = {(0, name) for _, name in named if not by_line} | {
            (n, name)
            for n, (start, end, _) in enumerate(lines if by_line else ())
            for mention, name in named
            if mention.start < end and start < mention.end
        }
        rows.append((len(found & wanted), len(found), len(wanted)))
    return np.array(rows, np.int64).reshape(-1, 3)
