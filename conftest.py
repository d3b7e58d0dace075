"""Settings for the unit tests and for the notebooks under nbval."""

import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

from latentnlp.repro._kernel import QUICK_START

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    """No network, no progress bars, and never the user's cache: kernels inherit all three."""
    cache = tempfile.TemporaryDirectory(prefix="latentnlp-tests-")
    config.add_cleanup(cache.cleanup)
    os.environ.update(LATENTNLP_OFFLINE="1", LATENTNLP_PROGRESS="off", LATENTNLP_CACHE=cache.name)
    # Notebook kernels get a profile of their own, whatever the user's loads.
    startup = Path(cache.name, "ipython", "profile_default", "startup")
    startup.mkdir(parents=True)
    (startup / "quick.py").write_text(QUICK_START)
    os.environ["IPYTHONDIR"] = str(startup.parents[1])
    if hasattr(config, "workerinput"):  # the cores are taken by the other test processes
        os.environ.update(LATENTNLP_JOBS="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    for name in ("STAGING", "FRESH", "MIRROR"):
        os.environ.pop(f"LATENTNLP_{name}", None)
    config.addinivalue_line("markers", "real_data(*names): needs these sets in LATENTNLP_DATA")


def pytest_runtest_setup(item):
    from latentnlp.data import dataset
    from latentnlp.data._fetch import status

    for marker in item.iter_markers("real_data"):
        for data in map(dataset, marker.args):
            if any(status(data, file) == "missing" for file in data.files):
                pytest.skip(f"needs the data set {data.name} in the folder LATENTNLP_DATA")
