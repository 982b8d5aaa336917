"""The accuracy benchmark's cases. A signal has standard deviation 7 and its noise scale 1."""

import zlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Signal = Callable[[Array], Array]


class Case(NamedTuple):
    """A smoother sees x and y. Its curve is held against `target`, at the places `at`.

    The peers are `told` some facts, and we are not. Each miss is divided by `scale`.
    """

    cell: str
    x: Array
    y: Array
    at: Array
    target: Array
    told: Mapping[str, Any] = MappingProxyType({})
    scale: Array | float = 1.0


# The first four are Donoho and Johnstone's (Biometrika, 1994).
PLACES = np.array([0.1, 0.13, 0.15, 0.23, 0.25, 0.4, 0.44, 0.65, 0.76, 0.78, 0.81])
STEPS = np.array([4, -5, 3, -4, 5, -4.2, 2.1, 4.3, -3.1, 2.1, -4.2])
WIDTHS = np.array([0.005, 0.005, 0.006, 0.01, 0.01, 0.03, 0.01, 0.01, 0.005, 0.008, 0.005])
HEIGHTS = np.array([4, 5, 3, 4, 5, 4.2, 2.1, 4.3, 3.1, 5.1, 4.2])
SIGNALS: dict[str, Signal] = {
    "blocks": lambda x: (x[:, None] > PLACES) @ STEPS,
    "bumps": lambda x: (1 + abs(x[:, None] - PLACES) / WIDTHS) ** -4.0 @ HEIGHTS,
    "heavisine": lambda x: 4 * np.sin(4 * np.pi * x) - np.sign(x - 0.3) - np.sign(0.72 - x),
    "doppler": lambda x: np.sqrt(x * (1 - x)) * np.sin(2.1 * np.pi / (x + 0.05)),
    "sine": lambda x: np.sin(6 * np.pi * x),
    "peak": lambda x: np.exp(-0.5 * ((x - 0.45) / 0.05) ** 2),
    "kinked": lambda x: np.interp(x, [0, 0.2, 0.35, 0.6, 0.7, 1], [0, 0, 1, 0.4, -0.5, 0.2]),
    "logistic": lambda x: 1 / (1 + np.exp(-12 * (x - 0.5))),
}
SMOOTH = {"sine", "peak", "logistic"}
UNEVEN = {"heavisine", "peak", "kinked"}
NOISES = ("gauss", "t2", "outliers", "one-sided", "bursts", "growing", "correlated")
REAL = ("mcycle", "titanium", "well_log", "rhine_x_1m", "rhine_y_1m")


def noise(kind: str, n: int, rng: np.random.Generator) -> Array:
    e = rng.standard_t(2, n) if kind == "t2" else rng.standard_normal(n)
    hit = rng.random(n) < 0.1
    if kind == "outliers":
        e[hit] = rng.choice([-1, 1], hit.sum()) * rng.uniform(5, 20, hit.sum())
    elif kind == "one-sided":
        e[hit] += rng.uniform(3, 15, hit.sum())
    elif kind == "bursts":
        for start in rng.integers(5, n - 15, 4):
            e[start : start + max(2, n // 250)] -= rng.uniform(10, 30)
    elif kind == "growing":
        e *= np.geomspace(0.3, 3, n)
    elif kind == "correlated":
        memory = rng.uniform(0.4, 0.85)
        for i in range(1, n):
            e[i] = memory * e[i - 1] + np.sqrt(1 - memory**2) * e[i]
    return e


def synthetic(signals: dict[str, Signal], uneven: set[str], sizes: tuple[int, ...]) -> Iterator[Case]:
    """Three cases in each cell of signal, size and noise. The target is the signal."""
    for name, signal in signals.items():
        scale = 7 / signal(np.linspace(0, 1, 20001)).std()
        for n in sizes:
            for kind in NOISES:
                cell = f"{name}/{n}/{kind}"
                rng = np.random.default_rng(zlib.crc32(cell.encode()))
                for _ in range(3):
                    x = np.sort(rng.random(n)) if name in uneven else (np.arange(n) + 0.5) / n
                    truth = scale * signal(x)
                    yield Case(cell, x, truth + noise(kind, n, rng), x, truth)


def held_out(name: str, table: Array) -> Iterator[Case]:
    """Real data without every fifth inner point. The target is those points."""
    x, y = table[np.argsort(table[:, 0], kind="stable")].T
    for offset in range(5) if len(x) <= 400 else [2]:
        out = (np.arange(len(x)) % 5 == offset) & (x > x[0]) & (x < x[-1])
        yield Case(f"real/{name}", x[~out], y[~out], x[out], y[out])


def all_cases(folder: Path | None) -> list[Case]:
    """The generated cases, and the real series if a folder of them is given."""
    cases = list(synthetic(SIGNALS, UNEVEN, (200, 2000)))
    if folder is not None:
        for name in REAL:
            cases += held_out(name, np.loadtxt(folder / f"{name}.csv", delimiter=",", skiprows=1))
    return cases
