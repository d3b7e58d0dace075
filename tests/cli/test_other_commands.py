import os
import subprocess
import sys

import pytest

from latentnlp.cli import _lab


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "latentnlp", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert all(name in done.stdout for name in ("reproduce", "list", "data", "report", "lab"))
    assert not any(name in done.stderr for name in ("numpy", "pandas", "numba", "papermill"))


def test_list_shows_papers_and_then_parameters(project):
    project.add("alpha")
    project.add("beta", family="games")
    assert [line.split()[0] for line in project.run("list")[1].splitlines()] == [
        "Paper",
        "beta",
        "alpha",
    ]
    out = project.run("list", "games")[1]
    assert "size = 3" in out
    assert "alpha" not in out


def test_data_lists_verifies_and_explains(project):
    project.add("alpha", data=["br_phono"])
    status, out, _ = project.run("data", "alpha")
    assert status == 0
    assert all(part in out for part in ("br_phono  0.13 MB  files: 1 missing", "Licence:", "Brent"))
    assert project.run("data", "--verify")[0] == 0
    assert project.run("data", "br_phono", "--verify")[0] == 1

    status, _, err = project.run("data", "--download")
    assert (status, err.count("LATENTNLP_OFFLINE forbids")) == (1, 1)
    assert "Did you mean br_phono" in project.run("data", "brphono")[2]


@pytest.mark.real_data("robocup_clang")
def test_data_verifies_a_folder(project):
    project.variables["LATENTNLP_DATA"] = os.environ["LATENTNLP_DATA"]
    status, out, _ = project.run("data", "robocup_clang", "--verify", "--download")
    assert (status, "12 present" in out) == (0, True)


def test_lab_copies_notebooks_but_keeps_edited_ones(tmp_path, monkeypatch):
    started = []
    monkeypatch.setattr(os, "execv", lambda _, command: started.append(command))
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "0")
    page = "semantic_parsing/lu2008_hybrid_tree.ipynb"

    _lab.lab(["lu2008", "--port", "9000"], tmp_path)
    assert "hybrid" in (tmp_path / page).read_text()
    (tmp_path / page).write_text("edited")
    _lab.lab([], tmp_path)

    assert (tmp_path / page).read_text() == "edited"
    assert started[0][3:] == [
        f"--ServerApp.root_dir={tmp_path}",
        "--port",
        "9000",
        f"--LabApp.default_url=/lab/tree/{page}",
    ]
