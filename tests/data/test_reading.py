import gzip
import json

import pytest

from latentnlp.core import InputError
from latentnlp.data import _text, read_pairs

PAIRS = [("où est Köln ?", "at(city('köln', _))"), ('say "hi"', '(say "hi")')]
TSV = 'où est Köln ?\tat(city(\'köln\', _))\nsay "hi"\t(say "hi")\n'
CSV = '"où est Köln ?","at(city(\'köln\', _))"\n"say ""hi""","(say ""hi"")"\n'

FILES = {
    "no header": TSV.encode(),
    "header, BOM and CRLF": ("Sentence\tMeaning\n" + TSV).replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": TSV.replace("\n", "\r").encode(),
    "UTF-16": TSV.encode("utf-16"),
    "UTF-16 with no mark": TSV.encode("utf-16-be"),
    "commas": CSV.encode(),
    "semicolons": TSV.replace("\t", ";").encode(),
    "tabs from a spreadsheet": CSV.replace('","', '"\t"').encode(),
    "title and blank rows": ("My data,\n,\nquestion,query\n\n" + CSV + ",\n").encode(),
    "other columns": "\n".join(["id|MEANING|sentence", *(f"7|{m}|{s}" for s, m in PAIRS)]).encode(),
    "JSON Lines": "\n".join(json.dumps({"meaning": m, "sentence": s}) for s, m in PAIRS).encode(),
}


@pytest.mark.parametrize("content", FILES.values(), ids=FILES)
def test_ordinary_files_give_the_same_pairs(tmp_path, content):
    (tmp_path / "pairs").write_bytes(content)
    assert read_pairs(tmp_path / "pairs") == PAIRS


def test_a_code_page_is_not_guessed_but_can_be_named(tmp_path):
    path = tmp_path / "pairs"
    path.write_bytes(("a\tb\n" + TSV).encode("cp1252"))
    with pytest.raises(InputError, match="pairs, line 2: byte 0xf9 is not utf-8"):
        read_pairs(path)
    assert read_pairs(path, "cp1252")[1:] == PAIRS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "pairs: has no rows"),
        (b"a\tf(x)\n\nb\tf(x\n", r"pairs, line 3: in 'f\(x': expected"),
        (b"a\tf(x)\nb\tg\nc\n", "line 3: the meaning is missing"),
        (b"sentence,meaning\na,f(x,y)\n", "line 2: has 3 fields, not 2"),
        (b'{"sentence": "a", "meaning": "b"}\n{"sentence": 1}\n', "line 2: expected text under"),
        (b'{"sentence": "a"\n', "line 1: is not one JSON object"),
        (b"PK\x03\x04\x00\x00\x00", "is not a text file"),
    ],
)
def test_errors_name_the_file_line_and_cause(tmp_path, content, message):
    (tmp_path / "pairs").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_pairs(tmp_path / "pairs")


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="nowhere: cannot be read"):
        read_pairs(tmp_path / "nowhere")


@pytest.mark.parametrize("packed", [False, True])
def test_a_file_beyond_the_limit_is_refused(tmp_path, monkeypatch, packed):
    monkeypatch.setattr(_text, "LARGEST_FILE", 1000)
    path, pack = tmp_path / "big.txt", gzip.compress if packed else bytes
    path.write_bytes(pack(b"a" * 1000))
    assert _text.read_texts(path) == ["a" * 1000]
    path.write_bytes(pack(b"a" * 1001))
    with pytest.raises(InputError, match=r"big\.txt: holds more than 1,000 bytes"):
        _text.read_texts(path)
