"""Remake field_peers.json. Each peer is told the period, the noise's law and the scale of the axes."""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from pybaselines import Baseline

from cases import Array, Case
from field_cases import TAILS, all_cases, group
from r_methods import in_r
from scoring import FIELD_STORED, Errors, errors, stored_scores

SEASONAL, REAL, SMOOTH = ("season", "trend"), ("points", "blocks"), ("short", "counts", "decades", "slope")
GROUPS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("mgcv_cyclic", "stl", "stl_robust", "stl_periodic"), SEASONAL),
    **dict.fromkeys(("mgcv", "mgcv_adaptive"), SMOOTH),
    **dict.fromkeys(("lines", "median", "kalman", "na.interp"), REAL),
    **dict.fromkeys(("rqss", "gaulss"), ("tails",)),
    **dict.fromkeys(("arpls", "aspls", "airpls", "imodpoly"), ("baseline",)),
    "smooth.spline": ("season", *SMOOTH, *REAL),
}


def curves(method: str, cases: Sequence[Case]) -> list[Array | None]:
    if GROUPS[method] == ("baseline",):
        return [getattr(Baseline(case.x), method)(case.y)[0] for case in cases]
    jobs = [{"x": c.x, "y": c.y, "at": c.at, "group": group(c.cell), "tails": TAILS, **c.told} for c in cases]
    return in_r("field_peers.R", method, jobs)


def measure(method: str, cases: Sequence[Case]) -> Errors:
    own = [case for case in cases if group(case.cell) in GROUPS[method]]
    return {cell: float(f"{error:.5g}") for cell, error in errors(own, curves(method, own), fmean).items()}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder of the real series; without it, their scores are kept")
    cases, stored = all_cases(parser.parse_args().data), stored_scores(FIELD_STORED)
    real = {name: {cell: error for cell, error in own.items() if group(cell) in REAL} for name, own in stored.items()}
    FIELD_STORED.write_text(json.dumps({name: real.get(name, {}) | measure(name, cases) for name in GROUPS}) + "\n")
