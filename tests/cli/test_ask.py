import json
import subprocess
import sys

import pytest

FILES = {
    "db/pets.csv": "id,name,species,weight\n1,Rex,dog,30\n"
    "2,Mr Tibbs,cat,4.5\n3,Émile,dog,12\n4,Zip,cat,3\n",
    "examples.csv": "question,answer\nWhich pets are dogs?,Rex|Émile\n"
    "What is the weight of Rex?,30\n"
    "What is the weight of Zip?,3\nHow many pets are cats?,2\nWho owns Rex?,Sam\n",
}


def ask(folder, *arguments, stdin=b""):
    command = [sys.executable, "-m", "latentnlp", "ask", *arguments]
    done = subprocess.run(command, cwd=folder, input=stdin, capture_output=True)
    assert b"Traceback" not in done.stderr, done.stderr
    return done.returncode, done.stdout.decode(), done.stderr.decode()


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ask")
    (folder / "db").mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder, ask(folder, "train", "--db", "db", "--examples", "examples.csv", "--model", "m")


def test_training_reports_what_it_cannot_explain(trained):
    status, out, _ = trained[1]
    assert status == 0
    assert "Explained 4 of 5 examples (80%)" in out
    assert "line 6: Who owns Rex? -> Sam" in out


def test_run_prints_answer_probability_and_tree(trained):
    status, out, err = ask(
        trained[0], "run", "--model", "m", "What is the exact weight of Mr Tibbs?"
    )
    assert status == 0
    assert "answer: 4.5\n  probability: " in out
    assert '"pets:mr tibbs"' in out
    assert "unknown words in 'What is the exact weight of Mr Tibbs?': exact" in err


def test_json_from_stdin_with_null_for_no_parse(trained):
    lines = (
        "Which pets are cats?\r\n\r\nIs it raining?\r\n"
        + "very " * 60
        + "\r\nWhat is the weight of Émile?\r\n"
    )
    status, out, _ = ask(trained[0], "run", "--model", "m", "--json", stdin=lines.encode("utf-16"))
    replies = [json.loads(line) for line in out.splitlines()]
    assert status == 0
    assert [reply["answer"] for reply in replies] == [["Mr Tibbs", "Zip"], None, None, [12]]
    assert all(list(reply) == ["question", "answer", "probability", "tree"] for reply in replies)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("train --db db --examples examples.csv --model db/pets.csv", "will not be overwritten"),
        ("train --db nowhere --examples examples.csv --model new", "nowhere: no such file"),
        ("run --model examples.csv what", "is not a latentnlp model"),
    ],
)
def test_mistakes_are_refused_and_nothing_is_lost(trained, arguments, message):
    status, out, err = ask(trained[0], *arguments.split())
    assert (status, out) == (2, "")
    assert message in err
    assert all(
        (trained[0] / name).read_text(encoding="utf-8") == text for name, text in FILES.items()
    )


def test_a_word_among_numbers_is_pointed_out(command, tmp_path):
    rows = "name,area,height\nAlf,about 4,#DIV/0!\nBeck,5,7\nCarr,6,8\n"
    (tmp_path / "town.csv").write_text(rows)
    (tmp_path / "asked.csv").write_text("question,answer\nwhat is the height of Beck?,7\n")
    files = "--db", "town.csv", "--examples", "asked.csv", "--model", "model.npz"
    status, _, err = command("ask", "train", *files, "--rounds", "1")
    assert (status, err.count("warning")) == (0, 1)
    assert "in town.area, 'about 4' is not a number" in err
