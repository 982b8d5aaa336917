"""Write norm_cases.json: least errors found by Clarabel through cvxpy, independently of this crate.

    python3 tests/data/norm_cases.py > tests/data/norm_cases.json
"""

import json
from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicHermiteSpline, CubicSpline

Vector = NDArray[np.float64]
STIFFNESS = 0.3


def least(cost: Any, constraints: list[Any]) -> float:
    problem = cp.Problem(cp.Minimize(cost), constraints)
    problem.solve("CLARABEL", tol_gap_abs=1e-11, tol_gap_rel=1e-11, tol_feas=1e-11)
    return float(problem.value)


def errors(residual: Any, weights: Vector, constraints: list[Any]) -> dict[str, float]:
    losses = {
        "l1": cp.abs(residual),
        "l2": cp.square(residual),
        "quantile:0.8": 2 * cp.maximum(0.8 * residual, -0.2 * residual),
        "huber:0.1": cp.huber(residual, 0.1) / 2,
        "lp:1.5": cp.power(cp.abs(residual), 1.5),
        "lp:4": cp.power(cp.abs(residual), 4),
    }
    found = {name: least(weights @ loss, constraints) for name, loss in losses.items()}
    return found | {"minimax": least(cp.max(cp.abs(residual)), constraints)}


def case(count: int, rng: np.random.Generator) -> dict[str, Any]:
    knots = np.cumsum(rng.uniform(0.5, 1.5, count)).round(3)
    x = np.sort(rng.uniform(knots[0], knots[-1], 14 * count)).round(4)
    y = (np.sin(x) + 0.3 * x + 2 * (x > knots.mean()) + 0.1 * rng.standard_t(2, len(x))).round(4)
    weights = rng.uniform(0.5, 2, len(x)).round(2)
    one, none = np.eye(count), np.zeros((count, count))
    values, slopes, chord = cp.Variable(count), cp.Variable(count), np.diff(one, axis=0) / np.diff(knots)[:, None]
    hermite = y - CubicHermiteSpline(knots, one, none)(x) @ values - CubicHermiteSpline(knots, none, one)(x) @ slopes
    turn, twist = cp.diff(slopes), 3 * (slopes[1:] + slopes[:-1] - 2 * chord @ values)
    size, bending = cp.Variable(count - 1), cp.Variable(count - 1)
    cones = [size >= cp.abs(twist), cp.SOC(bending, cp.vstack([turn, size - bending]), axis=0)]
    rising = [slopes >= 0, slopes[1:] <= 3 * chord @ values, slopes[:-1] <= 3 * chord @ values]
    return {
        **{name: numbers.tolist() for name, numbers in dict(knots=knots, x=x, y=y, weights=weights).items()},
        "hermite": errors(hermite, weights, []),
        "natural": errors(y - CubicSpline(knots, one, bc_type="natural")(x) @ values, weights, []),
        "increasing": errors(hermite, weights, rising),
        "stiffness": STIFFNESS,
        "smoothing": least(weights @ cp.abs(hermite) + STIFFNESS * cp.sum(bending), cones),
    }


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    print(json.dumps([case(count, generator) for count in (3, 7, 12, 30)], separators=(",", ":")))
