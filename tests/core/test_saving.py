import numpy as np
import pytest

from latentnlp.core import InputError, _saving
from latentnlp.core._files import replacing
from latentnlp.core._saving import open_model, save_model


def read(path, kind="toy"):
    with open_model(path, kind) as contents:
        return contents


@pytest.fixture
def saved(tmp_path):
    save_model(tmp_path / "model", "toy", {"word": "žluť"}, {"a": np.arange(500)})
    return tmp_path / "model"


def test_round_trip_under_the_exact_name(saved):
    metadata, arrays = read(saved)
    assert metadata == {"word": "žluť"}
    assert arrays["a"].tolist() == list(range(500))
    assert list(saved.parent.iterdir()) == [saved]


@pytest.mark.parametrize("kept", [0, 10, 300, -5])
def test_a_truncated_file_is_named(saved, kept):
    saved.write_bytes(saved.read_bytes()[:kept])
    with pytest.raises(InputError, match="model: is not a latentnlp model, or is damaged"):
        read(saved)


def test_foreign_other_and_newer_files_are_told_apart(saved, tmp_path, monkeypatch):
    np.savez(tmp_path / "foreign.npz", a=np.array([{}], dtype=object))
    with pytest.raises(InputError, match="not a latentnlp model"):
        read(tmp_path / "foreign.npz")
    with pytest.raises(InputError, match="holds a toy, not a tagger"):
        read(saved, "tagger")
    monkeypatch.setattr(_saving, "FORMAT", 0)
    with pytest.raises(InputError, match="newer latentnlp"):
        read(saved)


def test_an_interrupted_write_leaves_the_old_file(saved):
    def write_half():
        with replacing(saved) as scratch:
            scratch.write_text("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert read(saved)[0] == {"word": "žluť"}
    assert list(saved.parent.iterdir()) == [saved]
