"""GloVe from a named file, and from a stand-in for the model hub on loopback."""

import hashlib
import os
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

from latentnlp import data
from latentnlp.core import DataUnavailableError, InputError
from latentnlp.data import _glove
from latentnlp.data._catalogue import DataFile

ROWS = np.arange(100).reshape(2, 50) / 4
TEXT = "".join(
    f"{word} {' '.join(map(str, row))}\n" for word, row in zip(["the", "é"], ROWS, strict=True)
)


@pytest.fixture
def hub(tmp_path, monkeypatch):
    archive = tmp_path / "glove.zip"
    with zipfile.ZipFile(archive, "w") as files:
        files.writestr("glove.6B.50d.txt", TEXT)
    pin = DataFile(archive.name, hashlib.sha256(archive.read_bytes()).hexdigest(), 1)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(_glove, "_ARCHIVE", pin)
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{http.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("LATENTNLP_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("LATENTNLP_OFFLINE", "0")
        monkeypatch.delenv("LATENTNLP_GLOVE", raising=False)
        yield archive
        http.shutdown()


def test_the_vectors_are_downloaded_once_and_the_archive_is_not_kept(hub, tmp_path):
    for _ in range(2):
        words, rows = _glove.glove()
        assert words == {"the": 0, "é": 1}
        np.testing.assert_array_equal(rows, ROWS)
        hub.unlink(missing_ok=True)
    assert [path.name for path in (tmp_path / "cache/models").iterdir()] == ["glove.6B.50d.txt"]


def test_a_wrong_archive_leaves_nothing_and_the_error_says_what_to_do(hub, tmp_path):
    hub.write_bytes(b"something else")
    with pytest.raises(DataUnavailableError, match=r"(?s)wrong sha256.*LATENTNLP_GLOVE"):
        _glove.glove()
    assert not list((tmp_path / "cache/models").iterdir())


def test_a_named_folder_is_read_and_a_bad_line_is_pointed_at(tmp_path, monkeypatch):
    monkeypatch.setenv("LATENTNLP_GLOVE", str(tmp_path))
    file = tmp_path / "glove.6B.50d.txt"
    file.write_text(TEXT + "\n", "utf-16", newline="\r\n")
    np.testing.assert_array_equal(_glove.glove()[1], ROWS)
    file.write_text(TEXT + "short 1\n", "utf-8")
    with pytest.raises(InputError, match=r"3.*a word and 50 numbers"):
        _glove.glove()


@pytest.mark.skipif(not os.environ.get("LATENTNLP_GLOVE"), reason="needs LATENTNLP_GLOVE")
def test_the_real_vectors():
    bike, bicycle, unknown = data.word_knowledge().vectors(["Bike", "bicycle", "xyzzyq"])
    assert bike @ bicycle == pytest.approx(0.92, abs=0.005)
    assert not np.any(unknown)
