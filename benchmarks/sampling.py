"""One sweep of each sampler over the Bernstein-Ratner corpus."""

import time
from itertools import pairwise

import numpy as np

from benchmarks._processes import Table, apart, peak_gigabytes
from latentnlp import data, metrics
from latentnlp.induction import BayesianSegmenter, Sampler

SWEEPS = 50


def measure(kind: str) -> tuple[float, float, float, float]:
    gold = data.bernstein_ratner().sentences
    segmenter = BayesianSegmenter(Sampler(kind, SWEEPS, eta=0.5), max_length=60)
    marks = [time.perf_counter() for _ in segmenter.passes(gold)]
    f1 = metrics.precision_recall(*metrics.segment_counts(segmenter.sample(), gold).sum(0)).f1
    seconds = float(np.median([after - before for before, after in pairwise(marks)]))
    return seconds, segmenter.log_probability(), f1, peak_gigabytes()


def table() -> Table:
    found = {kind: apart(measure, kind) for kind in ("token", "type", "sentence")}
    return [["Sampler", "A sweep", "In token sweeps", "Log probability", "F1", "Peak memory"]] + [
        [
            kind,
            f"{1000 * s:.1f} ms",
            f"{s / found['token'][0]:.1f}",
            f"{p:,.0f}",
            f"{f1:.1f}",
            f"{peak:.2f} GB",
        ]
        for kind, (s, p, f1, peak) in found.items()
    ]
