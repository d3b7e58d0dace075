"""Text whose names link to pages: from wikitext, from a MediaWiki dump, or from HTML."""

import bz2
import html
import io
import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from sys import intern
from typing import Any, NamedTuple, TypeAlias
from urllib.parse import unquote, urlsplit

from latentnlp.core import InputError
from latentnlp.data._catalogue import DataUse
from latentnlp.data._html import UNSEEN, page_tree, read_page
from latentnlp.data._text import check_size, read_bytes, read_lines

Link: TypeAlias = tuple[int, int, str]  # start, stop and title

_TOKEN = re.compile(r"https?://\S+|[^\W_]+|[^\s_]")
_LINK = re.compile(r"\[\[([^\[\]|]*)(?:\|([^\[\]]*))?\]\]([a-z]*)")
_NESTING = re.compile(r"\{\{|\}\}|\[\[|\]\]")
_OTHER_SPACE = re.compile(
    r"\s*:?(?:(?i:file|image|media|category|wikipedia|wp|template|help|portal|special|talk|user|wikt\w*|wiki[a-z]+)|[a-z][a-z-]{0,11}):"
)
_HIDDEN = re.compile(
    r"<!--.*?(?:-->|\Z)|<ref[^>]*/>|<(ref|math|nowiki|gallery|pre)\b.*?(?:</\1>|\Z)", re.S | re.I
)
_MARKUP = re.compile(
    r"<[^<>]*>|\[https?://[^\s\]]*|'{2,}|={2,}|^[*#:;]+|^\{?\|[-}]?|\w+=\"[^\"\n]*\"|[|!]{2}", re.M
)
_INLINE = ("a", "b", "i", "em", "strong", "span", "small", "u")


class LinkedText(NamedTuple):
    """`links` are by word."""

    words: tuple[str, ...]
    links: tuple[Link, ...] = ()
    title: str = ""

    @classmethod
    def of(cls, text: str, links: Iterable[Link] = (), title: str = "") -> "LinkedText":
        """From a string, and links by character. A link takes in every word that it touches."""
        tokens = list(_TOKEN.finditer(text))
        starts, stops = [x.start() for x in tokens], [x.end() for x in tokens]
        spans = ((bisect_right(stops, i), bisect_left(starts, j), name) for i, j, name in links)
        return cls(
            tuple(intern(x[0]) for x in tokens), tuple(x for x in spans if x[0] < x[1]), title
        )

    @property
    def entities(self) -> set[str]:
        return {title for _, _, title in self.links}


class EntityFacts(NamedTuple):
    """What is known of a page from elsewhere."""

    type: str = ""
    neighbours: Sequence[str] = ()


@dataclass(frozen=True)
class Wiki:
    sources: Sequence[DataUse]
    articles: Sequence[LinkedText] = field(repr=False)
    other_pages: Sequence[LinkedText] = field(repr=False)
    entities: Mapping[str, EntityFacts] = field(repr=False)


def page_title(target: str) -> str:
    """As MediaWiki spells it: with spaces, a capital, and no section."""
    name = " ".join(html.unescape(target).partition("#")[0].replace("_", " ").split())
    return intern(name[:1].upper() + name[1:])


def wikitext(source: str, title: str = "") -> LinkedText:
    """`[[target|anchor]]` and `[[cat]]s` are links. Templates, notes, files and categories go."""
    pieces, source = list[tuple[str, str]](), _without_nested(_HIDDEN.sub(" ", source))
    parts = _LINK.split(source)
    for n in range(0, len(parts), 4):
        pieces.append((parts[n], ""))
        if n + 1 < len(parts):
            target, anchor, trail = parts[n + 1 : n + 4]
            pieces.append(((anchor or target) + trail, page_title(target)))
    return _joined(((html.unescape(_MARKUP.sub(" ", x)), target) for x, target in pieces), title)


def linked_html(source: str, title: str = "") -> LinkedText:
    """Links to `/wiki/Title` count, and so do those to a page in the same folder."""

    def pieces(element: Any) -> Iterator[tuple[str, str]]:
        if element.tag == "a" and (target := _linked_page(element.get("href", ""))):
            yield "".join(element.itertext()), target
        elif element.tag not in UNSEEN:
            gap = " " * (element.tag not in _INLINE)
            yield gap + (element.text or ""), ""
            for child in element:
                yield from pieces(child)
                yield child.tail or "", ""
            yield gap, ""

    return _joined(pieces(page_tree(source)), title)


