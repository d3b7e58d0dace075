"""Loading a knowledge base, parsing questions against it, and measuring a page's lists."""

import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from benchmarks._processes import Table, apart, peak_gigabytes
from latentnlp import data, tagging
from latentnlp.extraction import Page
from latentnlp.semantic_parsing import AlignmentLexicon, BridgingParser, KnowledgeBase


def timed(name: str, function: Callable[[Any], object], items: Iterable[Any]) -> list[str]:
    seconds = []
    for item in items:
        start = time.perf_counter()
        function(item)
        seconds.append(time.perf_counter() - start)
    times = (f"{1000 * x:,.0f} ms" for x in (np.mean(seconds), np.max(seconds)))
    return [name, *times, f"{peak_gigabytes():.2f} GB"]


def questions() -> Table:
    loading = timed(
        "Reading and indexing 310,116 facts", lambda _: KnowledgeBase(data.freebase()), [0]
    )
    corpus, base = data.webquestions(), KnowledgeBase(data.freebase())
    train, test = (
        [x for x in part if base.ceiling(x) >= 0.5] for part in (corpus.train, corpus.test)
    )
    lexicon, tagger = (
        AlignmentLexicon(base, corpus.statements),
        tagging.english_tagger(lowercase=True),
    )
    parser = BridgingParser(base, lexicon, tagger, passes=1).fit(train)
    base._denotations.clear()
    return [loading, timed("Parsing a new question, beam 200", lambda x: parser.predict([x]), test)]


def pages() -> Table:
    tagger, corpus = tagging.english_tagger(), data.list_pages()
    Page(corpus.train[0].html, tagger)  # compiles
    return [timed("A page's lists and features", lambda x: Page(x.html, tagger), corpus.test)]


def table() -> Table:
    return [["Task", "Mean", "Slowest", "Peak memory"], *apart(questions), *apart(pages)]
