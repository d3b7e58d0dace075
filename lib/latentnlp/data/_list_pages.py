"""Web pages that each hold a list of things."""

import html
import random
import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from latentnlp.data._catalogue import DataUse, dataset
from latentnlp.data._fetch import fetch
from latentnlp.data._html import page_tree, read_page
from latentnlp.data._split import Split
from latentnlp.data._text import read_lines

_NAME = "wikipedia_list_pages"
_TEST_PAGES = 96
_CATEGORIES = {
    "person": "driver player athlete rider gymnast swimmer candidate artist winner manager director"
    " wrestler opponent coach president incumbent member representative senator governor actor"
    " champion author singer minister mayor leader pilot goalkeeper contestant rowers",
    "title": "title song film album single game work show series book episode movie programme",
    "place": "nation country club team city location venue county district school state town"
    " station province region village university college party company municipality circuit"
    " stadium constituency institution airport label publisher township",
    "event": "tournament competition event race award championship meeting ceremony battle",
    "word": "role category position result outcome type format genre language sport",
    "object": "ship model aircraft engine car vessel",
}


class ListPage(NamedTuple):
    """A learner sees only the first, second and last of `entities`."""

    html: str
    entities: Sequence[str]
    category: str = "other"


@cache
def list_pages() -> Split[ListPage]:
    """224 Wikipedia pages to train on and 96 to test on, from WikiTableQuestions.

    No person labelled the lists. Each is the leftmost wordy column of one recorded table, and
    its category comes from that column's header, by a model-written map.
    """
    pages = [_labelled(page, number) for _, number, page in recorded_pages()]
    draw = random.Random(0)
    pages.sort(key=lambda _: draw.random())
    return Split(DataUse(_NAME, "substitute"), pages[_TEST_PAGES:], [], pages[:_TEST_PAGES])


def recorded_pages() -> list[tuple[str, int, str]]:
    """Each page's title, the number of its recorded table, and its HTML."""
    rows = (line.split("\t") for line in read_lines(fetch(_NAME, "table-metadata.tsv")) if line)
    files = {row[0].replace(".csv", ".html").replace("csv", "page"): row for row in rows}
    kept = [(name, files[name]) for name in dataset(_NAME).files if name in files]
    return [
        (html.unescape(row[4]), int(row[3]), read_page(fetch(_NAME, name))) for name, row in kept
    ]


def _labelled(page: str, number: int) -> ListPage:
    table = page_tree(page).xpath("//table[contains(concat(' ', @class, ' '), ' wikitable ')]")[
        number
    ]
    rows = [
        [" ".join("".join(cell.itertext()).split()) for cell in row]
        for row in table.xpath("./tr | ./*/tr")
    ]
    header, *cells = next(column for column in zip(*rows, strict=True) if _is_wordy(column[1:]))
    words = {word.removesuffix("s") for word in re.findall("[a-z]+", header.lower())}
    fitting = (
        name
        for name, own in _CATEGORIES.items()
        if words & {x.removesuffix("s") for x in own.split()}
    )
    return ListPage(page, cells, next(fitting, "other"))


def _is_wordy(cells: Sequence[str]) -> bool:
    wordy = sum(bool(re.search(r"[^\W\d_]{3}", x)) and not re.search(r"\d", x) for x in cells)
    return all(0 < len(x) < 140 for x in cells) and 5 * min(wordy, len(set(cells))) >= 4 * len(
        cells
    )
