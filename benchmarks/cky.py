"""The likeliest tree under a treebank grammar, against NLTK's ViterbiParser."""

import math
import time
from collections.abc import Callable

import nltk
import numpy as np

from benchmarks._processes import Table, apart, peak_gigabytes
from latentnlp import data
from latentnlp.core._constituents import ROOT, binarised
from latentnlp.induction.grammar._treebank import Treebank

SENTENCES, LENGTHS = 8, range(12, 19)
_Parse = Callable[[list[str]], float]


def ours() -> _Parse:
    treebank = Treebank.of(data.wsj_trees().train, markov=False, least=1)[0]
    return lambda words: treebank.viterbi(words)[1]


def peer() -> _Parse:
    trees = (nltk.Tree.fromstring(str(binarised(tree))) for tree in data.wsj_trees().train)
    grammar = nltk.induce_pcfg(nltk.Nonterminal(ROOT), [p for t in trees for p in t.productions()])
    parser = nltk.ViterbiParser(grammar, max_time=None)
    return lambda words: math.log(next(parser.parse(words)).prob())


def measure(prepare: Callable[[], _Parse]) -> tuple[float, float, float]:
    parse, texts = prepare(), [tree.words() for tree in data.wsj_trees().train]
    parse(min(texts, key=len))  # this compiles
    sentences, started = [x for x in texts if len(x) in LENGTHS][:SENTENCES], time.perf_counter()
    total = float(np.sum(list(map(parse, sentences))))
    return (time.perf_counter() - started) / SENTENCES, total, peak_gigabytes()


def table() -> Table:
    found = {"NLTK": apart(measure, peer), "latentnlp": apart(measure, ours)}
    return [
        ["Parser", "Time for a sentence", "Times as fast", "Log probability", "Peak memory"]
    ] + [
        [
            name,
            f"{1000 * s:,.1f} ms",
            f"{found['NLTK'][0] / s:,.0f}",
            f"{total:.6f}",
            f"{peak:.2f} GB",
        ]
        for name, (s, total, peak) in found.items()
    ]
