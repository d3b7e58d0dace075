"""Run the named benchmarks, or all, and rewrite their tables in docs/performance.md."""

import importlib
import re
import sys
from pathlib import Path

from latentnlp.core import LatentNLPError
from latentnlp.core._files import write_text
from latentnlp.repro._environment import environment

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
# Each marked place on the page names the module whose `table()` fills it.
PLACE = re.compile(r"(<!-- bench: (\w+) -->\n).*?(<!-- end -->)", re.S)


def record(name: str) -> None:
    header, *rows = importlib.import_module(f"benchmarks.{name}").table()
    rule = ["---"] + ["---:"] * (len(header) - 1)
    lines = [f"| {' | '.join(row)} |" for row in (header, rule, *rows)]
    machine = environment()
    text = "\n".join([*lines, "", f"Measured at `{machine['commit']}` on {machine['cpu']}.", ""])
    print(text, flush=True)
    page = PAGE.read_text(encoding="utf-8")
    write_text(PAGE, PLACE.sub(lambda m: f"{m[1]}{text}{m[3]}" if m[2] == name else m[0], page))


if __name__ == "__main__":
    known = [match[2] for match in PLACE.finditer(PAGE.read_text(encoding="utf-8"))]
    if unknown := [name for name in sys.argv[1:] if name not in known]:
        sys.exit(f"error: there is no benchmark {unknown[0]!r}; there are {', '.join(known)}")
    try:
        for name in sys.argv[1:] or known:
            record(name)
    except LatentNLPError as error:
        sys.exit(f"error: {error}")
