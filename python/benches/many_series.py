"""Many series of 200 points, through the package and in Rust. It prints the best time of each, and their ratio."""

import math
import subprocess
import time
from pathlib import Path

import numpy as np

import l1spline

POINTS = 200
IN_RUST = ["cargo", "run", "--quiet", "--release", "--example", "many_series", "--", str(POINTS)]


def compare(series: int, knots: int | None) -> None:
    rng, x = np.random.default_rng(0), np.arange(float(POINTS))
    y = np.sin(x / rng.uniform(10, 40, (series, 1))) + 0.1 * rng.standard_t(2, (series, POINTS))
    given, in_rust, in_python = np.vstack([x, y]).tobytes(), math.inf, math.inf
    # In turns, so that a busy spell of the machine slows both.
    for _ in range(3):
        printed = subprocess.check_output([*IN_RUST, str(knots or 0)], input=given, cwd=Path(__file__).parents[2])
        seconds, error = map(float, printed.split())
        start = time.perf_counter()
        splines = l1spline.fit(x, y, axis=1, knots=knots)
        in_rust, in_python = min(in_rust, seconds), min(in_python, time.perf_counter() - start)
        if not math.isclose(error, sum(spline.report.objective for spline in splines)):
            raise RuntimeError("the two did not make the same fits")
    print(f"| {series} | {knots or 'adaptive'} | {in_python:.2f} | {in_rust:.2f} | {in_python / in_rust:.2f} |")


if __name__ == "__main__":
    print("| series | knots | seconds | in Rust | ratio |\n|---|---|---|---|---|")
    compare(10_000, 12)
    compare(100, None)
