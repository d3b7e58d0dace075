"""Treebanks in brackets."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from os import PathLike

from latentnlp.core import InputError, Tree
from latentnlp.core._constituents import ROOT, without_annotation
from latentnlp.core._terms import MAX_DEPTH
from latentnlp.data._catalogue import DataUse
from latentnlp.data._fetch import fetch
from latentnlp.data._nltk import zipped_texts
from latentnlp.data._split import Split
from latentnlp.data._text import read_lines, read_texts

_Path = str | PathLike[str]
_TOKEN = re.compile(r"[()]|[^\s()]+", re.ASCII)  # some words hold a no-break space
_WRAPPERS = ("", ROOT, "TOP")


def read_trees(path: _Path, encoding: str | None = None) -> list[Tree]:
    """Penn Treebank brackets, on one line or many, with no traces or function tags kept.

    An outer bracket that is unlabelled, ROOT or TOP is dropped if it has one child.
    """
    if not (trees := list(_trees(path, read_lines(path, encoding)))):
        raise InputError.at(path, None, "has no trees, such as (S (NP (PRP it)) (VP (VBZ works)))")
    return trees


@cache
def wsj_trees() -> Split[Tree]:
    """The free sample of the Penn Treebank: files 1 to 139, 140 to 169 and 170 to 199."""
    files = zipped_texts("treebank", r"combined/wsj_\d+.mrg")
    parts = (files[:139], files[139:169], files[169:])
    trees = (list(_trees("treebank.zip", "\n".join(part).split("\n"))) for part in parts)
    return Split(DataUse("nltk", "substitute"), *trees)


@cache
def craft_trees() -> Split[Tree]:
    """The CRAFT treebank of biomedical articles, with its own split: 18,951 trees to train on."""

    def part(name: str) -> list[Tree]:
        articles = read_texts(fetch("craft_treebank", f"craft-ids-{name}.txt"))
        return [t for x in articles for t in read_trees(fetch("craft_treebank", f"penn/{x}.tree"))]

    return Split(DataUse("craft_treebank", "substitute"), *map(part, ("train", "dev", "test")))


def _trees(path: _Path, lines: Iterable[str]) -> Iterator[Tree]:
    stack: list[list[Tree | str]] = []
    opened = 0
    for number, line in enumerate(lines, 1):
        for token in () if not stack and line.startswith(("#", "*x*")) else _TOKEN.findall(line):
            if token == "(":
                opened = opened if stack else number
                stack.append([])
                if len(stack) > MAX_DEPTH:
                    raise InputError.at(path, opened, "this tree is too deep, or is never closed")
            elif not stack:
                raise InputError.at(path, number, f"{token!r} is outside any bracket")
            elif token != ")":
                stack[-1].append(token)
            else:
                node = _node(path, number, stack.pop(), inner=bool(stack))
                if stack:
                    stack[-1].append(node)
                elif tree := without_annotation(node):
                    while tree.label in _WRAPPERS and len(tree.branches) == 1:
                        tree = tree.branches[0]
                    yield tree if tree.label not in _WRAPPERS else tree._replace(label="TOP")
    if stack:
        raise InputError.at(path, opened, "this tree is never closed")


def _node(path: _Path, line: int, items: list[Tree | str], inner: bool) -> Tree:
    label = str(items.pop(0)) if items and isinstance(items[0], str) else ""
    if inner and not label:
        raise InputError.at(path, line, "a bracket has no label. Is the tree before it closed?")
    if not items or (len(items) > 1 and any(isinstance(item, str) for item in items)):
        raise InputError.at(path, line, f"({label} ...) must hold one word, or only brackets")
    return Tree(label, tuple(items))
