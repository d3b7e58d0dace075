"""A user's database as plain tables: a SQLite file, or a folder of CSV files."""

import math
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeAlias

from latentnlp.core import InputError
from latentnlp.data._tables import read_table, read_whole_table, regular, split_list

Datum: TypeAlias = str | float | None

MAX_ROWS = 50_000

_SPREADSHEET_ERRORS = "#N/A #DIV/0! #VALUE! #REF! #NUM! #NAME?".split()
_NULLS = frozenset({"", "NULL", "null", "\\N", "N/A", "n/a", "NaN", *_SPREADSHEET_ERRORS})
_DECIMAL_POINT = re.compile(
    r"[-+]?[$€£]?([0-9]{1,3}(,[0-9]{3})+|[0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?"
)
_DECIMAL_COMMA = re.compile(r"[-+]?([0-9]{1,3}([. \u00a0][0-9]{3})+|[0-9]+)(,[0-9]+)?")
_EXAMPLE_COLUMNS = {"question": ("sentence", "utterance"), "answer": ("answers", "denotation")}


class AnsweredQuestion(NamedTuple):
    question: str
    answer: list[str]


@dataclass
class Table:
    """A column holds numbers or text, never both, and None where it is empty."""

    name: str
    columns: dict[str, list[Datum]]
    key: str | None = None  # the declared primary key, if it is one column
    references: dict[str, tuple[str, str | None]] = field(default_factory=dict)  # table, column

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def strays(self) -> Iterator[tuple[str, str]]:
        """Each column of numbers that a few words have made into text, with the first of those."""
        for name, cells in self.columns.items():
            texts = [cell for cell in cells if isinstance(cell, str)]
            words = [x for x in texts if as_number(x) is None and as_number(x, True) is None]
            if 0 < 2 * len(words) < len(texts) and not (words[0].isascii() and words[0].isdigit()):
                yield name, words[0]


def read_database(path: str | PathLike[str], encoding: str | None = None) -> list[Table]:
    """The tables that have rows. A SQLite file is opened read-only."""
    source = Path(path).expanduser()
    if not source.exists():
        raise InputError.at(path, None, "no such file or folder")
    if source.is_dir() or source.suffix.lower() in (".csv", ".tsv"):
        files = sorted(source.iterdir()) if source.is_dir() else [source]
        wanted = [
            f for f in files if f.suffix.lower() in (".csv", ".tsv") and f.name[0] not in ".~"
        ]
        tables = [_from_csv(file, encoding) for file in wanted]
        # Examples and added words are often kept beside the tables, and must not become facts.
        tables = [table for table in tables if not _is_for_training(table)]
        _check_size(path, sum(map(len, tables)))
    else:
        tables = _from_sqlite(source)
    if not any(map(len, tables)):
        raise InputError.at(path, None, "has no table with rows")
    return [table for table in tables if len(table)]


def read_answers(path: str | PathLike[str], encoding: str | None = None) -> list[AnsweredQuestion]:
    """The examples in a table with the columns `question` and `answer`, or in JSON Lines.

    An answer's values are joined by `|`, and there may be none.
    """
    return list(answers_by_line(path, encoding).values())


def answers_by_line(path: str | PathLike[str], encoding: str | None) -> dict[int, AnsweredQuestion]:
    rows = read_table(path, _EXAMPLE_COLUMNS, encoding, lists=["answer"])
    return {
        line: AnsweredQuestion(question, split_list(answer)) for line, (question, answer) in rows
    }


def as_number(text: str, decimal_comma: bool = False) -> float | None:
    """Read `1,234.5`, or `1.234,5`. A code, with a leading zero or 16 digits, is not a number."""
    pattern = _DECIMAL_COMMA if decimal_comma else _DECIMAL_POINT
    if not pattern.fullmatch(text) or re.match("0[0-9]|[0-9]{16}", text):
        return None
    plain = (
        re.sub(r"[. \u00a0]", "", text).replace(",", ".")
        if decimal_comma
        else re.sub("[,$€£]", "", text)
    )
    try:
        return float(plain) if math.isfinite(float(plain)) else None
    except ValueError:
        return None


def _is_for_training(table: Table) -> bool:
    columns = set(map(str.lower, table.columns))
    return columns >= _EXAMPLE_COLUMNS.keys() or columns == {"word", "means"}


def _check_size(path: str | PathLike[str], rows: int) -> None:
    if rows > MAX_ROWS:
        cause = f"has {rows:,} rows; the limit is {MAX_ROWS:,}. Export the part that you ask about"
        raise InputError.at(path, None, cause)


def _from_csv(path: Path, encoding: str | None) -> Table:
    header, rows, separator = read_whole_table(path, encoding)
    if repeated := [name for name in header if name and header.count(name) > 1]:
        raise InputError.at(path, None, f"has two columns called {repeated[0]!r}")
    columns = {name: [row[n] for row in rows] for n, name in enumerate(header) if name}
    # A spreadsheet separates with semicolons because its numbers have decimal commas.
    return Table(
        path.stem, {name: _typed(cells, separator == ";") for name, cells in columns.items()}
    )


def _from_sqlite(path: Path) -> list[Table]:
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            database.text_factory = lambda raw: raw.decode(errors="replace")
            listing = "SELECT name FROM sqlite_master WHERE type = 'table'"
            names = [name for (name,) in database.execute(listing) if name[:7] != "sqlite_"]
            counts = (
                database.execute(f"SELECT count(*) FROM {_quoted(name)}").fetchone()
                for name in names
            )
            _check_size(path, sum(count for (count,) in counts))
            return [_sqlite_table(database, name) for name in names]
    except sqlite3.Error as error:
        raise InputError.at(path, None, f"cannot be read as a SQLite database ({error})") from None


def _sqlite_table(database: sqlite3.Connection, name: str) -> Table:
    cursor = database.execute(f"SELECT * FROM {_quoted(name)}")
    header, rows = [column[0] for column in cursor.description], cursor.fetchall()
    cells = [
        [
            "" if row[n] is None or isinstance(row[n], bytes) else regular(str(row[n]).strip())
            for row in rows
        ]
        for n in range(len(header))
    ]
    keys = database.execute("SELECT name FROM pragma_table_info(?) WHERE pk", [name]).fetchall()
    declared = database.execute(
        'SELECT "from", "table", "to" FROM pragma_foreign_key_list(?)', [name]
    )
    return Table(
        name,
        {column: _typed(values, False) for column, values in zip(header, cells, strict=True)},
        keys[0][0] if len(keys) == 1 else None,
        {column: (table, target) for column, table, target in declared},
    )


def _quoted(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def _typed(cells: list[str], prefer_comma: bool) -> list[Datum]:
    texts = [None if cell in _NULLS else cell for cell in cells]
    present = [text for text in texts if text is not None]
    has_commas = any("," in text for text in present)
    for decimal_comma in (True, False) if prefer_comma and has_commas else (False, True):
        if all(as_number(text, decimal_comma) is not None for text in present):
            return [None if text is None else as_number(text, decimal_comma) for text in texts]
    return list(texts)
