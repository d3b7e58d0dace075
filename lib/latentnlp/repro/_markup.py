"""Tables as CSV and Markdown, in which text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from latentnlp.core._spreadsheets import NUMBER, guarded

VERDICTS = {True: "holds", False: "does not hold", None: "not tested"}


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """A cell that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([map(_inert, row) for row in rows])
    return text.getvalue()


def _inert(cell: object) -> str:
    text = " ".join(filter(None, map(str, cell))) if isinstance(cell, tuple) else str(cell)
    return guarded(text)


def escape(text: object) -> str:
    """Text that Markdown shows as it is, on one line."""
    return re.sub(r"([\\`*\[\]<>|&$~]|\b_|_\b)", r"\\\1", " ".join(str(text).split()))


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Cells are Markdown already. A column of numbers is set to the right."""
    body = list(rows)
    numeric = [
        all(not row[column] or NUMBER.fullmatch(row[column]) for row in body)
        for column in range(len(header))
    ]
    rule = ["---:" if is_numeric else "---" for is_numeric in numeric]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *body])
