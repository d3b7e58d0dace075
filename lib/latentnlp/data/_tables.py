"""The one place where a user's file becomes rows: CSV, TSV and their kin, or JSON Lines."""

import csv
import json
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from os import PathLike
from typing import Any, NamedTuple, TypeAlias

from latentnlp.core import InputError
from latentnlp.data._text import read_lines

Columns: TypeAlias = Mapping[str, Sequence[str]]  # each column's name, and other names for it

_SEPARATORS = "\t;|,"
LINES_BEFORE_HEADER = 20
_YES = ("yes", "y", "true", "1", "+1", "entailment")
_NO = ("no", "n", "false", "0", "-1", "not_entailment")
_QUOTED_FIELD = re.compile(r'"((?:[^"]|"")*)"')


class Row(NamedTuple):
    line: int
    values: tuple[str, ...]


def read_table(
    path: str | PathLike[str],
    columns: Columns,
    encoding: str | None = None,
    lists: Collection[str] = (),
) -> list[Row]:
    """The wanted columns of each row.

    Those in `lists` hold any number of values, joined by `|`; in JSON they may also be numbers
    or arrays. The others must not be empty.

    A header may name the columns in any order and case, among others and below title rows. With
    no header, the file must have just these columns, in this order. Blank rows are skipped.
    """
    lines = read_lines(path, encoding)
    if next((line for line in lines if line.strip()), "").lstrip().startswith("{"):
        rows = _json_rows(path, lines, columns, lists)
    else:
        rows = _separated_rows(path, lines, columns)
    if not rows:
        raise InputError.at(path, None, f"has no rows with the columns {', '.join(columns)}")
    for row in rows:
        for name, value in zip(columns, row.values, strict=True):
            if not value and name not in lists:
                raise InputError.at(path, row.line, f"the {name} is missing")
    return [Row(line, tuple(map(regular, values))) for line, values in rows]


def regular(cell: str) -> str:
    """One spelling for text that looks the same: composed accents, and ordinary spaces."""
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell).replace("\u00a0", " ")


def _positions(header: Sequence[str], columns: Columns) -> list[int] | None:
    cells = [cell.strip().lower() for cell in header]
    found = [
        [cells.index(n) for n in (name, *others) if n in cells] for name, others in columns.items()
    ]
    return [positions[0] for positions in found] if all(found) else None


def json_line(path: str | PathLike[str], number: int, line: str) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError) as error:
        cause = getattr(error, "msg", "nested too deep, or with too long a number")
        raise InputError.at(path, number, f"is not one JSON object ({cause})") from None


def _json_rows(
    path: str | PathLike[str], lines: list[str], columns: Columns, lists: Collection[str]
) -> list[Row]:
    rows = []
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        record = json_line(path, number, line)
        positions = _positions(list(record), columns) if isinstance(record, dict) else None
        values = [list(record.values())[position] for position in positions or ()]
        values = [
            _joined(v) if name in lists or (name == "label" and isinstance(v, int)) else v
            for name, v in zip(columns, values, strict=False)
        ]
        if not values or not all(isinstance(value, str) for value in values):
            raise InputError.at(path, number, f"expected text under the keys {', '.join(columns)}")
        rows.append(Row(number, tuple(value.strip() for value in values)))
    return rows


def _joined(value: object) -> str | None:
    """A bar within one value is escaped with a backslash."""
    if not isinstance(value, list):
        return None if value is None or isinstance(value, dict) else str(value)
    if any(item is None or isinstance(item, dict | list) for item in value):
        return None
    return "|".join(str(item).replace("|", "\\|") for item in value)


def split_list(cell: str) -> list[str]:
    """The values in a column that `read_table` was told is a list."""
    parts = (part.strip().replace("\\|", "|") for part in re.split(r"(?<!\\)\|", cell))
    return [part for part in parts if part]


def yes_or_no(path: str | PathLike[str], line: int, cell: str) -> bool:
    """A label such as yes, true or 1."""
    label = re.sub(r"(?<=\d)(\.0*)?(e\+?0+)?$", "", cell.lower())
    if label not in _YES + _NO:
        raise InputError.at(path, line, f"the label {cell!r} is not yes or no, or 1 or 0")
    return label in _YES


