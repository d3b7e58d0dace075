"""Drawing a room of boxes, shaded by what a listener believes."""

from collections.abc import Sequence

import altair as alt
import numpy as np
from numpy.typing import ArrayLike

from latentnlp.viz._picture import PALETTE

_WIDTH, _WORTH_NAMING = 300, 0.1


def draw_scene(
    names: Sequence[str],
    boxes: ArrayLike,
    beliefs: ArrayLike,
    title: str,
    target: int | None = None,
    references: Sequence[int] = (),
) -> alt.HConcatChart:
    """From the camera and from above. The target is outlined in orange, and references in green.

    `boxes` is (objects, 2, 3): the low and the high corner, along right, up and away.
    """
    corners, chances = (
        np.round(np.asarray(boxes, float), 3),
        np.round(np.asarray(beliefs, float), 3),
    )
    outlines = dict.fromkeys(references, PALETTE[2]) | (
        {} if target is None else {target: PALETTE[1]}
    )
    low, high = corners.min((0, 1)), corners.max((0, 1))
    points = _WIDTH / max(high[0] - low[0], high[2] - low[2], 1e-9)
    order = sorted(range(len(names)), key=lambda n: (n in outlines, chances[n]))

    def view(axis: int, label: str) -> alt.LayerChart:
        across, down = (
            (corners[..., 0] - low[0]) * points,
            (high[axis] - corners[..., axis]) * points,
        )
        rows = [
            dict(zip(("x", "x2", "y", "y2"), map(float, (*across[n], *down[n])), strict=True))
            | {"belief": float(chances[n]), "outline": outlines.get(n, "#aaaaaa")}
            | {"name": names[n] * bool(n in outlines or chances[n] >= _WORTH_NAMING)}
            for n in order
        ]
        base = alt.Chart(alt.InlineData(values=rows)).encode(alt.X("x:Q", scale=None))
        shade = alt.Scale(domain=[0, 1], range=["#ffffff00", PALETTE[0]], type="sqrt")
        shapes = base.mark_rect(strokeWidth=1.6).encode(
            alt.Y("y:Q", scale=None),
            alt.Fill("belief:Q", scale=shade, title="Belief"),
            alt.Stroke("outline:N", scale=None),
            x2="x2:Q",
            y2="y2:Q",
        )
        labels = base.mark_text(align="left", dy=-6, fontSize=11, color="black")
        layers = [shapes, labels.encode(alt.Y("y2:Q", scale=None), text="name:N")]
        size = {"width": round(across.max()), "height": round(down.max())}
        return alt.LayerChart(layer=layers, title=label).properties(**size)

    return alt.hconcat(view(1, "From the camera"), view(2, "From above"), title=title)