def read_wiki(path: str | PathLike[str], encoding: str | None = None) -> list[LinkedText]:
    """The articles of a MediaWiki XML dump, with its redirects followed, or of a folder.

    A dump may be compressed by bzip2 or gzip. A folder's pages are `.html` files, or wikitext in
    `.wiki`, `.md` or `.txt` files, and are named by their files.
    """
    if (folder := Path(path).expanduser()).is_dir():
        files = [(x, page_title(unquote(x.stem))) for x in sorted(folder.rglob("*")) if x.is_file()]
        pages = [
            linked_html(read_page(x, encoding), name)
            for x, name in files
            if x.suffix.lower() in (".html", ".htm")
        ]
        marked = ((x, name) for x, name in files if x.suffix.lower() in (".wiki", ".md", ".txt"))
        pages += [wikitext("\n".join(read_lines(x, encoding)), name) for x, name in marked]
    else:
        pages = redirected(*dump_pages(path))
    if not any(page.links for page in pages):
        raise InputError.at(path, None, "has no pages with links")
    return pages


def dump_pages(path: str | PathLike[str]) -> tuple[list[LinkedText], dict[str, str]]:
    """The articles, and where each redirect leads."""
    from lxml import etree

    raw, pages, redirects = io.BytesIO(read_bytes(path)), [], {}
    stream = bz2.open(raw) if bytes(raw.getbuffer()[:3]) == b"BZh" else raw  # noqa: SIM115
    try:
        for _, page in etree.iterparse(stream, tag="{*}page", resolve_entities=False):
            title, redirect = page_title(page.findtext("{*}title", "")), page.find("{*}redirect")
            if redirect is not None:
                redirects[title] = page_title(redirect.get("title", title))
            elif page.findtext("{*}ns", "0") == "0":
                pages.append(wikitext(page.findtext("{*}revision[last()]/{*}text", ""), title))
            page.clear()
            check_size(path, stream.tell())
    except (etree.XMLSyntaxError, OSError, EOFError) as error:
        cause = f"is not a whole MediaWiki XML dump ({getattr(error, 'msg', error)})"
        raise InputError.at(path, getattr(error, "lineno", None) or None, cause) from None
    return pages, redirects


def redirected(texts: Iterable[LinkedText], redirects: Mapping[str, str]) -> list[LinkedText]:
    return [
        x._replace(links=tuple((i, j, redirects.get(name, name)) for i, j, name in x.links))
        for x in texts
    ]


def _linked_page(address: str) -> str:
    try:
        parts = urlsplit(address)
    except ValueError:
        return ""
    local = re.fullmatch(r"([^/]+)\.html?", parts.path) if not parts.netloc else None
    match = re.fullmatch("/wiki/(.+)", parts.path) or local
    return "" if not match or _OTHER_SPACE.match(match[1]) else page_title(unquote(match[1]))


def _without_nested(source: str) -> str:
    """Drop templates, and links into other namespaces, with all that is inside them."""
    spans, opened = list[tuple[int, int]](), list[re.Match[str]]()
    for mark in _NESTING.finditer(source):
        if mark[0] in ("{{", "[["):
            opened.append(mark)
        elif opened and opened[-1][0] + mark[0] in ("{{}}", "[[]]"):
            start = opened.pop()
            if start[0] == "{{" or _OTHER_SPACE.match(source, start.end()):
                while spans and spans[-1][0] > start.start():
                    spans.pop()
                spans.append((start.start(), mark.end()))
    edges = [0, *(x for span in spans for x in span), len(source)]
    return " ".join(source[i:j] for i, j in zip(edges[::2], edges[1::2], strict=True))


def _joined(pieces: Iterable[tuple[str, str]], title: str) -> LinkedText:
    texts, links, length = [], [], 0
    for text, target in pieces:
        texts.append(text := unicodedata.normalize("NFC", text))
        links += [(length, length + len(text), target)] * bool(target)
        length += len(text)
    return LinkedText.of("".join(texts), links, title)
