import gzip
import re
import subprocess
import sys
from pathlib import Path

import pytest

from latentnlp.data import read_links, samples

CORPUS = samples.parallel_text()
PAIRS = [tuple(map(" ".join, pair)) for pair in [*CORPUS.dev.pairs, *CORPUS.train[:200]]]
TEXT = "".join(f"{source} ||| {target}\n" for source, target in PAIRS)


@pytest.fixture
def align(command):
    Path("text").write_text(TEXT)
    return lambda *arguments: command("align", "-i", *arguments)


def links(out):
    return [set(line.split()) for line in out.splitlines()]


@pytest.mark.parametrize(
    "raw",
    [
        gzip.compress(TEXT.encode()),
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace(" ||| ", "\t").rstrip().encode(),
        TEXT.upper().replace(" ", "  ").encode(),
    ],
    ids=["gzip", "windows", "utf-16", "tabs", "capitals"],
)
def test_ordinary_files_give_the_same_links(align, raw):
    Path("other").write_bytes(raw)
    assert align("other") == align("text")


def test_two_files_and_a_pipe_give_the_same_links(align):
    for side, name in enumerate(["en", "fr"]):
        Path(name).write_text("\n".join(pair[side] for pair in PAIRS))
    piped = subprocess.run(
        [sys.executable, "-m", "latentnlp", "align", "-i", "-"],
        input=TEXT.encode(),
        capture_output=True,
    )
    assert align("en", "-t", "fr") == align("text") == (0, piped.stdout.decode(), "")


def test_odd_lines_never_shift_the_output(align):
    odd = ["", "a |||", "||| b", "w " * 60 + "||| w", "the\u2028dog\x85x\rthe\xa0y ||| le\x0cchien"]
    Path("odd").write_text("\n".join(odd) + "\n" + TEXT, newline="")
    status, out, err = align("odd", "--max-length", "59", "--direction", "forward")
    assert (status, out.count("\n")) == (0, 5 + len(PAIRS))
    assert out.startswith("\n" * 4)
    assert links(out)[4] <= {"0-0", "0-1", "1-0", "1-1"}
    assert re.findall(r"warning: odd, line (\d+)", err) == ["1", "2", "3", "4"]


def test_the_decoders_nest(align):
    def found(*options):
        return links(align("text", *options)[1])

    forward, reverse = found("--direction", "forward"), found("--direction", "reverse")
    assert forward != reverse
    assert found("--symmetrize", "intersect") == list(map(set.intersection, forward, reverse))
    assert found("--symmetrize", "union") == list(map(set.union, forward, reverse))
    scored = [dict(link.split(":") for link in row) for row in found("--posteriors")]
    assert list(map(set, scored)) == found()
    sure = [{link for link, p in row.items() if float(p) >= 0.8} for row in scored]
    assert sure == found("--threshold", "0.8") != found()


def test_a_saved_model_aligns_new_text(align):
    trained = align("text", "--save", "model.npz")
    assert align("text", "--model", "model.npz") == trained
    Path("new").write_text("the dog can walk . ||| le chien peut marcher .\n")
    assert align("new", "--model", "model.npz")[1] == "0-0 1-1 2-2 3-3 4-4\n"


def test_both_gold_formats_are_scored(align):
    marked = [[(*link, link in sure) for link in sorted(all_)] for sure, all_ in CORPUS.dev.gold]
    rows = (" ".join(f"{i}{'?-'[sure]}{j}" for i, j, sure in row) for row in marked)
    Path("lines").write_text("\n".join(rows))
    rows = (f"{n} {i + 1} {j + 1} {'PS'[s]}" for n, row in enumerate(marked, 1) for i, j, s in row)
    Path("workshop").write_text("\n".join(rows))
    assert read_links("lines") == read_links("workshop") == CORPUS.dev.gold
    report = re.fullmatch(r"AER ([\d.]+), .* on 100 pairs\n", align("text", "--gold", "lines")[2])
    assert 0 < float(report[1]) < 12


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        (b"a ||| b\nc d\n", ["bad"], "bad, line 2: expected one |||"),
        (b"a ||| b ||| c\n", ["bad"], "bad, line 1: expected one ||| between the source and"),
        (b"a ||| b\n\xe9 ||| b\n", ["bad"], "bad, line 2: byte 0xe9"),
        (gzip.compress(TEXT.encode())[:99], ["bad"], "bad: is a damaged or incomplete gzip"),
        (b"", ["bad"], "bad: has no pair"),
        (b"a\n", ["text", "-t", "bad"], "text: has 300 lines, but bad has 1"),
        (b"0-0\n0:1\n", ["text", "--gold", "bad"], "bad, line 2: '0:1' is not a link"),
        (b"0-99\n", ["text", "--gold", "bad"], "a link of pair 1 lies outside"),
        (b"precious", ["text", "--save", "bad"], "will not be overwritten"),
        (b"precious", ["text", "--model", "bad"], "bad: is not a latentnlp model"),
        (b"", ["text", "--symmetrize", "intersection"], "Did you mean intersect"),
        (b"", ["text", "--threshold", "2"], "at most 1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_explained_and_nothing_is_written(align, content, arguments, message):
    Path("bad").write_bytes(content)
    status, out, err = align(*arguments)
    assert (status, out, Path("bad").read_bytes()) == (2, "", content)
    assert message in err
