import os
import subprocess
from pathlib import Path

import matplotlib
import numpy as np
import pytest

matplotlib.use("agg")
# These are programs, not modules of tests.
collect_ignore_glob = ["pickles", "release_*.py"]
ROOT = Path(__file__).parents[2]


@pytest.fixture
def series():
    """A wave with a jump, noise and outliers, at uneven x."""
    rng = np.random.default_rng(1)
    x = np.cumsum(rng.uniform(0.2, 1.8, 240))
    return x, np.sin(x / 20) + 2 * (x > 130) + rng.normal(0, 0.1, 240) + 4 * (rng.random(240) < 0.03)


@pytest.fixture(scope="session")
def command():
    """Runs the command on columns, and gives the lines that it prints."""
    path = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"), "debug", "l1spline")

    def run(arguments, *columns):
        rows = [["x", "y", "w"][: len(columns)], *zip(*(np.asarray(all).tolist() for all in columns), strict=True)]
        table = "".join(",".join(map(str, row)) + "\n" for row in rows)
        verb, *flags = arguments.split()
        return subprocess.check_output([path, verb, "-", "--quiet", *flags], input=table, text=True).splitlines()

    return run
