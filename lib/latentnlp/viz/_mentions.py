"""Drawing a text in the colours of the records that it speaks of."""

from collections.abc import Sequence
from typing import Any

import altair as alt

from latentnlp.core import Mention, Record
from latentnlp.viz._picture import PALETTE, placed

_CHARACTER, _ROW, _LINE, _WIDTH = 8.0, 20, 44, 440  # in points
_MOST_UNMENTIONED = 8
_GREY = "#999999"


def draw_mentions(
    records: Sequence[Record], words: Sequence[str], mentions: Sequence[Mention], title: str
) -> alt.LayerChart:
    """The table beside the text, with each field's name under its words. The rest is grey."""
    named = list(dict.fromkeys(m.record for m in mentions if m.record is not None))
    colours: dict[int | None, str] = {
        r: PALETTE[n % (len(PALETTE) - 1)] for n, r in enumerate(named)
    }
    others = [n for n in range(len(records)) if n not in colours]
    shown = sorted(named + others[:_MOST_UNMENTIONED])
    table = [(str(records[n]), colours.get(n, _GREY)) for n in shown]
    table += [(f"and {len(records) - len(shown)} more", _GREY)] * (len(shown) < len(records))
    small = [{"x": 0, "y": n * _ROW, "text": x, "colour": c} for n, (x, c) in enumerate(table)]
    left = x = 6.2 * max((len(text) for text, _ in table), default=0) + 30
    large, bars, y = list[dict[str, Any]](), list[dict[str, Any]](), 0
    for mention in mentions:
        colour = colours.get(mention.record, _GREY)
        for field, start, end in mention.fields:
            for n in range(start, end):
                label = field if field and n == start else ""
                width = max(len(words[n]) * _CHARACTER, len(label) * 6.5 * (end - start == 1)) + 8
                if x + width > left + _WIDTH and x > left:
                    x, y = left, y + _LINE
                large.append({"x": x, "y": y, "text": words[n], "colour": colour})
                small += [{"x": x, "y": y + 19, "text": label, "colour": colour}] * bool(label)
                if field:
                    bars.append(
                        {
                            "x": x,
                            "x2": x + width - 6 * (n == end - 1),
                            "y": y + 10,
                            "colour": colour,
                        }
                    )
                x += width

    layers = [
        placed(small).mark_text(align="left", fontSize=12).encode(text="text:N"),
        placed(large).mark_text(align="left", fontSize=14, fontWeight="bold").encode(text="text:N"),
        placed(bars).mark_rule(strokeWidth=2).encode(x2="x2:Q"),
    ]
    height = max(len(table) * _ROW, y + _LINE)
    return alt.LayerChart(layer=layers, title=title, width=round(left + _WIDTH), height=height)
