"""A reader's first visit: `latentnlp lab`, in a real browser."""

import json
import os
import shutil
import subprocess
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

from latentnlp.repro import paper

BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
ONLY_LOOPBACK = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
PATIENCE = 300_000  # milliseconds; the notebook's kernels may not be compiled yet


def last_output():
    cells = nbformat.read(paper("golland").notebook, as_version=4).cells
    return [output for cell in cells for output in cell.get("outputs", ())][-1].text


@pytest.fixture
def server(tmp_path):
    folders = ("RUNTIME_DIR", "CONFIG_DIR", "DATA_DIR")
    variables = os.environ | {f"JUPYTER_{name}": str(tmp_path / name) for name in folders}
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--log-level=ERROR"),
        *("--LabApp.expose_app_in_browser=True", "--LabApp.news_url=None"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "latentnlp", "lab", "--dir", "copies", "golland", *options]
    with subprocess.Popen(command, cwd=tmp_path, env=variables) as process:
        try:
            while not list(tmp_path.glob("RUNTIME_DIR/jpserver-*-open.html")):
                assert process.poll() is None
                time.sleep(0.2)
            yield json.loads(next(tmp_path.glob("RUNTIME_DIR/jpserver-*.json")).read_text())
        finally:
            process.terminate()


@pytest.mark.skipif(not BROWSER, reason="needs Chromium")
def test_a_notebook_runs_in_jupyterlab_with_its_formulas_and_charts(server, tmp_path):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=[ONLY_LOOPBACK])
        # So tall that JupyterLab draws every cell.
        page = browser.new_page(viewport={"width": 1200, "height": 14_000})
        page.set_default_timeout(PATIENCE)
        page.goto(f"{server['url']}?token={server['token']}")
        page.get_by_text("Python 3 (ipykernel) | Idle").wait_for()

        run = "name => jupyterapp.commands.execute(name).then(() => null)"
        page.evaluate(run, "notebook:clear-all-cell-outputs")
        expect(page.locator(".jp-OutputArea-output")).to_have_count(0)
        page.evaluate(run, "notebook:run-all-cells")

        outputs = page.locator(".jp-OutputArea-output")
        expect(outputs.last).to_have_text(last_output(), timeout=PATIENCE)
        expect(outputs.locator("img, canvas, svg.marks")).to_have_count(4, timeout=PATIENCE)
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
        assert page.locator("mjx-container").count() > 5
        page.screenshot(path=tmp_path / "lab.png")
