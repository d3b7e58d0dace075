"""A real scheduler and two worker processes on loopback, each with a folder and a cache of its
own.
"""

import os
import shutil
import subprocess
import sys
import time

import psutil
import pytest
from distributed import Client, LocalCluster

from latentnlp.repro import load_results

WORKER = """
from pathlib import Path
from latentnlp.repro import _papers
_papers._RECORDS, _papers.NOTEBOOKS = Path("records").resolve(), Path("notebooks").resolve()
from distributed.cli.dask_worker import main
main()
"""
SWEEP = """
import pathlib, time
import numpy as np, pandas as pd
def draw(n):
    pathlib.Path("swept").touch()
    time.sleep(1)
    return np.random.default_rng(n).random()
text = pathlib.Path(label).read_text()
run.table("draws", pd.DataFrame({"draw": sweep(draw, n=range(6)), "text": text}), "Draws", 9)
"""


@pytest.fixture
def cluster(project):
    project.add("alpha", SWEEP)
    project.add("beta", "1 / 0")
    (project.root / "mine.txt").write_text("only here")
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with LocalCluster(n_workers=0, **options) as scheduler, Client(scheduler) as client:
        workers = {}
        for folder in project.root / "first", project.root / "second":
            for part in "records", "notebooks":
                shutil.copytree(project.root / part, folder / part)
            line = [
                sys.executable,
                "-c",
                WORKER,
                scheduler.scheduler_address,
                "--host",
                "127.0.0.1",
            ]
            line += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--local-directory", folder]
            variables = os.environ | {"LATENTNLP_CACHE": str(folder / "cache")}
            workers[folder] = subprocess.Popen(
                line, cwd=folder, env=variables, stderr=subprocess.DEVNULL
            )
        try:
            client.wait_for_workers(2, timeout=120)
            yield scheduler.scheduler_address, workers
        finally:
            for process in workers.values():
                process.kill()
                process.wait()


def test_a_cluster_gives_the_local_results_even_if_the_notebooks_worker_is_killed(project, cluster):
    address, workers = cluster
    arguments = "reproduce", "alpha", "-p", "label", "mine.txt", "--out"
    assert project.run(*arguments, "local")[0] == 0

    process, deadline = (
        project.start(*arguments, "remote", "--scheduler", address),
        time.monotonic() + 120,
    )
    while not all((folder / "swept").exists() for folder in workers):
        assert time.monotonic() < deadline
        assert process.poll() is None, process.communicate()
        time.sleep(0.05)
    (host,) = (x for x in workers.values() if psutil.Process(x.pid).children())
    for victim in (host, *psutil.Process(host.pid).children()):
        victim.kill()
    _, err = process.communicate(timeout=180)

    assert process.returncode == 0, err
    local, remote = (project.root / name / "alpha" for name in ("local", "remote"))
    assert (remote / "tables/draws.csv").read_text() == (local / "tables/draws.csv").read_text()
    for key in "scores", "claims", "parameters", "exhibits":
        assert load_results(remote)[key] == load_results(local)[key]

    status, _, err = project.run("reproduce", "beta", "--out", "remote", "--scheduler", address)
    assert status == 1
    assert "raised ZeroDivisionError" in err
    assert (project.root / "remote/beta.failed.ipynb").exists()


def test_an_address_that_is_no_address(command):
    status, _, err = command("reproduce", "lu2008", "--scheduler", "nonsense://")
    assert (status, err) == (2, "error: no Dask scheduler answers at nonsense://\n")
