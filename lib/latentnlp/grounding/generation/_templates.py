"""Templates from aligned text, and the words that fill them (Section 4.3.2)."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from latentnlp.core import Mention, Record
from latentnlp.core._records import Value
from latentnlp.grounding.alignment._matching import INTEGER

Piece: TypeAlias = str | tuple[str]  # a word, or the name of a field in a tuple


class Template(NamedTuple):
    """`base` is what gets written. `coarse` has a slot for every field, and shares statistics."""

    base: tuple[Piece, ...]
    coarse: tuple[Piece, ...]

    @property
    def fields(self) -> tuple[str, ...]:
        return tuple(sorted({piece[0] for piece in self.coarse if not isinstance(piece, str)}))

    def __str__(self) -> str:
        return shown(self.base)


def shown(pieces: Iterable[Piece]) -> str:
    return " ".join(piece if isinstance(piece, str) else f"[{piece[0]}]" for piece in pieces)


def extracted(
    record: Record | None, words: Sequence[str], mention: Mention, trigger: str | None
) -> tuple[Template, list[tuple[Value, str]]]:
    """A mention's template, and each value that it abstracts with the words that stood for it."""
    base, coarse, fills = list[Piece](), list[Piece](), []
    for field, start, end in mention.fields:
        span = words[start:end]
        if field is None or record is None:
            base, coarse = [*base, *span], [*coarse, *span]
            continue
        coarse.append((field,))
        if found := _triggered(record.fields[field], span, trigger):
            fills.append((record.fields[field], " ".join(span[found[0] : found[1]])))
            base += [*span[: found[0]], (field,), *span[found[1] :]]
        else:
            base += span
    return Template(tuple(base), tuple(coarse)), fills


def commonest_fills(fills: Iterable[tuple[Value, str]]) -> dict[str, str]:
    """For each category and integer, by its `repr`, how it is most often written."""
    counts = defaultdict[str, Counter[str]](Counter)
    for value, text in fills:
        if isinstance(value, str) or (isinstance(value, int) and int(text) == value):
            counts[repr(value)][text] += 1
    return {value: texts.most_common(1)[0][0] for value, texts in counts.items()}


def _triggered(value: Value, span: Sequence[str], trigger: str | None) -> tuple[int, int] | None:
    """The part of a field's words that is the value itself: the nearest number, or a name."""
    if isinstance(value, int):
        gaps = [(abs(int(x) - value), n) for n, x in enumerate(span) if INTEGER.fullmatch(x)]
        return (min(gaps)[1], min(gaps)[1] + 1) if gaps else None
    if isinstance(value, str) and trigger:
        text = " ".join(span)
        if match := re.search(rf"(?<!\S)(?:{trigger})(?!\S)", text):
            return text.count(" ", 0, match.start()), text.count(" ", 0, match.end()) + 1
    own = list(map(str.lower, value.split() if isinstance(value, str) else value))
    places = [n for n, word in enumerate(span) if word.lower() in own]
    enough = len(own) if isinstance(value, str) else 1
    return (places[0], places[-1] + 1) if places and len(places) >= enough else None
