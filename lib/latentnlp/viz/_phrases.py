"""Drawing translations as phrases, each joined to the source words that it came from."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt

from latentnlp.viz._picture import PALETTE, placed

_CHARACTER, _GAP, _DROP, _PANEL = 6.8, 8, 50, 112  # in points


def draw_phrases(
    source: Sequence[str],
    derivations: Mapping[str, Sequence[tuple[range, Sequence[str]]]],
    title: str,
) -> alt.LayerChart:
    """A panel for each named derivation, which is a `Translation`'s `phrases`."""
    boxes, lines, labels = (list[dict[str, Any]]() for _ in range(3))
    for panel, (name, phrases) in enumerate(derivations.items()):
        top, middles = panel * _PANEL + 28, dict[range, float]()
        labels.append({"x": 0, "y": top - 24, "text": name, "colour": "#555555"})
        spans = sorted((span for span, _ in phrases), key=lambda span: span.start)
        for row, pieces in enumerate(([(x, source[x.start : x.stop]) for x in spans], phrases)):
            x, y = 0.0, top + row * _DROP
            for span, words in pieces:
                text, colour = " ".join(words), PALETTE[spans.index(span) % len(PALETTE)]
                width = len(text) * _CHARACTER + 12
                corners = {"x": x, "x2": x + width, "y": y - 11, "y2": y + 11}
                boxes.append(corners | {"colour": colour})
                labels.append({"x": x + 6, "y": y, "text": text, "colour": "black"})
                if row:
                    ends = {"x": middles[span], "x2": x + width / 2, "y": top + 11, "y2": y - 11}
                    lines.append(ends | {"colour": colour})
                middles[span], x = x + width / 2, x + width + _GAP

    layers = [
        placed(boxes).mark_rect(opacity=0.22, cornerRadius=4).encode(x2="x2:Q", y2="y2:Q"),
        placed(lines).mark_rule(strokeWidth=1.5).encode(x2="x2:Q", y2="y2:Q"),
        placed(labels).mark_text(align="left", fontSize=14).encode(text="text:N"),
    ]
    size = round(max((box["x2"] for box in boxes), default=1)), len(derivations) * _PANEL - 16
    return alt.LayerChart(layer=layers, title=title, width=size[0], height=size[1])
