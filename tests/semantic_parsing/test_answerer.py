"""Questions about a user's own database."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from latentnlp.core import InputError
from latentnlp.data import _database, samples
from latentnlp.data._database import read_answers, read_database
from latentnlp.semantic_parsing import Answerer
from latentnlp.semantic_parsing._answerer import _Expected, _matches
from latentnlp.semantic_parsing.dcs import Evaluator
from latentnlp.semantic_parsing.domains._database import database_domain

LIBRARY = """
CREATE TABLE Author (AuthorId INTEGER PRIMARY KEY, FirstName, LastName, Born, is_alive);
INSERT INTO Author VALUES
    (1, 'Ana', 'de Sá', 1950, 1), (2, 'Bo', 'Li', NULL, 0), (3, 'Bo', 'Li', 1980, 1);
CREATE TABLE "book ""list" (id, title, pages, writer REFERENCES Author, shelf, cover);
INSERT INTO "book ""list" VALUES
    (1, 'The Red Sea', 300, 1, 'A1', x'00'), (2, 'Max', '120', 2, 'B2', NULL),
    (3, 'Lost', NULL, 99, NULL, NULL), (4, 'Dune', 410, 3, 'A1', NULL);
CREATE TABLE shelves (code, floor);
INSERT INTO shelves VALUES ('A1', 1), ('B2', 2);
CREATE TABLE unused (a);
"""


def make_sqlite(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)
    return path


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    path = make_sqlite(tmp_path_factory.mktemp("db") / "a #1?.db", LIBRARY)
    return Evaluator(database_domain(read_database(path))[0])


@pytest.mark.parametrize(
    ("tree", "answer"),
    [
        ('(book_list 1-1 (has_writer 2-1 "author:ana de sá"))', {"The Red Sea"}),
        ('(book_list 1-1 (has_writer 2-1 "author:bo li"))', {"Max", "Dune"}),
        ("(count 1-1 (_ agg author))", {3}),
        ("(author 1-2 (has_writer 1-1 book_list:lost))", set()),
        ("(mean 1-1 (_ agg born_of))", {1965}),
        ("(_ X12 (book_list 1-1 (neg_pages_of C argmax) E _))", {"Max"}),
        ("(floor_of 1-2 (has_shelf 1-1 book_list:max))", {2}),
        ("(author 1-1 alive 1-1 (born_of 2-1 born:1980))", {"Bo Li"}),
    ],
    ids=[
        "declared key",
        "shared name",
        "ids",
        "lost key",
        "NULL",
        "number as text",
        "inferred key",
        "flag",
    ],
)
def test_the_world_of_a_messy_database(library, tree, answer):
    assert library.answer(tree) == answer


def test_a_sqlite_file_is_not_changed(tmp_path):
    path = make_sqlite(tmp_path / "library.db", LIBRARY)
    before = path.read_bytes(), path.stat().st_mtime_ns
    read_database(path)
    assert (path.read_bytes(), path.stat().st_mtime_ns) == before
    assert list(tmp_path.iterdir()) == [path]


def test_with_no_key_a_repeated_name_is_one_thing_only_if_its_numbers_repeat_too(tmp_path):
    (tmp_path / "pets.csv").write_text("name,species\nRex,dog\nRex,cat\n")
    (tmp_path / "roads.csv").write_text("name,km,town\nA1,90,Ely\nA1,90,Rye\nA1,15,Wye\n")
    world, _ = database_domain(read_database(tmp_path))
    assert [len(world.predicates[name]) for name in ("pets", "roads", "has_town")] == [2, 2, 3]


def test_keys_are_inferred_for_csv_files():
    world, lexicon = database_domain(read_database(samples.path("company")))

    def tags(name):
        return {tuple(value.partition(":")[0] for value in cell) for cell in world.predicates[name]}

    assert tags("has_manager") == {("employees", "employees")}
    assert tags("has_office") == {("departments", "offices")}
    assert tags("has_project") == {("employees", "projects")}
    assert ("salary", "salary_of") in lexicon.prototypes


@pytest.mark.parametrize(
    "content",
    [
        b'name,price,zip\nTea,"1,200.5",007\nJam,,12\n',
        "Prices;;\r\n;;\r\nname;price;zip\r\nTea;1.200,5;007\r\nJam;NULL;12\r\n".encode("utf-16"),
        b"\xef\xbb\xbfname\tprice\tzip\t\n Tea \t1200.5\t007\n\nJam\t\t12\n",
    ],
)
def test_spreadsheet_variants_give_one_table(tmp_path, content):
    (tmp_path / "goods.csv").write_bytes(content)
    (tmp_path / "examples.csv").write_text("Question,Answer\nwhat?,Tea\n")
    (tmp_path / "words.csv").write_text("word,means\ncost,price\n")
    (table,) = read_database(tmp_path)
    assert table.columns == {"name": ["Tea", "Jam"], "price": [1200.5, None], "zip": ["007", "12"]}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.db", b"not a database at all", "cannot be read as a SQLite database"),
        ("a.csv", b"a,b\n1,2\n1,2,3\n", "a.csv, line 3: has 3 fields"),
        ("a.csv", b"a,a\n1,2\n", "two columns called 'a'"),
        ("a.csv", b"a,b\n", "no table with rows"),
        ("a.csv", b"a,b\n" + b"1,2\n" * 6, "has 6 rows; the limit is 5"),
    ],
)
def test_unusable_databases_are_explained(tmp_path, monkeypatch, name, content, message):
    monkeypatch.setattr(_database, "MAX_ROWS", 5)
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_database(tmp_path / name)


def test_names_and_long_codes_are_not_mistaken_for_numbers_or_nulls(tmp_path):
    (tmp_path / "a.csv").write_text("name,card\nNan,9007199254740993\nInf,9007199254740992\n")
    (table,) = read_database(tmp_path)
    assert table.columns == {
        "name": ["Nan", "Inf"],
        "card": ["9007199254740993", "9007199254740992"],
    }


def test_examples_in_csv_and_json_lines(tmp_path):
    (tmp_path / "a").write_text("question,answer\nq1,x\\|y | 2\nq2,\nq3,4.5\n")
    (tmp_path / "b").write_text(
        '\n{"question": "q1", "answer": ["x|y", 2]}\n'
        '{"question": "q2", "answer": []}\n{"question": "q3", "answer": 4.5}'
    )
    expected = [("q1", ["x|y", "2"]), ("q2", []), ("q3", ["4.5"])]
    assert read_answers(tmp_path / "a") == read_answers(tmp_path / "b") == expected


@pytest.mark.parametrize(
    ("found", "given", "verdict"),
    [
        ({"New  York", 3.0}, ["3", "new york"], True),
        ({4.3333}, "4.33", True),
        ({4.3333}, "4,33", True),
        ({4.3333}, "4", False),
        ({4.34}, "4.33", False),
        ({1200.0}, "1,200", True),
        ({"a", "b"}, ["a"], False),
        ({"a"}, [], False),
        (set(), [], True),
    ],
)
def test_answers_match_as_people_write_them(found, given, verdict):
    assert _matches(frozenset(found), _Expected(given)) == verdict


@pytest.mark.parametrize("name", ["cinema", "company"])
def test_200_examples_teach_a_new_domain(name):
    train, test = (read_answers(samples.path(f"{name}_{part}.csv")) for part in ("train", "test"))
    assert len(train) == 200
    assert not dict(train).keys() & dict(test).keys()
    answerer = Answerer.for_database(samples.path(name)).fit(train)
    assert sum(answerer.is_right(*example) for example in test) >= 0.8 * len(test)


@pytest.fixture(scope="module")
def cinema():
    examples = read_answers(samples.path("cinema_train.csv"))
    return Answerer.for_database(samples.path("cinema"), beam=50, rounds=3).fit(examples)


@pytest.mark.parametrize(
    "question",
    ["What is it?", "who directed casablanca", "What is the rating of Casablanca?", "Is it wet?"],
)
def test_no_answer_is_better_than_a_guess(cinema, question):
    assert cinema.ask(question).answer is None


def test_a_number_turns_with_a_negative_adjective(cinema):
    (actors,) = (t.columns for t in read_database(samples.path("cinema")) if t.name == "actors")
    young = [
        name for name, age in zip(actors["name"], actors["age"], strict=True) if age and age < 45
    ]
    assert cinema.ask("Which actors are younger than 45?").answer == sorted(young)


def test_or_is_a_union():
    answerer = Answerer.for_database(samples.path("company"))
    examples = [
        ("Which departments are in Porto?", ["Research", "Logistics"]),
        ("Which departments are in Osaka or San Diego?", ["Legal", "Customer Care"]),
        ("Which departments are in Lisbon or Osaka?", ["Sales", "Finance", "Customer Care"]),
    ]
    reply = answerer.fit(examples).ask("Which departments are in San Diego or Porto?")
    assert reply.answer == ["Legal", "Logistics", "Research"]


def test_a_words_file_adds_triggers(tmp_path):
    database = shutil.copytree(samples.path("company"), tmp_path / "db")
    words = tmp_path / "words.csv"
    words.write_text("word,means\nheadcount,count\nyoungest,-age\nR&D,Research\nwage,Salary\n")
    lexicon = Answerer.for_database(database, words).parser.lexicon
    expected = [
        ("headcount", "count"),
        ("young", "neg_age_of"),
        ("R&D", "departments:research"),
        ("wage", "salary_of"),
    ]
    assert lexicon.prototypes[-4:] == expected

    words.write_text("word,means\nwage,salery\n")
    with pytest.raises(InputError, match=r"words\.csv, line 2: .*Did you mean salary"):
        Answerer.for_database(database, words)
