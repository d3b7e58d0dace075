"""Tables of a word and any number of tags, typed by hand or saved from a spreadsheet."""

import re
from os import PathLike
from typing import TypeAlias

from latentnlp.core import InputError
from latentnlp.data._tables import LINES_BEFORE_HEADER, common_separator, records

_Rows: TypeAlias = list[tuple[int, list[str]]]

_WORD_NAME = re.compile(r"(head ?)?words?|(word[ _-]?)?(form|type)s?|tokens?|entry|lemma", re.I)
_TAG_NAME = re.compile(
    r"(([ux]?pos[ _-]?)?tags?|[ux]?pos|parts?[ _-]of[ _-]speech|category|(word )?class|labels?)"
    r"(\(s\))?[ _-]?[0-9]*",
    re.I,
)


def read_word_table(path: str | PathLike[str], lines: list[str]) -> tuple[list[str], _Rows]:
    """The header in lower case, if any; and each row's line, with its word and its cells of tags.

    A blank row has no cells.
    """
    rows = _cells(path, lines)
    start, header = _header(rows)
    tag_columns = _named(_TAG_NAME, header)
    others = [n for n in range(len(header)) if n not in tag_columns]
    word_column = [*_named(_WORD_NAME, header), *others, 0][0]
    last = max(tag_columns, default=0)
    runs_on = not any(header[last + 1 :])  # more tags may follow, if no other column does
    found: _Rows = []
    for line, cells in rows[start:]:
        if not any(cells) or cells == header:
            found.append((line, []))
            continue
        word = cells[word_column] if word_column < len(cells) else ""
        tags = [
            c for n, c in enumerate(cells) if c and (n in tag_columns or (runs_on and n > last))
        ]
        if not word:
            raise InputError.at(path, line, "the word is missing")
        if any("\n" in cell for cell in (word, *tags)):
            raise InputError.at(path, line, "a quotation mark is not closed on its line")
        found.append((line, [word, *tags]))
    return [name.lower() for name in header], found


def _cells(path: str | PathLike[str], lines: list[str]) -> _Rows:
    separator = common_separator(lines)

    def is_note(line: str) -> bool:
        """A comment, or the hint that Excel writes. The word # has a cell after it."""
        if separator is None:
            return line.startswith("#") and len(line.split()) != 2
        if line.startswith("#"):
            return separator not in line or line.startswith("# ")
        return line.strip() == f"sep={separator}"

    kept = ["" if is_note(line) else line for line in lines]
    if separator is None:
        rows = [(number, line.split()) for number, line in enumerate(kept, 1)]
    else:
        rows = records(path, kept, 0, separator)
    return [(number, cells) for number, cells in rows if not is_note(lines[number - 1])]


def _header(rows: _Rows) -> tuple[int, list[str]]:
    """How many rows to skip, and the names in the last of them."""
    filled = [n for n, (_, cells) in enumerate(rows) if any(cells)]
    for n in filled[:LINES_BEFORE_HEADER]:
        cells = rows[n][1]
        tags = _named(_TAG_NAME, cells)
        if not tags:
            continue
        # The words' column may be named for their language; but "POS" may be a tag.
        first = n == filled[0] and tags[0] > 0 and cells[0].isalpha()
        reused = any(cells[tags[0]] in row[1:] for _, row in rows if row != cells)
        if _named(_WORD_NAME, cells) or (first and not reused):
            return n + 1, cells
    return 0, []


def _named(pattern: re.Pattern[str], cells: list[str]) -> list[int]:
    return [n for n, cell in enumerate(cells) if pattern.fullmatch(cell)]
