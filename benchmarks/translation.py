"""Translating short Hansard sentences with a trained model."""

import time

from benchmarks._processes import Table, apart, peak_gigabytes
from latentnlp import data
from latentnlp.translation import Phrasebook, Translator


def measure() -> Table:
    corpus, start = data.hansard_translations(), time.perf_counter()
    book = Phrasebook(corpus.train, tags=corpus.tags)
    rows = [["Aligning, and building the phrasebook", f"{time.perf_counter() - start:.0f} s"]]
    sentences = [source for source, _ in corpus.test] * 3
    for name, swaps in ("Monotonic", False), ("With swaps", True):
        model = Translator(book, ["lex", "pos", "swap"], swaps=swaps, passes=1).fit(corpus.dev)
        for threads, label in enumerate(("1 thread", "2 threads"), 1):
            start = time.perf_counter()
            model.predict(sentences, threads)
            rate = len(sentences) / (time.perf_counter() - start)
            rows.append([f"{name}, {label}", f"{rate:,.0f} sentences a second"])
    return [*rows, ["Peak memory", f"{peak_gigabytes():.1f} GB"]]


def table() -> Table:
    return [["Task", "Cost"], *apart(measure)]
