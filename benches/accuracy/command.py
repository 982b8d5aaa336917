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


class Curve(NamedTuple):
    knots: Array
    values: Array
    slopes: Array

    def __call__(self, at: Array) -> Array:
        return hermite(self.knots, self.values, self.slopes, at)

    def fine_grid(self) -> Array:
        """Twenty places in each interval."""
        return np.ravel(self.knots[:-1, None] + np.diff(self.knots)[:, None] * np.linspace(0, 1, 20))


def parse_curve(line: str) -> Curve:
    saved = json.loads(line)
    return Curve(*(np.array(saved[name]) for name in Curve._fields))


class Command(NamedTuple):
    path: str
    flags: Sequence[str]

    def run(self, table: str, *flags: str) -> str:
        arguments = [self.path, "fit", "-", "--quiet", "--threads", "1", *self.flags, *flags]
        return subprocess.check_output(arguments, input=table, text=True, stderr=subprocess.PIPE)

    def output(self, case: Case, *flags: str) -> str:
        """With --fill, the places to predict follow the data, as rows with no y."""
        table = "x,y\n" + "".join(f"{x!r},{y!r}\n" for x, y in zip(case.x.tolist(), case.y.tolist(), strict=True))
        return self.run(table + "".join(f"{x!r},\n" for x in case.at.tolist() if "--fill" in flags), *flags)

    def splines(self, case: Case, *flags: str) -> list[Curve]:
        return [parse_curve(line) for line in self.output(case, *flags).splitlines()]

    def curve(self, case: Case, *flags: str) -> Array:
        return self.splines(case, *flags)[0](case.at)

    def curves(self, tables: Sequence[tuple[Array, Array]]) -> list[Curve]:
        """One curve for each pair of x and y, from a single run."""
        rows = (
            f"job{job},{x!r},{y!r}\n" for job, table in enumerate(tables) for x, y in np.column_stack(table).tolist()
        )
        lines = self.run("job,x,y\n" + "".join(rows), "--by", "job").splitlines()
        by_job = {json.loads(line)["group"]: parse_curve(line) for line in lines}
        return [by_job[f"job{job}"] for job in range(len(tables))]

    def filled(self, case: Case, *flags: str) -> Array:
        table = np.genfromtxt(self.output(case, "--fill", *flags).splitlines(), delimiter=",", names=True)
        return np.asarray(table["filled"][len(case.x) :])

    def coverage(self, case: Case) -> float:
        """The share of a generated signal that lies within the 95% band."""
        table = np.genfromtxt(self.output(case, "--band", "0.95").splitlines(), delimiter=",", names=True)
        return float(np.mean((table["lower"] <= case.target) & (case.target <= table["upper"])))

    def has_jump(self, case: Case) -> bool:
        return len(self.output(case, "--format", "jumps").splitlines()) > 1
