"""Downloads, against a server on loopback."""

import hashlib
import json
import os
import re
import socket
import threading
from concurrent.futures import ProcessPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from multiprocessing import get_context
from pathlib import Path

import pytest

from latentnlp.core import DataUnavailableError, InputError
from latentnlp.data import Dataset, _fetch, dataset, dataset_names
from latentnlp.data._catalogue import DataFile
from latentnlp.data._fetch import fetch_from, status

CONTENT = b"some words\n" * 50_000
HASH = hashlib.sha256(CONTENT).hexdigest()
TOY = Dataset(
    "toy",
    "CC0",
    "nobody",
    {name: DataFile(name, HASH, len(CONTENT)) for name in ("good", "gone", "cut", "wrong", "race")},
)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.path == "/gone":
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write(CONTENT[:100_000])
        if self.path == "/race":
            self.server.both_started.wait(60)
        if self.path != "/cut":
            self.wfile.write(
                CONTENT[100_000:].upper() if self.path == "/wrong" else CONTENT[100_000:]
            )

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        http.requests, http.both_started = [], threading.Barrier(2)
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("LATENTNLP_MIRROR", f"http://127.0.0.1:{http.server_port}")
        monkeypatch.setenv("LATENTNLP_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("LATENTNLP_DATA", str(tmp_path / "own"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("LATENTNLP_OFFLINE")
        monkeypatch.setattr(_fetch, "_unreachable", set())
        yield http
        http.shutdown()


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def put(path, content):
    path.parent.mkdir(parents=True)
    path.write_bytes(content)
    return path


def test_a_good_file_is_downloaded_once(server):
    assert status(TOY, "good") == "missing"
    assert fetch_from(TOY, "good").read_bytes() == fetch_from(TOY, "good").read_bytes() == CONTENT
    assert server.requests == ["/good"]
    assert status(TOY, "good", verify=True) == "present"


@pytest.mark.parametrize(
    ("file", "cause"), [("gone", "answered 404"), ("cut", "was cut"), ("wrong", "wrong sha256")]
)
def test_a_bad_file_never_enters_the_cache(server, tmp_path, file, cause):
    with pytest.raises(DataUnavailableError, match=cause):
        fetch_from(TOY, file)
    assert files_in(tmp_path) == []


def test_two_processes_at_once(server, tmp_path):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        paths = list(pool.map(fetch_from, [TOY] * 2, ["race"] * 2))
    assert server.requests == ["/race", "/race"]
    assert files_in(tmp_path) == paths[:1] == paths[1:]
    assert paths[0].read_bytes() == CONTENT


def test_the_users_folder_comes_first_and_is_never_written(server, tmp_path):
    own = put(tmp_path / "own/toy/good", CONTENT)
    assert (fetch_from(TOY, "good"), server.requests) == (own, [])
    own.write_bytes(CONTENT.upper())
    assert (status(TOY, "good"), status(TOY, "good", verify=True)) == ("present", "damaged")
    assert fetch_from(TOY, "good").read_bytes() == CONTENT
    assert own.read_bytes() == CONTENT.upper()


def test_a_damaged_cache_is_named_offline_and_mended_online(server, tmp_path, monkeypatch):
    cached = put(tmp_path / "cache/data/toy/good", b"rot")
    monkeypatch.setenv("LATENTNLP_OFFLINE", "1")
    with pytest.raises(DataUnavailableError, match=r"good is damaged.*forbids downloads"):
        fetch_from(TOY, "good")
    assert server.requests == []
    monkeypatch.setenv("LATENTNLP_OFFLINE", "0")
    assert fetch_from(TOY, "good") == cached
    assert cached.read_bytes() == CONTENT


def test_a_silent_host_is_asked_once_and_the_error_says_where_to_put_the_file(
    server, tmp_path, monkeypatch
):
    monkeypatch.setattr(_fetch, "_SECONDS_OF_SILENCE", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("LATENTNLP_MIRROR", f"http://127.0.0.1:{silent.getsockname()[1]}")
        for file in ("good", "cut"):
            place = re.escape(str(tmp_path / "cache/data/toy" / file))
            with pytest.raises(
                DataUnavailableError, match=f"(?s)cannot be reached.*save it as {place}"
            ):
                fetch_from(TOY, file)
        silent.setblocking(False)
        silent.accept()[0].close()
        with pytest.raises(BlockingIOError):
            silent.accept()


def test_unknown_names_get_suggestions():
    with pytest.raises(InputError, match="Did you mean geoquery"):
        dataset("geoqeury")
    with pytest.raises(InputError, match=r"Did you mean corpus\.xml"):
        fetch_from(dataset("geoquery"), "corpus")


@pytest.mark.parametrize("name", dataset_names())
def test_every_entry_is_pinned_and_credited(name):
    entry = dataset(name)
    assert entry.licence
    assert entry.credit
    for file, (location, sha256, size) in entry.files.items():
        assert re.fullmatch(r"[^/]+/[^/]+/[0-9a-f]{40}/\S+", location), file
        assert re.fullmatch("[0-9a-f]{64}", sha256), file
        assert size > 0


def test_the_catalogue_has_every_file_that_a_data_folder_describes():
    records = sorted(Path(os.environ.get("LATENTNLP_DATA") or os.devnull).glob("*/SOURCE.json"))
    if not records:
        pytest.skip("needs a LATENTNLP_DATA folder whose data sets have a SOURCE.json")
    for record in records:
        entry = dataset(record.parent.name)
        described = {f["file"]: f["sha256"] for f in json.loads(record.read_bytes())["files"]}
        assert {file: details.sha256 for file, details in entry.files.items()} == described
        assert {status(entry, file, verify=True) for file in entry.files} == {"present"}
