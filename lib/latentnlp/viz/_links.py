"""Drawing a text with the pages that its names link to."""

from collections.abc import Sequence
from typing import Any

import altair as alt

from latentnlp.viz._picture import PALETTE, placed

_CHARACTER, _SMALL, _LINE, _WIDTH = 7.3, 5.9, 46, 640  # in points


def draw_links(
    words: Sequence[str], links: Sequence[tuple[int, int, str]], title: str
) -> alt.LayerChart:
    """Each title stands under its words. Of links that overlap, the first and longest shows."""
    starts = {start: (stop, name) for start, stop, name in sorted(links)}
    large, small, bars = (list[dict[str, Any]]() for _ in range(3))
    x, y, place = 0.0, 0, 0
    while place < len(words):
        stop, name = starts.get(place, (place + 1, ""))
        text, colour = " ".join(words[place:stop]), PALETTE[len(bars) % 4] if name else "#333333"
        width = max(len(text) * _CHARACTER, len(name) * _SMALL)
        if x and x + width > _WIDTH:
            x, y = 0.0, y + _LINE
        large.append({"x": x, "y": y, "text": text, "colour": colour})
        if name:
            small.append({"x": x, "y": y + 20, "text": name, "colour": colour})
            bars.append({"x": x, "x2": x + width, "y": y + 10, "colour": colour})
        x, place = x + width + 7, stop
    layers = [
        placed(large).mark_text(align="left", fontSize=14).encode(text="text:N"),
        placed(small).mark_text(align="left", fontSize=12).encode(text="text:N"),
        placed(bars).mark_rule(strokeWidth=2).encode(x2="x2:Q"),
    ]
    return alt.LayerChart(layer=layers, title=title, width=_WIDTH, height=y + 30)
