"""Scores the interpolation of exact tables against PCHIP: `table_score.py EXE [FLAGS OF interpolate]`.

A shape's score is its mean absolute error over PCHIP's, as a geometric mean over even and uneven tables of 8 to 32
points.
"""

import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from scipy.interpolate import Akima1DInterpolator, CubicSpline, PchipInterpolator

from cases import Array
from command import parse_curve
from scoring import geometric_mean

Function = Callable[[Array], Array]
Method = Callable[[Array, Array], Function]

SHAPES: dict[str, Function] = {
    "decay": lambda x: np.exp(-4 * x),
    "power": lambda x: (x + 0.05) ** 2.4,
    "root": lambda x: np.sqrt(x + 0.02),
    "logistic": lambda x: 1 / (1 + np.exp(-14 * (x - 0.45))),
    "wave": lambda x: np.sin(7 * x),
    "runge": lambda x: 1 / (1 + 25 * (2 * x - 1) ** 2),
    "saturation": lambda x: x / (0.15 + x),
    "kink": lambda x: abs(x - 0.37),
    "ramp": lambda x: np.clip(3 * x - 1.1, 0, 1),
    "step": lambda x: (x > 0.56) + 0.3 * x,
    "step on a curve": lambda x: np.exp(x) + 1.0 * (x > 0.41),
}
FURTHER_SHAPES: dict[str, Function] = {
    "log": lambda x: np.log(x + 0.08),
    "bell": lambda x: np.exp(-30 * (x - 0.4) ** 2),
    "arctangent": lambda x: np.arctan(12 * (x - 0.3)),
    "hinge": lambda x: np.maximum(x - 0.62, 0) ** 1.5,
    "cosine": lambda x: np.cos(4 * x),
    "root from 0": np.sqrt,
    "reciprocal": lambda x: 1 / (x + 0.15),
    "early step": lambda x: (x > 0.13) + x * x,
    "early kink": lambda x: abs(x - 0.17) + np.sin(2 * x),
    "damped wave": lambda x: np.exp(-3 * x) * np.sin(12 * x),
    "quartic": lambda x: x**4,
    "circle": lambda x: np.sqrt(1.0001 - x * x),
    "arrhenius": lambda x: np.exp(-1 / (x + 0.1)),
    "late kink": lambda x: np.minimum(np.exp(x), 2.2),
    "planck": lambda x: 1 / ((x + 0.05) ** 5 * (np.exp(1 / (x + 0.05)) - 1)),
}


def by_command(command: str, flags: Sequence[str]) -> Method:
    def interpolate(x: Array, y: Array) -> Function:
        table = "x,y\n" + "".join(f"{x!r},{y!r}\n" for x, y in np.column_stack([x, y]).tolist())
        arguments = [command, "interpolate", "-", "--quiet", *flags]
        curve = parse_curve(subprocess.check_output(arguments, input=table, text=True, stderr=subprocess.PIPE))
        return lambda at: curve(at)

    return interpolate


def scores(method: Method, shapes: Mapping[str, Function]) -> dict[str, float]:
    random, fine = np.random.default_rng(0), np.linspace(0, 1, 4001)
    grids = [
        np.r_[0, np.arange(1, count - 1) + random.uniform(-jitter, jitter, count - 2), count - 1] / (count - 1)
        for count in (8, 12, 20, 32)
        for jitter in (0, 0.35)
    ]

    def error(of: Method, shape: Function) -> float:
        return geometric_mean([abs(of(x, shape(x))(fine) - shape(fine)).mean() + 1e-12 for x in grids])

    return {name: error(method, shape) / error(PchipInterpolator, shape) for name, shape in shapes.items()}


def main(command: str, flags: Sequence[str]) -> None:
    methods: dict[str, Method] = {
        "l1spline": by_command(command, flags),
        "modified Akima": lambda x, y: Akima1DInterpolator(x, y, method="makima"),
        "cubic spline": CubicSpline,
    }
    for shapes in (SHAPES, FURTHER_SHAPES):
        found = [scores(method, shapes) for method in methods.values()]
        print("\nshape", *methods, sep=" | ")
        for name in shapes:
            print(name, *(f"{own[name]:.2f}" for own in found), sep=" | ")
        print("all", *(f"{geometric_mean(own.values()):.2f}" for own in found), sep=" | ")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
