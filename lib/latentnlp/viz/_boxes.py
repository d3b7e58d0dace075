"""Drawing a discourse representation structure as nested boxes."""

from typing import Any

import altair as alt

from latentnlp.viz._picture import PALETTE, placed

_CHARACTER, _LINE, _PAD = 7.2, 20, 7  # in points
_SIGNS = {"->": "\u21d2", "|": "\u2228", "<->": "\u21d4"}


def draw_box(box: Any, title: str) -> alt.LayerChart:
    """`box` is a `logic.Box`. Its referents stand above its conditions."""
    texts, frames = list[dict[str, Any]](), list[dict[str, Any]]()

    def place(term: Any, x: float, y: float) -> tuple[float, float]:
        """Return the right and lower edges."""
        if hasattr(term, "referents"):
            right, bottom = place(" ".join(term.referents), x + _PAD, y + 2)[0], y + _LINE + _PAD
            texts[-1]["colour"] = PALETTE[0]
            for condition in term.conditions:
                edge, bottom = place(condition, x + _PAD, bottom)
                right = max(right, edge)
            for low in y + _LINE + 3, bottom + 3:
                frames.append({"x": x, "x2": right + _PAD, "y": y, "y2": low, "colour": "#555555"})
            return right + _PAD, bottom + _PAD
        if "([" in str(term) and not isinstance(term, str) and not hasattr(term, "binder"):
            operator = getattr(term, "operator", "")
            parts = (
                [term.left, _SIGNS.get(operator, operator), term.right]
                if operator
                else ["\u00ac", getattr(term, "body", str(term))]
            )
            edges = [(x - _PAD, y)]
            for part in parts:
                edges.append(place(part, edges[-1][0] + _PAD, y))
            return edges[-1][0], max(bottom for _, bottom in edges)
        texts.append({"x": x, "y": y + _LINE / 2, "text": str(term), "colour": "black"})
        return x + _CHARACTER * max(len(str(term)), 1.6), y + _LINE

    width, height = place(box, 0, 0)
    layers = [
        placed(frames).mark_rect(filled=False, strokeWidth=1).encode(x2="x2:Q", y2="y2:Q"),
        placed(texts).mark_text(align="left", fontSize=14).encode(text="text:N"),
    ]
    return alt.LayerChart(layer=layers, title=title, width=round(width), height=round(height))
