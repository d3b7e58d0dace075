"""Drawing a tree, with the words of its sentence if it has them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import altair as alt

from latentnlp.viz._picture import PALETTE

# A label, then words or further such tuples, then perhaps a label for the edge above.
Nested: TypeAlias = tuple[str, Sequence[Any]] | tuple[str, Sequence[Any], str]

_CHARACTER, _MARGIN, _LEVEL = 7.0, 18, 46  # in points


@dataclass
class _Layout:
    """Places words left to right. Each node gets a stretch at least as wide as its label."""

    edge: float = 0
    nodes: list[dict[str, Any]] = field(default_factory=list)
    words: list[dict[str, Any]] = field(default_factory=list)
    links: list[dict[str, Any]] = field(default_factory=list)
    relations: list[dict[str, Any]] = field(default_factory=list)

    def place(self, tree: Nested, depth: int) -> float:
        label, children = tree[0], tree[1]
        start, width = self.edge, _width(tree)
        self.edge += (width - sum(map(_width, children))) / 2
        node: dict[str, Any] = {"text": label, "y": depth * _LEVEL, "node": len(self.nodes)}
        self.nodes.append(node)
        below = []
        for child in children:
            if isinstance(child, str):
                self.words.append({"text": child, "x": self.edge + _width(child) / 2, "of": node})
                self.edge += _width(child)
            else:
                below.append((self.place(child, depth + 1), "".join(child[2:])))
        self.edge = start + width
        x = node["x"] = start + width / 2
        top = depth * _LEVEL
        for x2, text in below:
            self.links.append({"x": x, "y": top + 9, "x2": x2, "y2": top + _LEVEL - 9})
            if text:
                self.relations.append({"text": text, "x": (x + x2) / 2, "y": top + _LEVEL / 2})
        return x


def _width(tree: str | Nested) -> float:
    if isinstance(tree, str):
        return len(tree) * _CHARACTER * 1.1 + _MARGIN
    return max(max(len(tree[0]), 6) * _CHARACTER + _MARGIN, sum(map(_width, tree[1])))


def draw_tree(tree: Nested, title: str) -> alt.LayerChart:
    """Draw `(label, children)`. Any words stand in one row, each in the colour of its node."""
    layout = _Layout()
    layout.place(tree, 0)
    bottom = max(node["y"] for node in layout.nodes) + _LEVEL
    words, stems = [], []
    for word in layout.words:
        x, node = word["x"], word["of"]
        words.append({"text": word["text"], "x": x, "y": bottom, "node": node["node"]})
        elbow = node["y"] + _LEVEL - 18
        stems.append(
            {"x": node["x"], "y": node["y"] + 9, "x2": x, "y2": elbow, "node": node["node"]}
        )
        stems.append({"x": x, "y": elbow, "x2": x, "y2": bottom - 11, "node": node["node"]})

    place = alt.X("x:Q", scale=None), alt.Y("y:Q", scale=None)
    scale = alt.Scale(domain=list(range(len(layout.nodes))), range=PALETTE)
    colour = alt.Color("node:N", scale=scale, legend=None)

    def chart(rows: list[dict[str, Any]]) -> alt.Chart:
        return alt.Chart(alt.InlineData(values=rows)).encode(*place)

    layers = [chart(layout.links).mark_rule(color="#333333").encode(x2="x2:Q", y2="y2:Q")]
    if layout.relations:
        labels = chart(layout.relations)
        layers.append(labels.mark_circle(size=420, color="white", opacity=1))
        layers.append(labels.mark_text(fontSize=12, color=PALETTE[1]).encode(text="text:N"))
    nodes = chart(layout.nodes).mark_text(fontSize=13).encode(text="text:N")
    if words:
        layers.append(
            chart(stems).mark_rule(strokeDash=[3, 3]).encode(colour, x2="x2:Q", y2="y2:Q")
        )
        layers.append(nodes.encode(colour))
        layers.append(
            chart(words).mark_text(fontSize=14, fontWeight="bold").encode(colour, text="text:N")
        )
    else:
        layers.append(nodes)
    height = bottom if words else bottom - _LEVEL
    return alt.LayerChart(layer=layers, title=title, width=round(layout.edge), height=height)
