"""The house style, and display as PNG plus Vega-Lite."""

from dataclasses import dataclass
from typing import Any

import altair as alt
import vl_convert

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"]
FONT = "Liberation Sans, Arial, Helvetica, sans-serif"

_LABELS = {"labelFontSize": 12, "titleFontSize": 12, "titleFontWeight": "normal"}
_STYLE = {
    "font": FONT,
    "background": "white",
    "padding": 10,
    "view": {"stroke": None, "continuousWidth": 360, "continuousHeight": 220},
    "title": {"anchor": "start", "fontSize": 14, "subtitleColor": "#555555", "offset": 12},
    "axis": {**_LABELS, "gridColor": "#ebebeb", "domainColor": "#999999", "tickColor": "#999999"},
    "legend": _LABELS,
    "header": _LABELS,
    "mark": {"color": PALETTE[0]},
    "range": {"category": PALETTE},
}
_PIXELS_PER_POINT = 1.5


@dataclass(frozen=True, repr=False)
class Picture:
    """A rendered chart. Altair's own output is blank on GitHub and offline; this is not."""

    title: str
    spec: dict[str, Any]
    png: bytes

    def __repr__(self) -> str:
        return f"<Picture: {self.title}>"

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        version = alt.SCHEMA_VERSION.split(".")[0]
        return {"image/png": self.png, f"application/vnd.vegalite.{version}+json": self.spec}


def show(chart: alt.TopLevelMixin) -> Picture:
    """Render a chart in the house style. It must have a title."""
    with alt.theme.enable("none"):
        spec = chart.to_dict()
    title = spec.get("title")
    if not title:
        raise ValueError("a chart needs a title")
    spec["config"] = _STYLE | spec.get("config", {})
    png = vl_convert.vegalite_to_png(spec, scale=_PIXELS_PER_POINT, allowed_base_urls=[])
    return Picture(str(title["text"] if isinstance(title, dict) else title), spec, png)


def placed(rows: list[dict[str, Any]]) -> alt.Chart:
    """Marks at each row's `x` and `y`, in points, and in its `colour`."""
    place = alt.X("x:Q", scale=None), alt.Y("y:Q", scale=None)
    return alt.Chart(alt.InlineData(values=rows)).encode(*place, alt.Color("colour:N", scale=None))
