"""Scores `fit --path` against scipy's make_splprep: `path_score.py EXE [DRAWS]`.

The score is the Hausdorff distance between the fitted curve and the true outline. scipy is given the smoothing that
does best on each draw, which no user could know.
"""

import json
import subprocess
import sys
import warnings

import numpy as np
from scipy.interpolate import make_splprep
from scipy.spatial import KDTree

from cases import Array
from command import hermite

SIDE_POINTS, NOISE, DRAWN = 120, 0.02, 6000
OUTLINES: dict[str, list[tuple[float, float]]] = {
    "triangle": [(0, 0), (1, 0), (0.5, 0.75**0.5), (0, 0)],
    "square": [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)],
    "open zigzag": [(0, 0), (0.6, 0.8), (1.2, 0), (1.8, 0.8)],
}


def along(corners: Array, places: Array) -> Array:
    return np.column_stack([np.interp(places, np.arange(len(corners)), own) for own in corners.T])


def distance(curve: Array, truth: Array) -> float:
    return float(max(KDTree(truth).query(curve)[0].max(), KDTree(curve).query(truth)[0].max()))


def ours(command: str, places: Array, points: Array, flags: list[str]) -> Array:
    table = "t,east,north\n" + "".join(f"{t},{e},{n}\n" for t, (e, n) in zip(places, points, strict=True))
    lines = subprocess.check_output([command, "fit", "-", "-q", "--path", "east,north", *flags], input=table, text=True)
    splines = [[np.array(own[k]) for k in ("knots", "values", "slopes")] for own in map(json.loads, lines.splitlines())]
    at = np.linspace(splines[0][0][0], splines[0][0][-1], DRAWN)
    return np.column_stack([hermite(knots, values, slopes, at) for knots, values, slopes in splines])


def best_of_scipy(places: Array, points: Array, truth: Array) -> float:
    def score(smoothing: float) -> float:
        spline, _ = make_splprep(points.T, u=places, s=smoothing)
        return distance(spline(np.linspace(places[0], places[-1], DRAWN)).T, truth)

    with warnings.catch_warnings(action="ignore"):
        return min(score(len(places) * NOISE**2 * factor) for factor in np.geomspace(2, 400, 24))


def main(command: str, draws: int) -> None:
    methods = {
        "--x": ["--x", "t"],
        "chords": [],
        "--x --denoise": ["--x", "t", "--denoise"],
        "--denoise": ["--denoise"],
    }
    print("median / worst", *methods, "make_splprep", sep=" | ")
    for name, outline in OUTLINES.items():
        corners, sides = np.array(outline), len(outline) - 1
        closing = ["--period", str(sides)] if outline[0] == outline[-1] else []
        places, truth = np.arange(sides * SIDE_POINTS) / SIDE_POINTS, along(corners, np.linspace(0, sides, DRAWN))
        scores = []
        for seed in range(draws):
            points = along(corners, places) + NOISE * np.random.default_rng(seed).standard_t(2, (len(places), 2))
            own = [distance(ours(command, places, points, flags + closing), truth) for flags in methods.values()]
            scores.append([*own, best_of_scipy(places, points, truth)])
        print(name, *(f"{np.median(own):.3f} / {own.max():.3f}" for own in np.transpose(scores)), sep=" | ")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 20)
