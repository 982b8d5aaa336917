"""Runs the l1spline command on a case."""

import json
import subprocess
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cases import Array, Case


def hermite(knots: Array, values: Array, slopes: Array, at: Array) -> Array:
    """A saved spline's values, by the textbook formula and not by the code under test."""
    left = np.clip(np.searchsorted(knots, at, "right") - 1, 0, len(knots) - 2)
    width = knots[left + 1] - knots[left]
    t = (at - knots[left]) / width
    from_left = (1 - t) ** 2 * ((1 + 2 * t) * values[left] + t * width * slopes[left])
    from_right = t**2 * ((3 - 2 * t) * values[left + 1] - (1 - t) * width * slopes[left + 1])
    return np.asarray(from_left + from_right)


class Command(NamedTuple):
    path: str
    flags: Sequence[str]

    def output(self, case: Case, *flags: str) -> str:
        """With --fill, the places to predict follow the data, as rows with no y."""
        table = "x,y\n" + "".join(f"{x!r},{y!r}\n" for x, y in zip(case.x.tolist(), case.y.tolist(), strict=True))
        table += "".join(f"{x!r},\n" for x in case.at.tolist() if "--fill" in flags)
        arguments = [self.path, "fit", "-", "--quiet", "--threads", "1", *self.flags, *flags]
        return subprocess.check_output(arguments, input=table, text=True, stderr=subprocess.PIPE)

    def splines(self, case: Case, *flags: str) -> list[list[Array]]:
        """The knots, values and slopes of each curve."""
        saved = map(json.loads, self.output(case, *flags).splitlines())
        return [[np.array(one[name]) for name in ("knots", "values", "slopes")] for one in saved]

    def curve(self, case: Case, *flags: str) -> Array:
        knots, values, slopes = self.splines(case, *flags)[0]
        return hermite(knots, values, slopes, case.at)

    def filled(self, case: Case, *flags: str) -> Array:
        table = np.genfromtxt(self.output(case, "--fill", *flags).splitlines(), delimiter=",", names=True)
        return np.asarray(table["filled"][len(case.x) :])

    def coverage(self, case: Case) -> float:
        """The share of a generated signal that lies within the 95% band."""
        table = np.genfromtxt(self.output(case, "--band", "0.95").splitlines(), delimiter=",", names=True)
        return float(np.mean((table["lower"] <= case.target) & (case.target <= table["upper"])))

    def has_jump(self, case: Case) -> bool:
        return len(self.output(case, "--format", "jumps").splitlines()) > 1
