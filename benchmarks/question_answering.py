"""Speed, memory and accuracy of DCS and `ask`."""

import gc
import json
import random
import sqlite3
import statistics
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from benchmarks._processes import Table, apart, peak_gigabytes
from latentnlp import data
from latentnlp.semantic_parsing import Answerer, DCSParser, domains

Examples: TypeAlias = Sequence[tuple[Any, Any]]
_Model = TypeVar("_Model", Answerer, DCSParser)

_OF_PEOPLE = "FROM employees e JOIN teams t ON t.id = team_id WHERE"
_STAFF_QUESTIONS = {
    "What is the salary of {person}?": f"SELECT salary {_OF_PEOPLE} e.name = :person",
    "Which team is {person} in?": f"SELECT t.name {_OF_PEOPLE} e.name = :person",
    "Which employees are in {team}?": f"SELECT e.name {_OF_PEOPLE} t.name = :team",
    "How many employees are in {team}?": f"SELECT count(*) {_OF_PEOPLE} t.name = :team",
    "Which employee in {team} has the highest salary?": f"SELECT e.name {_OF_PEOPLE} t.name = :team"
    " ORDER BY salary DESC LIMIT 1",
    "What is the total salary of the employees in {team}?": f"SELECT sum(salary) {_OF_PEOPLE}"
    " t.name = :team",
    "Which employees in {team} are older than 50?": f"SELECT e.name {_OF_PEOPLE} t.name = :team"
    " AND age > 50",
    "In which city is the team of {person}?": f"SELECT city {_OF_PEOPLE} e.name = :person",
}


def measure(
    train: Callable[[], _Model], is_right: Callable[[_Model, Any, Any], bool], test: Examples
) -> list[str]:
    """Answers are timed on the saved model, loaded anew, after one question to warm it up."""
    started = time.perf_counter()
    model = train()
    seconds, right, times = time.perf_counter() - started, 0, []
    with tempfile.TemporaryDirectory() as folder:
        model.save(Path(folder, "model"))
        model = type(model).load(Path(folder, "model"))
    is_right(model, "how many are there", frozenset())
    for question, answer in test:
        gc.freeze()  # as `latentnlp ask run` does
        started = time.perf_counter()
        right += is_right(model, question, answer)
        times.append(1000 * (time.perf_counter() - started))
    typical, slow = statistics.median(times), statistics.quantiles(times, n=20)[-1]
    score = f"{100 * right / len(test):.1f} of {len(test)}"
    latencies: list[str] = [f"{value:.0f} ms" for value in (typical, slow, max(times))]
    return [score, f"{seconds:.0f} s", *latencies, f"{peak_gigabytes():.1f} GB"]


def geo() -> list[str]:
    benchmark = domains.geo()
    parser = DCSParser(benchmark.world, benchmark.base)
    return measure(
        lambda: parser.fit(benchmark.train),
        lambda model, q, a: model.predict([q]) == [a],
        benchmark.test,
    )


def ask(database: Path, train: Examples, test: Examples) -> list[str]:
    answerer = Answerer.for_database(database)
    return measure(lambda: answerer.fit(train), Answerer.is_right, test)


def sample(name: str) -> list[str]:
    train, test = (
        data.read_answers(data.samples.path(f"{name}_{part}.csv")) for part in ("train", "test")
    )
    return ask(data.samples.path(name), train, test)


def geography(trained_on: tuple[str, ...] = ("train", "dev"), tested_on: str = "test") -> list[str]:
    """Finegan-Dollak et al.'s question split. The answers are those of its SQL, where that runs."""
    path = data.fetch("geoquery", "sql/geography.sqlite")
    parts: dict[str, list[tuple[str, list[Any]]]] = {"train": [], "dev": [], "test": []}
    with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database:
        for entry in json.loads(data.fetch("geoquery", "sql/geography.json").read_bytes()):
            for sentence in entry["sentences"]:
                question, query = sentence["text"], entry["sql"][0]
                for name, value in sentence["variables"].items():
                    question, query = question.replace(name, value), query.replace(name, value)
                try:
                    answer = [row[0] for row in database.execute(query) if row[0] is not None]
                except sqlite3.Error:
                    continue
                parts[sentence["question-split"]].append((question, answer))
    return ask(path, [example for part in trained_on for example in parts[part]], parts[tested_on])


def staff(rows: int) -> list[str]:
    """Two generated tables with this many rows in all, and 200 questions of eight kinds."""
    draw, teams = random.Random(0), rows // 20
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "staff.sqlite")
        with closing(sqlite3.connect(path)) as database:
            database.execute("CREATE TABLE teams (id, name, city, budget)")
            database.execute("CREATE TABLE employees (id, name, salary, age, team_id)")
            for n in range(teams):
                team = n, f"Unit U{n}", f"Town T{n % 17}", draw.randrange(10**6)
                database.execute("INSERT INTO teams VALUES (?, ?, ?, ?)", team)
            for n, salary in enumerate(draw.sample(range(20_000, 200_000), rows - teams)):
                person = n, f"Pat P{n}", salary, draw.randrange(20, 66), n % teams
                database.execute("INSERT INTO employees VALUES (?, ?, ?, ?, ?)", person)
            database.commit()
            examples: dict[str, list[Any]] = {}
            while len(examples) < 300:
                question, query = draw.choice(list(_STAFF_QUESTIONS.items()))
                names = {
                    "person": f"Pat P{draw.randrange(rows - teams)}",
                    "team": f"Unit U{draw.randrange(teams)}",
                }
                examples[question.format(**names)] = [
                    row[0] for row in database.execute(query, names)
                ]
        pairs = list(examples.items())
        return ask(path, pairs[:200], pairs[200:])


CASES: dict[str, Callable[[], list[str]]] = {
    "GEO, base triggers": geo,
    "cinema": partial(sample, "cinema"),
    "company": partial(sample, "company"),
    "geography.sqlite": geography,
    **{f"{rows:,} rows": partial(staff, rows) for rows in (1_000, 10_000, 50_000)},
}


def table() -> Table:
    header = "Case|Right, %|Training|Median answer|95th percentile|Slowest|Peak memory"
    return [header.split("|"), *([name, *apart(case)] for name, case in CASES.items())]
