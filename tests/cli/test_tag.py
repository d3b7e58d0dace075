import csv
import io
import unicodedata
from pathlib import Path

import conllu
import pytest

from latentnlp import data

CORPUS = data.samples.tagging()
TRAIN = ["tag", "train", "--dictionary", "words.tsv", "--raw", "raw.txt", "--model", "m"]
CONLLU = (
    "# sent_id = x\n1-2\tthedog\t_\t_\t_\t_\t_\t_\t_\t_\n"
    "1\tthe\tl\tOLD\tx\tA=B\t2\tdet\t_\tSpaceAfter=No\n2\tNew York\t_\t_\t_\t_\t0\troot\t_\t_\n"
    "2.1\tgap\t_\tKEPT\t_\t_\t_\t_\t_\t_\n\n"
)


def write(name, lines):
    Path(name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def inline(sentences):
    return [" ".join(map("|".join, zip(*sentence, strict=True))) for sentence in sentences]


@pytest.fixture
def files(command):
    entries = data.tag_dictionary(CORPUS.train, commonest=150) | {"été": ["NN"]}
    write("words.tsv", ["\t".join([word, *tags]) for word, tags in entries.items()])
    write("raw.txt", map(" ".join, CORPUS.raw))
    write("gold.txt", inline(CORPUS.test))
    return entries


@pytest.fixture
def trained(command, files):
    status, out, err = command(*TRAIN)
    assert (status, out) == (0, "")
    assert f"{len(files)} words have" in err
    return files


def test_run_writes_conllu_that_a_peer_reads_and_score_agrees_with(command, trained):
    write("text.txt", [" ".join(words) for words, _ in CORPUS.test])
    status, out, _ = command("tag", "run", "--model", "m", "text.txt")
    found = conllu.parse(out)
    assert status == 0
    assert [tuple(t["form"] for t in s) for s in found] == [s.words for s in CORPUS.test]
    rows = [
        (token["upos"] == tag, token["form"] in trained)
        for sentence, (_, tags) in zip(found, CORPUS.test, strict=True)
        for token, tag in zip(sentence, tags, strict=True)
    ]
    table = [
        line.split() for line in command("tag", "score", "--model", "m", "gold.txt")[1].splitlines()
    ]
    for line, kinds in zip(table[1:], [(0, 1), (1,), (0,)], strict=True):
        marks = [right for right, known in rows if known in kinds]
        assert line[1:] == [f"{100 * sum(marks) / len(marks):.2f}", str(len(marks))]
    assert float(table[1][1]) > 85


@pytest.mark.parametrize(("flags", "old"), [([], "OLD"), (["--xpos"], "x")])
def test_conllu_keeps_everything_but_the_tag(command, trained, flags, old):
    Path("in.conllu").write_text(CONLLU.replace("\n", "\r\n"), encoding="utf-16", newline="")
    out = command("tag", "run", "--model", "m", "in.conllu", *flags)[1]
    changed = [(a, b) for a, b in zip(CONLLU.split("\t"), out.split("\t"), strict=True) if a != b]
    assert changed[0] == (old, "DT")
    assert [a for a, _ in changed] == [old, "_"]


def test_other_formats_keep_lines_and_spellings(command, trained):
    apart = unicodedata.normalize("NFD", "été")
    write("text.txt", [f"the {apart}", "", "."])
    run = ["tag", "run", "--model", "m", "text.txt", "--format"]
    assert command(*run, "inline")[1] == f"the|DT {apart}|NN\n\n.|.\n"
    assert command(*run, "columns")[1] == f"the\tDT\n{apart}\tNN\n\n.\t.\n\n"


def test_untokenised_text_gets_a_hint_and_an_option(command, trained):
    write("text.txt", ["the été."])
    run = ["tag", "run", "--model", "m", "text.txt", "--format", "inline"]
    assert "--tokenize" in command(*run)[2]
    assert command(*run, "--tokenize")[1:] == ("the|DT été|NN .|.\n", "")


@pytest.mark.parametrize("more", [[], ["--raw", "raw.txt"], TRAIN[2:6]])
def test_tagged_sentences_go_beside_or_instead_of_the_dictionary(command, files, more):
    write("tagged.txt", inline(CORPUS.train[:100]))
    assert command("tag", "train", "--tagged", "tagged.txt", "--model", "m", *more)[0] == 0
    assert float(command("tag", "score", "--model", "m", "gold.txt")[1].split()[5]) > 85


def test_suggestions_are_safe_in_a_spreadsheet_and_can_be_trained_on(command, trained):
    write("more.txt", ['=cmd "hi" =cmd'] * 200)
    out = command(
        "tag", "suggest", "--raw", "raw.txt", "--raw", "more.txt", "--model", "m", "-n", 5
    )[1]
    header, *rows = csv.reader(io.StringIO(out), delimiter="\t")
    assert [row[:3] for row in rows[:2]] == [["'=cmd", "", "400"], ['"hi"', "", "200"]]
    assert len(rows) == 5
    assert not {row[0] for row in rows} & trained.keys()
    rows[0][1], rows[1][1] = "SYM", "UH"
    with Path("filled.csv").open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    assert data.read_tag_dictionary("filled.csv") == {"=cmd": ["SYM"], '"hi"': ["UH"]}
    again = command("tag", "suggest", "--raw", "more.txt", "--dictionary", "filled.csv")[1]
    assert again.splitlines() == ["\t".join(header)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tag", "train", "--raw", "raw.txt", "--model", "m"], "give --dictionary"),
        ([*TRAIN[:4], "--model", "m"], "--raw is needed"),
        ([*TRAIN[:-1], "raw.txt"], "will not be overwritten"),
        ([*TRAIN, "--raw", "empty"], "empty: has no text"),
        ([*TRAIN, "--tagged", "raw.txt"], "raw.txt, line 1: expected"),
        ([*TRAIN, "--analyses", "absent"], "absent: cannot be read"),
        (["tag", "run", "--model", "raw.txt", "raw.txt"], "is not a latentnlp model"),
        (["tag", "run", "--model", "m", "--format", "conll"], "Did you mean conllu"),
    ],
)
def test_refusals(command, files, arguments, message):
    write("empty", [""])
    status, out, err = command(*arguments)
    assert (status, out) == (2, "")
    assert message in err
    assert not Path("m").exists()
