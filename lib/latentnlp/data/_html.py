"""Saved web pages as text and as trees. Nothing in a page is fetched or run."""

import codecs
import re
from os import PathLike
from typing import Any

from latentnlp.core import InputError
from latentnlp.core._limits import check_length
from latentnlp.data._text import decoded, read_bytes

LARGEST_PAGE = 10_000_000  # characters
DEEPEST_PAGE = 500
UNSEEN = ("script", "style", "template", "noscript", "head")

_DECLARED = re.compile(
    rb"""<(?:meta|\?xml)[^>]*?(?:charset|encoding)\s*=\s*["']?\s*([\w.:-]+)""", re.I
)
# Browsers read these labels as their supersets.
_SUPERSETS = {"iso8859-1": "cp1252", "ascii": "cp1252", "gb2312": "gb18030", "shift_jis": "cp932"}


def read_page(path: str | PathLike[str], encoding: str | None = None) -> str:
    """A page's HTML. Its encoding is that of its byte-order mark, the one named, UTF-8 if it is
    valid, the one that the page declares, or else a guess."""
    raw = read_bytes(path)
    try:
        return decoded(path, raw, encoding)
    except InputError:
        if encoding or b"\0" in raw:
            raise
    return raw.decode(_declared(raw) or _guessed(raw), errors="replace")


def page_tree(html: str) -> Any:
    """The `html` element, as lxml repairs it. It adds `html` and `body`, but no `tbody`."""
    from lxml import etree

    check_length("a page", len(html), LARGEST_PAGE, "characters")
    parser = etree.HTMLParser(
        encoding="utf-8", no_network=True, huge_tree=True, remove_comments=True, remove_pis=True
    )
    root = etree.fromstring(html.encode("utf-8", "replace") or b" ", parser)
    if root is None:
        return etree.Element("html")
    depth = 0
    for event, _ in etree.iterwalk(root, ("start", "end")):
        if (depth := depth + (1 if event == "start" else -1)) > DEEPEST_PAGE:
            raise InputError(f"a page's elements are nested more than {DEEPEST_PAGE} deep")
    return root


def _declared(raw: bytes) -> str | None:
    match = _DECLARED.search(raw[:4096])
    try:
        name = codecs.lookup(match[1].decode()).name if match else "utf"
        b"a".decode(name)  # some codecs are not for text
    except (LookupError, UnicodeError):
        return None
    return None if name.startswith("utf") else _SUPERSETS.get(name, name)


def _guessed(raw: bytes) -> str:
    """Scattered accents are Western text, which a detector often takes for something else."""
    from charset_normalizer import from_bytes

    runs = re.findall(rb"[\x80-\xff]+", raw)
    if sum(map(len, runs)) < 1.5 * len(runs):
        return "cp1252"
    best = from_bytes(re.sub(rb"<[^>]*>", b" ", raw)).best()
    return best.encoding if best else "cp1252"
