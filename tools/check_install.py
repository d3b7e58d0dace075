"""Install latentnlp in a new environment outside the checkout, and use it: `make install-check`.

With no argument it installs a wheel built here, under the project's pins. Given anything that pip
takes, such as a git URL, it installs that as a user would, with the newest packages that fit.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import urllib.request
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAPER = "lu2008_hybrid_tree"
SECONDS_TO_START = 120


def wheel(folder: Path) -> list[str]:
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(folder)]
    subprocess.run(build, cwd=ROOT, check=True)
    return ["--constraint", str(ROOT / "requirements.txt"), str(next(folder.glob("*.whl")))]


def check_reproduce(command: Path, folder: Path) -> None:
    subprocess.run([command, "reproduce", "lu2008"], cwd=folder, check=True)
    results = json.loads((folder / "reports/local" / PAPER / "results.json").read_text())
    if not results["scores"]["geo880_f1"] > 50:
        sys.exit(f"error: the installed parser scored {results['scores']}")


def check_lab(command: Path, folder: Path) -> None:
    """The server listens on loopback, on a free port that it writes down with its token."""
    runtime = folder / "runtime"
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--log-level=ERROR"]
    variables = os.environ | {"JUPYTER_RUNTIME_DIR": str(runtime)}
    with subprocess.Popen([command, "lab", *options], cwd=folder, env=variables) as server:
        try:
            deadline = time.monotonic() + SECONDS_TO_START
            while not list(runtime.glob("jpserver-*-open.html")):
                if server.poll() is not None or time.monotonic() > deadline:
                    sys.exit("error: latentnlp lab did not start")
                time.sleep(0.2)
            about = json.loads(next(runtime.glob("jpserver-*.json")).read_text())
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            for page in ("lab", f"api/contents/semantic_parsing/{PAPER}.ipynb"):
                direct.open(f"{about['url']}{page}?token={about['token']}", timeout=60).close()
        finally:
            server.terminate()


def main(source: list[str]) -> None:
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory(prefix="latentnlp-install-") as scratch:
        folder = Path(scratch)
        venv.create(folder / "env", with_pip=True)
        programs = folder / "env" / "bin"
        install = [str(programs / "pip"), "install", "--quiet", "--no-compile"]
        subprocess.run([*install, *(source or wheel(folder))], cwd=folder, check=True)
        check_reproduce(programs / "latentnlp", folder)
        check_lab(programs / "latentnlp", folder)
    print("The installed package reproduces a paper, and serves its notebooks.")


if __name__ == "__main__":
    main(sys.argv[1:])