def read_whole_table(
    path: str | PathLike[str], encoding: str | None = None
) -> tuple[list[str], list[list[str]], str]:
    """The header, the rows and the separator of a table whose columns are not known beforehand."""
    lines = list(map(regular, read_lines(path, encoding)))
    bare = [_QUOTED_FIELD.sub("", line) for line in lines if line.strip()][:200]
    if not bare:
        raise InputError.at(path, None, "is empty")
    # The separator is the one that the most lines have; decimal commas are not in the header.
    separator = max(_SEPARATORS, key=lambda s: sum(s in line for line in bare))
    if 2 * sum(separator in line for line in bare) <= len(bare):
        separator = "\t"
    found = [(line, cells) for line, cells in records(path, lines, 0, separator) if any(cells)]
    filled = [sum(map(bool, cells)) for _, cells in found[:LINES_BEFORE_HEADER]]
    titles = next((n for n, count in enumerate(filled) if count > 1), 0)
    if not found:
        raise InputError.at(path, None, "is empty")
    header = found[titles][1]
    while not header[-1]:
        header = header[:-1]
    rows = [
        _fitted(path, line, cells, len(header), separator) for line, cells in found[titles + 1 :]
    ]
    return header, [row for row in rows if row != header], separator


def _fitted(
    path: str | PathLike[str], line: int, cells: list[str], width: int, separator: str
) -> list[str]:
    if any(cells[width:]):
        cause = f"has {len(cells)} fields, not {width}; quote any with {separator!r}"
        raise InputError.at(path, line, cause)
    return (cells + [""] * width)[:width]


def _separated_rows(path: str | PathLike[str], lines: list[str], columns: Columns) -> list[Row]:
    separator, header_line, header = _layout(lines, columns)
    positions = _positions(header, columns) or range(len(columns))
    rows = []
    for line, cells in records(path, lines, header_line, separator):
        if not any(cells) or _positions(cells, columns):
            continue
        cells = _fitted(path, line, cells, len(header), separator)
        rows.append(Row(line, tuple(cells[position] for position in positions)))
    return rows


def _layout(lines: list[str], columns: Columns) -> tuple[str, int, list[str]]:
    """The separator, the header's line (0 for none) and its cells."""
    for number, line in enumerate(lines[:LINES_BEFORE_HEADER], 1):
        for separator in _SEPARATORS:
            cells = [cell.strip().strip('"') for cell in line.split(separator)]
            if _positions(cells, columns):
                return separator, number, cells
    return common_separator(lines) or "\t", 0, list(columns)


def common_separator(lines: list[str]) -> str | None:
    """The first of tab, semicolon, bar and comma that most lines have outside quotes."""
    bare = [_QUOTED_FIELD.sub("", line) for line in lines if line.strip()]
    common = (s for s in _SEPARATORS if 2 * sum(s in line for line in bare) > len(bare))
    return next(common, None)


def records(
    path: str | PathLike[str], lines: list[str], skip: int, separator: str
) -> list[tuple[int, list[str]]]:
    """Each record's first line and trimmed cells."""
    if separator == "\t":
        # Typed by hand, a quote mark is plain text; a spreadsheet quotes only whole fields.
        numbered = enumerate(lines[skip:], skip + 1)
        return [(n, [unquoted(cell.strip()) for cell in line.split("\t")]) for n, line in numbered]
    text = (line.rstrip() + "\n" for line in lines[skip:])
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
    found, line = [], skip + 1
    try:
        for cells in reader:
            found.append((line, [cell.strip() for cell in cells]))
            line = skip + reader.line_num + 1
    except csv.Error as error:
        raise InputError.at(path, line, f"is not valid CSV ({error})") from None
    return found


def unquoted(cell: str) -> str:
    match = _QUOTED_FIELD.fullmatch(cell)
    return match[1].replace('""', '"').strip() if match else cell
