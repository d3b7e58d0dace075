"""`latentnlp align` against eflomal on the Hansards, both at their defaults."""

import tempfile
from pathlib import Path

from benchmarks._processes import Table, apart, command
from latentnlp import data, metrics

SIZES = (0, 1_000, 10_000, 30_000, 100_000)


def write_corpus(path: Path, size: int) -> int:
    """In lower case, since eflomal keeps case. The test pairs come last."""
    pairs = data.hansards().text(size)
    lines = (f"{' '.join(source)} ||| {' '.join(target)}\n" for source, target in pairs)
    path.write_text("".join(lines).lower(), encoding="utf-8")
    return len(pairs)


def error_rate(*outputs: Path) -> float:
    """Test AER of the links that all these files have."""
    gold = data.hansards().test.gold
    found = zip(*(data.read_links(path)[-len(gold) :] for path in outputs), strict=True)
    links = [frozenset.intersection(*(each.sure for each in pair)) for pair in found]
    return metrics.alignment_scores(*metrics.alignment_counts(links, gold).sum(0)).aer


def table() -> Table:
    header = "Pairs|Time|eflomal|Times as fast|Test AER|eflomal|Peak memory|eflomal"
    rows = [header.split("|")]
    for size in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            corpus, links, forward, reverse = (Path(folder, str(n)) for n in range(4))
            pairs = apart(write_corpus, corpus, size)
            if size == SIZES[0]:
                command("latentnlp", "align", "-i", corpus)  # to compile
            ours = command("latentnlp", "align", "-i", corpus, output=links)
            peer = command("eflomal-align", "-i", corpus, "-f", forward, "-r", reverse)
            errors = apart(error_rate, links), apart(error_rate, forward, reverse)
        rows.append(
            [
                f"{pairs:,}",
                *(f"{cost.seconds:.1f} s" for cost in (ours, peer)),
                f"{peer.seconds / ours.seconds:.1f}",
                *(f"{error:.1f}" for error in errors),
                *(f"{cost.gigabytes:.2f} GB" for cost in (ours, peer)),
            ]
        )
    return rows
