"""Writes term_cases.json: the least errors of fits to bin means and slopes, by HiGHS and LAPACK on scipy's splines."""

import json
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicHermiteSpline, CubicSpline
from scipy.optimize import linprog

Array = NDArray[np.float64]


def least_errors(rows: Array, targets: Array, weights: Array) -> dict[str, float]:
    count, unknowns = rows.shape
    split, free = np.hstack([rows, np.eye(count), -np.eye(count)]), [(None, None)] * unknowns

    def pinball(tau: float) -> float:
        costs = np.r_[np.zeros(unknowns), 2 * tau * weights, 2 * (1 - tau) * weights]
        return float(linprog(costs, A_eq=split, b_eq=targets, bounds=free + [(0, None)] * 2 * count).fun)

    sides = np.hstack([np.vstack([rows, -rows]), -np.ones((2 * count, 1))])
    largest = linprog(np.r_[np.zeros(unknowns), 1], sides, np.r_[targets, -targets], bounds=[*free, (0, None)])
    roots = np.sqrt(weights)
    residuals = targets - rows @ np.linalg.lstsq(roots[:, None] * rows, roots * targets, rcond=None)[0]
    return {"l1": pinball(0.5), "q0.2": pinball(0.2), "minimax": largest.fun, "l2": float(weights @ residuals**2)}


def case(seed: int, count: int, has_means: bool) -> dict[str, object]:
    random = np.random.default_rng(seed)
    knots = np.r_[0, np.cumsum(random.uniform(0.7, 1.4, count - 1))].round(2)
    x = np.sort(random.uniform(0, knots[-1] - 0.05, 5 * count)).round(3)
    ends = np.minimum(x + random.uniform(0.1, 0.59, x.size), knots[-1]).round(3)
    weights = random.uniform(0.5, 2, x.size).round(1)
    noise = 0.1 * random.standard_t(2, (2, x.size))
    values, slopes = (np.sin(x) + (x > 2.5) + noise[0]).round(3), (np.cos(x) + noise[1]).round(3)
    unit = np.eye(2 * count)
    bases = {
        "hermite": CubicHermiteSpline(knots, unit[0::2], unit[1::2]),
        "natural": CubicSpline(knots, np.eye(count), bc_type="natural"),
    }
    least = {}
    for name, basis in bases.items():
        if has_means:
            rows = np.array([basis.integrate(a, b) / (b - a) for a, b in zip(x, ends, strict=True)])
            least[name] = least_errors(rows, values, weights)
        else:
            rows = np.vstack([basis(x, 1), basis(x[::3])])
            least[name] = least_errors(rows, np.r_[slopes, values[::3]], np.r_[weights, np.ones(x[::3].size)])
    given = {"knots": knots, "x": x, "values": values, "weights": weights}
    given |= {"ends": ends} if has_means else {"slopes": slopes}
    return {name: own.tolist() for name, own in given.items()} | least


if __name__ == "__main__":
    cases = [case(seed, count, has_means) for seed, count in enumerate([3, 6, 20]) for has_means in (True, False)]
    Path(__file__).with_suffix(".json").write_text(json.dumps(cases, separators=(",", ":")) + "\n")
