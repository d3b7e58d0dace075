"""Drawing alignments and tag lattices as grids, and sequences as coloured pieces."""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise, product
from typing import Any

import altair as alt

from latentnlp.viz._picture import PALETTE

_Link = tuple[int, int]
_CELL, _CHARACTER, _LINE = 17, 11.0, 26  # in points


def draw_alignment(
    source: Sequence[str],
    target: Sequence[str],
    links: Collection[_Link] | Mapping[_Link, float],
    title: str,
    gold: tuple[Collection[_Link], Collection[_Link]] = ((), ()),
) -> alt.LayerChart:
    """Source words across and target words down. Links are filled, as darkly as they are likely.

    Of the `gold` links, the sure ones have a square outline and the possible ones a round one.
    """
    weights = links if isinstance(links, Mapping) else dict.fromkeys(links, 1.0)

    def layer(rows: list[dict[str, Any]]) -> alt.Chart:
        return alt.Chart({"values": rows}).encode(x=_axis("i", source), y=_axis("j", target))

    cells = [{"i": i, "j": j} for i in range(len(source)) for j in range(len(target))]
    filled = [{"i": int(i), "j": int(j), "p": round(p, 2)} for (i, j), p in weights.items()]
    outlines = [
        {"i": i, "j": j, "shape": "square" if (i, j) in gold[0] else "circle"}
        for i, j in sorted({*gold[0], *gold[1]})
    ]
    layers = [
        layer(cells).mark_point(size=3, color="#bbbbbb", filled=True),
        layer(filled).mark_square(size=110).encode(opacity=alt.Opacity("p:Q", scale=None)),
        layer(outlines)
        .mark_point(size=215, color=PALETTE[1], strokeWidth=1.2, opacity=1)
        .encode(shape=alt.Shape("shape:N", scale=None)),
    ]
    size = {"width": _CELL * len(source), "height": _CELL * len(target)}
    return alt.LayerChart(layer=layers, title=title).properties(**size)


def draw_lattice(
    words: Sequence[str],
    weights: Sequence[Mapping[str, float]],
    title: str,
    bigrams: Collection[tuple[str, str]] = (),
    path: Sequence[str] = (),
) -> alt.LayerChart:
    """Words across and tags down, with a dot for each tag of each word, as large as its weight.

    Grey lines are the edges that `bigrams` make, and the coloured line is `path`.
    """
    tags = list(dict.fromkeys(tag for options in weights for tag in options))
    dots = [
        {"i": i, "j": tags.index(tag), "size": round(15 + 150 * weight)}
        for i, options in enumerate(weights)
        for tag, weight in options.items()
    ]

    def layer(rows: list[dict[str, Any]]) -> alt.Chart:
        return alt.Chart({"values": rows}).encode(x=_axis("i", words), y=_axis("j", tags))

    def lines(edges: list[tuple[int, str, str]], colour: str, width: float) -> alt.Chart:
        rows = [{"i": i, "j": tags.index(a), "i2": i + 1, "j2": tags.index(b)} for i, a, b in edges]
        return layer(rows).mark_rule(color=colour, strokeWidth=width).encode(x2="i2:O", y2="j2:O")

    edges = [
        (i, a, b)
        for i, (here, after) in enumerate(pairwise(weights))
        for a, b in product(here, after)
        if (a, b) in bigrams
    ]
    layers = [
        lines(edges, "#999999", 1.2),
        lines([(i, a, b) for i, (a, b) in enumerate(pairwise(path))], PALETTE[1], 2.5),
        layer(dots).mark_circle(opacity=1).encode(size=alt.Size("size:Q", scale=None)),
    ]
    size = {"width": 2 * _CELL * len(words), "height": 22 * len(tags)}
    return alt.LayerChart(layer=layers, title=title).properties(**size)


def _axis(field: str, words: Sequence[str]) -> Any:
    """Positions labelled by their words. The words are data in the expression, never code."""
    listed = ", ".join('"' + "".join(map(_escaped, word)) + '"' for word in words)
    channel, angle = (alt.X, -60) if field == "i" else (alt.Y, 0)
    axis = alt.Axis(
        labelExpr=f"[{listed}][datum.value]", labelAngle=angle, ticks=False, domain=False
    )
    scale = alt.Scale(domain=list(range(len(words))))
    return channel(f"{field}:O", title=None, axis=axis, scale=scale)


def _escaped(character: str) -> str:
    return (
        character if character.isalnum() or ord(character) > 0xFFFF else f"\\u{ord(character):04x}"
    )


def draw_segments(rows: Sequence[tuple[str, Sequence[str]]], title: str) -> alt.LayerChart:
    """Each row is a label and the pieces of a string. Rows of one string line up by character."""
    boxes: list[dict[str, Any]] = []
    letters, labels = [], []
    for number, (label, pieces) in enumerate(rows):
        y, position = number * _LINE, 0
        labels.append({"x": -8, "y": y + 10, "text": label})
        for count, piece in enumerate(pieces):
            left, right = position * _CHARACTER, (position + len(piece)) * _CHARACTER
            colour = ("#cfe5f3", "#f9ddc8")[count % 2]
            boxes.append({"x": left + 1, "x2": right - 1, "y": y, "y2": y + 20, "colour": colour})
            for letter in piece:
                letters.append({"x": (position + 0.5) * _CHARACTER, "y": y + 10, "text": letter})
                position += 1

    def layer(values: list[dict[str, Any]]) -> alt.Chart:
        return alt.Chart({"values": values}).encode(
            x=alt.X("x:Q", scale=None, axis=None), y=alt.Y("y:Q", scale=None, axis=None)
        )

    layers = [
        layer(boxes)
        .mark_rect(cornerRadius=3)
        .encode(x2="x2:Q", y2="y2:Q", color=alt.Color("colour:N", scale=None)),
        layer(letters).mark_text(fontSize=14, color="black").encode(text="text:N"),
        layer(labels).mark_text(align="right", color="#555555", fontSize=12).encode(text="text:N"),
    ]
    width = max((box["x2"] for box in boxes), default=1)
    return alt.LayerChart(layer=layers, title=title).properties(
        width=width, height=_LINE * len(rows)
    )
