"""Aligning the weather forecasts to their records, and learning to write them."""

import time

from benchmarks._processes import Table, apart, peak_gigabytes
from latentnlp import data
from latentnlp.grounding import RecordAligner, RecordGenerator, Stage

PASSES = 5


def em_pass(threads: int) -> tuple[float, float]:
    """The difference between a longer fit and a shorter one leaves out the setting up."""
    scenarios, seconds = data.weathergov().scenarios, []
    for iterations in (1, 1, 1 + PASSES):
        start = time.perf_counter()
        RecordAligner([Stage(iterations)], threads=threads).fit(scenarios)
        seconds.append(time.perf_counter() - start)
    return (seconds[2] - seconds[1]) / PASSES, peak_gigabytes()


def generation() -> tuple[float, float, float]:
    train, test = data.weathergov().parts
    RecordGenerator().fit(train[:20]).predict(test[:1])  # compiles
    start = time.perf_counter()
    writer = RecordGenerator().fit(train)
    trained = time.perf_counter()
    writer.predict(test)
    return trained - start, (time.perf_counter() - trained) / len(test), peak_gigabytes()


def table() -> Table:
    rows = [["Task", "Time", "Peak memory"]]
    for threads, name in enumerate(("1 thread", "2 threads"), 1):
        seconds, peak = apart(em_pass, threads)
        rows.append([f"A pass of EM, {name}", f"{seconds:.2f} s", f"{peak:.2f} GB"])
    training, writing, peak = apart(generation)
    rows.append(["Training the aligner and the generator", f"{training:.0f} s", f"{peak:.2f} GB"])
    return [*rows, ["Writing a forecast", f"{1000 * writing:.1f} ms", ""]]
