"""Drawing a dependency tree as arcs over its words."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import altair as alt

from latentnlp.viz._picture import PALETTE

_CHARACTER, _MARGIN, _LEVEL = 7.5, 22, 22  # in points


def draw_dependencies(
    words: Sequence[str],
    heads: Sequence[int],
    title: str,
    labels: Sequence[str] = (),
    gold: Sequence[int] = (),
) -> alt.LayerChart:
    """Arrows run from heads, which count from 1. Those that differ from `gold` are orange."""
    widths = [max(len(word), 4) * _CHARACTER + _MARGIN for word in words]
    centres = [end - width / 2 for end, width in zip(accumulate(widths), widths, strict=True)]
    spans = {n: sorted((n, head - 1)) for n, head in enumerate(heads) if head}
    levels: dict[int, int] = {}
    for n, (left, right) in sorted(spans.items(), key=lambda item: item[1][1] - item[1][0]):
        under = [levels[m] for m in levels if spans[m][0] < right and left < spans[m][1]]
        levels[n] = max(under, default=0) + 1
    bottom = (max(levels.values(), default=0) + 1) * _LEVEL + 8
    lines, tips = list[dict[str, Any]](), list[dict[str, Any]]()
    for n, head in enumerate(heads):
        x, y = centres[n], bottom - levels[n] * _LEVEL if head else 8
        start = centres[head - 1] + (6 if head - 1 < n else -6) if head else x
        colour = PALETTE[bool(len(gold) and gold[n] != head)]
        corners = [(start, bottom)] * bool(head) + [(start, y), (x, y), (x, bottom - 2)]
        lines += [
            {"x": a, "y": b, "arc": n, "step": step, "colour": colour}
            for step, (a, b) in enumerate(corners)
        ]
        text = {"text": labels[n] if labels else "", "middle": (start + x) / 2, "top": y - 6}
        tips.append({"x": x, "y": bottom - 2, "word": words[n], "colour": colour, **text})

    place = alt.X("x:Q", scale=None), alt.Y("y:Q", scale=None), alt.Color("colour:N", scale=None)
    arcs, ends = (alt.Chart(alt.InlineData(values=rows)).encode(*place) for rows in (lines, tips))
    above = alt.X("middle:Q", scale=None), alt.Y("top:Q", scale=None)
    layers = [
        arcs.mark_line(strokeWidth=1.3).encode(detail="arc:N", order="step:Q"),
        ends.mark_point(shape="triangle-down", filled=True, size=45, opacity=1),
        ends.mark_text(fontSize=10).encode(*above, text="text:N"),
        ends.mark_text(fontSize=14, dy=16).encode(text="word:N", color=alt.value("black")),
    ]
    return alt.LayerChart(layer=layers, title=title, width=round(sum(widths)), height=bottom + 24)
