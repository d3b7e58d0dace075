"""Invented web pages, each with one list that matters among menus, sidebars and other columns."""

import random
from functools import cache

from latentnlp.data._catalogue import DataUse
from latentnlp.data._list_pages import ListPage
from latentnlp.data._split import Split
from latentnlp.data.samples._grammar import SYLLABLES

_MENU = "Home|About us|News|Contact|Log in|Help|Shop|Site map".split("|")
_WORDS = "harbour signal winter garden letter mirror river orchard lantern voyage".split()


@cache
def list_pages() -> Split[ListPage]:
    """60 and 30 pages. The list is of people, titles or places, in a table or in bullets."""
    draw = random.Random(1200)
    pages = [_page(draw) for _ in range(90)]
    return Split(DataUse("sample_pages", "sample"), pages[:60], [], pages[60:])


def _thing(draw: random.Random, kind: str) -> str:
    name, other = (
        "".join(draw.choices(SYLLABLES, k=2 + (draw.random() < 0.5))).title() for _ in range(2)
    )
    first, second = draw.choices(_WORDS, k=2)
    return {
        "person": f"{name} {other}",
        "title": f"The {first.title()} of the {second.title()}",
        "place": name,
        "number": str(int(2000 * draw.random())),
        "remark": f"near the {first}, by a {second}",
    }[kind]


def _bullets(items: list[str], linked: bool) -> str:
    return (
        f"<ul>{''.join(f'<li><a>{x}</a></li>' if linked else f'<li>{x}</li>' for x in items)}</ul>"
    )


def _page(draw: random.Random) -> ListPage:
    kinds = sorted(("person", "title", "place"), key=lambda _: draw.random())
    entities = [_thing(draw, kinds[0]) for _ in range(4 + int(8 * draw.random()))]
    if draw.random() < 0.6:
        others = ["number", "remark", *[kinds[1]] * (draw.random() < 0.3)]
        columns = sorted([kinds[0], *others], key=lambda _: draw.random())
        rows = [
            [x if kind == kinds[0] else _thing(draw, kind) for kind in columns] for x in entities
        ]
        header = "".join(f"<th>{kind.title()}</th>" for kind in columns)
        body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
        main = f"<table><tr>{header}</tr>{body}</table>"
    else:
        main = _bullets(entities, draw.random() < 0.5)
    menu = _bullets(_MENU[: 3 + int(6 * draw.random())], True)
    aside = _bullets([_thing(draw, kinds[2]) for _ in range(2 + int(4 * draw.random()))], True)
    parts = sorted(
        [f"<h1>Our favourites</h1>{main}", f"<h3>See also</h3>{aside}"], key=lambda _: draw.random()
    )
    names = [f' class="{x}"' if draw.random() < 0.4 else "" for x in ("menu", "content", "content")]
    blocks = (f"<div{name}>{part}</div>" for name, part in zip(names, [menu, *parts], strict=True))
    return ListPage("".join(blocks), entities, kinds[0])
