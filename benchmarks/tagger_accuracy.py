"""The default tagger against NLTK's, from the same tagged sentences."""

import random
import time
from collections.abc import Sequence

from nltk.tag.perceptron import PerceptronTagger

from benchmarks._processes import Table
from latentnlp import data, metrics
from latentnlp.core import UNTAGGED
from latentnlp.tagging import Tagger


def row(
    name: str,
    train: Sequence[data.TaggedSentence],
    raw: Sequence[Sequence[str]],
    test: Sequence[data.TaggedSentence],
) -> list[str]:
    text, started = [list(words) for words, _ in test], time.perf_counter()
    ours = Tagger().fit(data.first_tokens(raw, 100_000), tagged=train).predict(text)
    middle = time.perf_counter()
    random.seed(0)  # the peer shuffles by the shared generator
    peer = PerceptronTagger(load=False)
    peer.train([[p for p in zip(*s, strict=True) if p[1] != UNTAGGED] for s in train])
    theirs = [[tag for _, tag in peer.tag(words)] for words in text]
    times = middle - started, time.perf_counter() - middle
    counts = (metrics.tag_counts(found, test, bool).sum(0) for found in (ours, theirs))
    return [
        name,
        f"{sum(len(words) for words, _ in train):,}",
        *(f"{metrics.tag_accuracy(*totals).total:.1f}" for totals in counts),
        *(f"{seconds:.1f} s" for seconds in times),
    ]


def table() -> Table:
    malagasy, kinyarwanda, english = data.malagasy(), data.kinyarwanda(), data.wsj_tagging()
    Tagger().fit(["a b"], {"a": "X"}).predict(["a"])  # to compile
    return [
        ["Text", "Tagged tokens", "Accuracy, %", "NLTK", "Time", "NLTK"],
        row("Malagasy", malagasy.sentences[4], malagasy.raw, malagasy.test),
        row(
            "Kinyarwanda",
            data.first_tokens(kinyarwanda.train, 2000),
            kinyarwanda.raw,
            kinyarwanda.test,
        ),
        row("WSJ", data.first_tokens(english.train, 2000), english.raw, english.test),
        row("WSJ section 0, no raw text", english.train, [], english.test),
    ]
