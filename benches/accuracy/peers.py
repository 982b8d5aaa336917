"""Remake peers.json: the errors of ten smoothers, each tuned without the truth."""

import argparse
import json
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import cssd
import numpy as np
import pywt
from whittaker_eilers import WhittakerSmoother

from cases import Array, Case, all_cases
from r_methods import in_r
from scoring import STORED, Errors, errors, is_real, stored_scores


def merged(x: Array, y: Array) -> tuple[Array, Array, Array]:
    distinct, place, count = np.unique(x, return_inverse=True, return_counts=True)
    return distinct, np.bincount(place, y) / count, count.astype(float)


def whittaker(case: Case) -> Array:
    x, y, count = merged(case.x, case.y)
    spaced = (x - x[0]) / np.ptp(x) * len(x) + 2e-6 * np.arange(len(x))
    smoother = WhittakerSmoother(1, 2, len(x), x_input=list(spaced), weights=list(count / count.max()))
    return np.asarray(np.interp(case.at, x, smoother.smooth_optimal(list(y)).get_optimal().get_smoothed()))


def wavelet(name: str, case: Case) -> Array:
    """Translation-invariant hard thresholding at the universal threshold."""
    x, y, _ = merged(case.x, case.y)
    n, level = len(y), max(1, int(np.log2(len(y))) - 3)
    coarse, *details = pywt.swt(np.pad(y, (n, n + -3 * n % 2**level), "symmetric"), name, level, trim_approx=True)
    threshold = np.median(abs(details[-1])) / 0.6745 * np.sqrt(2 * np.log(n))
    kept = pywt.iswt([coarse] + [d * (abs(d) > threshold) for d in details], name)
    return np.asarray(np.interp(case.at, x, kept[n : 2 * n]))


def discontinuous(case: Case) -> Array | None:
    """CSSD, by its own cross-validation score on a grid. It is too slow above 300 points."""
    if len(case.x) > 300:
        return None
    step, sigma = np.ptp(case.x) / len(case.x), 1.4826 * np.median(abs(np.diff(case.y, 2))) / 6**0.5
    x, y, count = merged((case.x - case.x[0]) / step, case.y / sigma)
    order = np.random.default_rng(0).permutation(len(x))
    folds = [sorted(map(int, order[fold::5])) for fold in range(5)]
    grid = [(p, p * price) for p in 1 / (1 + np.geomspace(0.1, 3e4, 6)) for price in (10, 20, 50, 200, 1e9)]
    best = min(
        grid, key=lambda pair: cssd._cssd_core.cssd_cvscore(x, y[:, None], *pair, count**-0.5, folds, "FPVI", "none")
    )
    return sigma * np.ravel(cssd.cssd(x, y, *best, delta=count**-0.5).pp((case.at - case.x[0]) / step))


def measure(cases: Sequence[Case]) -> dict[str, Errors]:
    in_python: dict[str, Callable[[Case], Array | None]] = {
        "whittaker": whittaker,
        "sym8": partial(wavelet, "sym8"),
        "haar": partial(wavelet, "haar"),
        "cssd": discontinuous,
    }
    found = {name: errors(cases, map(peer, cases)) for name, peer in in_python.items()}
    jobs = [{"x": case.x, "y": case.y, "at": case.at} for case in cases]
    for name in ("smooth.spline", "mgcv", "mgcv_scat", "lowess", "runmed", "rqss"):
        found[name] = errors(cases, in_r("peers.R", name, jobs))
    return {name: {cell: float(f"{error:.5g}") for cell, error in cells.items()} for name, cells in found.items()}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder of the real series; without it, their scores are kept")
    found, stored = measure(all_cases(parser.parse_args().data)), stored_scores()
    real = {name: {cell: error for cell, error in cells.items() if is_real(cell)} for name, cells in stored.items()}
    STORED.write_text(json.dumps({name: real.get(name, {}) | cells for name, cells in found.items()}) + "\n")
