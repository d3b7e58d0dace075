"""Charts and drawings. They are Altair charts; `show` makes one visible everywhere."""

from latentnlp.viz._arcs import draw_dependencies
from latentnlp.viz._boxes import draw_box
from latentnlp.viz._grids import draw_alignment, draw_lattice, draw_segments
from latentnlp.viz._links import draw_links
from latentnlp.viz._mentions import draw_mentions
from latentnlp.viz._phrases import draw_phrases
from latentnlp.viz._picture import Picture, show
from latentnlp.viz._scenes import draw_scene
from latentnlp.viz._trees import draw_tree

__all__ = [
    "Picture",
    "draw_alignment",
    "draw_box",
    "draw_dependencies",
    "draw_lattice",
    "draw_links",
    "draw_mentions",
    "draw_phrases",
    "draw_scene",
    "draw_segments",
    "draw_tree",
    "show",
]
