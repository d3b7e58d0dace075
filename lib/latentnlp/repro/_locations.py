"""Where the notebooks and the recorded results are: in the wheel, or else in the checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

IN_CHECKOUT = not (_PACKAGE / "_bundled" / "notebooks").is_dir()
_ROOT = _PACKAGE.parents[1] if IN_CHECKOUT else _PACKAGE / "_bundled"

NOTEBOOKS = _ROOT / "notebooks"
TOUR = NOTEBOOKS / "00_start_here.ipynb"
RECORDED = _ROOT / "reports"
