"""Write the benchmark series: `workload.py POINTS OUT.csv`.

A smooth trend with a level shift about every 1,000 points, Gaussian noise and 2% outliers.
"""

import sys

import numpy as np


def main(points: int, out: str) -> None:
    rng = np.random.default_rng(0)
    x = np.arange(points) + rng.uniform(0, 0.9, points)
    shifts = np.cumsum((rng.random(points) < 1e-3) * rng.normal(0, 2, points))
    outliers = (rng.random(points) < 0.02) * rng.normal(0, 5, points)
    y = np.sin(x / 400) + shifts + outliers + rng.normal(0, 0.05, points)
    np.savetxt(out, np.c_[x, y], fmt="%.6f", delimiter=",", header="x,y", comments="")


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
