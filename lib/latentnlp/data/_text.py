"""The one place where a user's file becomes text."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from latentnlp.core import InputError

LARGEST_FILE = 2_000_000_000  # bytes, unpacked

_CHUNK = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_lines(path: str | PathLike[str], encoding: str | None = None) -> list[str]:
    """A file's lines, without their ends.

    UTF-8, UTF-16 and UTF-32 are recognised. A legacy code page cannot be told from its bytes, so
    it must be named in `encoding`. The file may be gzipped.
    """
    return _split(_read_text(path, encoding))


def read_sentences(path: str | PathLike[str], encoding: str | None = None) -> list[list[str]]:
    """Tokenised text, a sentence on each line. Blank lines are skipped."""
    return [words for words in map(str.split, read_lines(path, encoding)) if words]


def read_texts(path: str | PathLike[str], encoding: str | None = None) -> list[str]:
    """A text on each line, as written. Blank lines are skipped."""
    if texts := [line.strip() for line in read_lines(path, encoding) if line.strip()]:
        return texts
    raise InputError.at(path, None, "has no text")


def read_numbered_lines(path: str | PathLike[str], encoding: str | None = None) -> list[str]:
    """The lines as `wc` and `paste` see them, for files whose lines answer to another's.

    Only a newline ends a line, unless the file has none. The path `-` is standard input.
    """
    text = _read_text(path, encoding)
    lines = text.split("\n" if "\n" in text else "\r")
    return [line.rstrip("\r") for line in (lines if lines[-1] else lines[:-1])]


def read_bytes(path: str | PathLike[str]) -> bytes:
    """A file's contents, unpacked if it is gzipped."""
    try:
        if str(path) == "-":
            raw = _to_the_end(path, sys.stdin.buffer)
        else:
            with Path(path).expanduser().open("rb") as file:
                check_size(path, os.fstat(file.fileno()).st_size)
                raw = _to_the_end(path, file)
    except OSError as error:
        raise InputError.at(path, None, f"cannot be read ({error.strerror})") from None
    try:
        return _to_the_end(path, gzip.open(io.BytesIO(raw))) if raw[:2] == b"\x1f\x8b" else raw
    except (OSError, EOFError, zlib.error):
        raise InputError.at(path, None, "is a damaged or incomplete gzip file") from None


def check_size(path: str | PathLike[str], size: int) -> None:
    if size > LARGEST_FILE:
        cause = (
            f"holds more than {LARGEST_FILE:,} bytes, which is the limit. Split it, or use a part"
        )
        raise InputError.at(path, None, cause)


def _to_the_end(path: str | PathLike[str], stream: Any) -> bytes:
    """A pipe or an archive does not tell its size beforehand."""
    contents = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        check_size(path, contents.tell() + contents.write(chunk))
    return contents.getvalue()


def _read_text(path: str | PathLike[str], encoding: str | None) -> str:
    return decoded(path, read_bytes(path), encoding)


def decoded(path: str | PathLike[str], raw: bytes, encoding: str | None) -> str:
    encoding = next(
        (name for mark, name in _MARKS if raw.startswith(mark)), encoding or _guess(raw)
    )
    try:
        text = raw.decode(encoding)
    except LookupError:
        raise InputError.at(path, None, f"there is no encoding called {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = len(_split(raw[: error.start].decode(encoding, errors="replace")))
        cause = (
            f"byte 0x{raw[error.start]:02x} is not {encoding}. Save the file as UTF-8,"
            " or name its encoding, such as cp1252"
        )
        raise InputError.at(path, line, cause) from None
    if "\0" in text:
        raise InputError.at(path, None, "is not a text file. Save it as CSV or plain text")
    # Joined files carry a byte-order mark at each seam; old DOS editors end a file with Ctrl-Z.
    return text.replace("\ufeff", "").rstrip("\x1a")


def stream_lines(stream: Any, name: str) -> Iterator[str]:
    """The lines of a buffered binary stream, each as soon as it has arrived."""
    start = stream.peek(4)
    encoding = next((found for mark, found in _MARKS if start.startswith(mark)), _guess(start))
    for number, line in enumerate(io.TextIOWrapper(stream, encoding, errors="replace"), 1):
        if "\ufffd" in line:
            raise InputError.at(name, number, f"is not {encoding}. Save the text as UTF-8")
        yield line.replace("\ufeff", "").rstrip("\n")


def _guess(raw: bytes) -> str:
    """UTF-16 with no mark shows as zero bytes, nearly all on one side of each pair."""
    even, odd = raw[0::2].count(0), raw[1::2].count(0)
    if len(raw) % 2 == 0 and max(even, odd) > max(10 * min(even, odd), len(raw) // 20):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _split(text: str) -> list[str]:
    return re.split(r"\r*\n|\r", text) if "\r" in text else text.split("\n")
