"""`latentnlp tag` on Malagasy, from four hours of types, by the amount of raw text."""

import tempfile
import time
from itertools import cycle, islice
from pathlib import Path

from benchmarks._processes import Table, apart, command
from latentnlp import data, metrics
from latentnlp.tagging import Tagger

SIZES = (10_000, 100_000, 1_000_000)


def write_files(dictionary: Path, raw: Path, size: int) -> None:
    """Past its 777,678 tokens, the text repeats."""
    work = data.malagasy()
    entries = ("\t".join([word, *tags]) for word, tags in work.types[-1].items())
    dictionary.write_text("\n".join(entries), encoding="utf-8")
    text = data.first_tokens(list(islice(cycle(work.raw), size)), size)
    raw.write_text("\n".join(map(" ".join, text)), encoding="utf-8")


def tagging(model: Path, raw: Path) -> tuple[float, float]:
    """Test accuracy, and then tokens a second on the raw text."""
    tagger, test, text = Tagger.load(model), data.malagasy().test, data.read_sentences(raw)
    found = tagger.predict([words for words, _ in test])
    accuracy = metrics.tag_accuracy(*metrics.tag_counts(found, test, tagger.knows).sum(0))
    started = time.perf_counter()
    tagger.predict(text)
    return accuracy.total, sum(map(len, text)) / (time.perf_counter() - started)


def table() -> Table:
    header = "Raw tokens|`tag train`|Peak memory|Accuracy, %|`tag run`|`predict`, tokens a second"
    rows = [header.split("|")]
    for size in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            words, raw, model = (Path(folder, str(n)) for n in range(3))
            apart(write_files, words, raw, size)
            for _ in range(1 + (size == SIZES[0])):  # the first time compiles
                train = command(
                    "latentnlp",
                    "tag",
                    "train",
                    "--dictionary",
                    words,
                    "--raw",
                    raw,
                    "--model",
                    model,
                )
                run = command("latentnlp", "tag", "run", "--model", model, raw)
            accuracy, speed = apart(tagging, model, raw)
        costs = f"{train.seconds:.1f} s", f"{train.gigabytes:.2f} GB"
        rows.append(
            [
                f"{size:,}",
                *costs,
                f"{accuracy:.1f}",
                f"{run.seconds:.1f} s",
                f"{round(speed, -3):,.0f}",
            ]
        )
    return rows
