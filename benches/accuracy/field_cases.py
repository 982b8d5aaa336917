"""The field benchmark's cases: the jobs that people bring, where the plain benchmark has only a curve plus noise.

A cell's name starts with its group.
"""

import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from cases import Array, Case, Signal

TAILS = (0.05, 0.95)


def group(cell: str) -> str:
    return cell.split("/")[0]


def bump(x: Array, at: float, width: float) -> Array:
    return np.asarray(np.exp(-0.5 * ((x - at) / width) ** 2))


def draws(cell: str, count: int) -> list[np.random.Generator]:
    return [np.random.default_rng([zlib.crc32(cell.encode()), draw]) for draw in range(count)]


def seasons(shapes: dict[str, Signal], trend: Signal, sizes: list[tuple[float, int]]) -> Iterator[Case]:
    """A trend and a repeating shape, of standard deviations 3 and 4, in noise of 1. Sizes are period and cycles."""
    for row, (name, shape) in enumerate(shapes.items()):
        for column, kind in enumerate(("plain", "shifted", "swelling", "drifting", "gappy", "weekly")):
            period, cycles = (24, 42) if kind == "weekly" else sizes[(2 * row + column) % len(sizes)]
            cell = f"{name}/{kind}/{period:g}"
            for rng in draws(cell, 2):
                x = np.arange(round(period * cycles), dtype=float)
                if kind == "gappy":
                    x = x[(rng.random(len(x)) < 0.7) & (abs(x / x[-1] - 0.6) > 0.05)]
                u, whole = x / x[-1], shape(np.arange(period) / period)
                phase = (x / period + (0.08 * np.sin(4 * u) if kind == "drifting" else 0)) % 1
                season = 4 * (shape(phase) - whole.mean()) / whole.std()
                level = 3 * trend(u) / trend(u).std() + (8 * (u > 0.63) if kind == "shifted" else 0)
                noise = rng.standard_normal(len(x))
                if kind == "shifted":
                    noise += (rng.random(len(x)) < 0.04) * rng.choice([-1, 1], len(x)) * rng.uniform(8, 25, len(x))
                elif kind == "weekly":
                    season = season * np.where(x // period % 7 < 5, 1.2, 0.5) + np.where(x // period % 7 < 5, 1, -2.5)
                elif kind == "swelling":
                    level = 30 * np.exp(1.5 * u + level / 30)
                    season, noise = season * level / 30, noise * level / 30
                told = {"periods": [period, 7 * period] if kind == "weekly" else [period], "log": kind == "swelling"}
                scale = level / 30 if kind == "swelling" else 1.0
                yield Case(f"season/{cell}", x, level + season + noise, x, level + season, told, scale)
                yield Case(f"trend/{cell}", x, level + season + noise, x, level, told, scale)


def short(signals: dict[str, Signal], sizes: tuple[int, ...]) -> Iterator[Case]:
    """Few points, which a model can mistake for correlated noise."""
    for name, signal in signals.items():
        for n in sizes:
            x = np.linspace(0, 1, n)
            for rng in draws(f"{name}{n}", 10):
                yield Case(
                    f"short/{name}/{n}", x, signal(x) + 0.25 * signal(x).std() * rng.standard_normal(n), x, signal(x)
                )


def laws(signals: dict[str, Signal], n: int) -> Iterator[Case]:
    """Noise that depends on the level. The target is the mean, or for log-normal noise the median."""
    for name, signal in signals.items():
        x = np.linspace(0, 1, n)
        u = (signal(x) - signal(x).min()) / np.ptp(signal(x))
        for kind, mean in (("rare", 0.05 * 10**u), ("few", 0.2 * 25**u), ("many", 5 * 1000**u)):
            for rng in draws(name + kind, 4):
                yield Case(
                    f"counts/{name}/{kind}", x, rng.poisson(mean) * 1.0, x, mean, {"family": "poisson"}, mean**0.5
                )
        mean, share, size = 2 * 50**u, 0.05 + 0.9 * u, 1e4**u
        for rng in draws(name, 4):
            clumped = rng.poisson(mean * rng.gamma(4, 1 / 4, n)) * 1.0
            yield Case(f"counts/{name}/clumped", x, clumped, x, mean, {"family": "nb"}, (mean + mean**2 / 4) ** 0.5)
            yield Case(f"counts/{name}/binary", x, rng.binomial(1, share) * 1.0, x, share, {"family": "binomial"})
            noisy = size * np.exp(0.3 * rng.standard_normal(n))
            yield Case(f"decades/{name}/y", x, noisy, x, size, {"log": True}, size)
            far = 10 ** (5 * x)
            yield Case(f"decades/{name}/x", far, u + 0.05 * rng.standard_normal(n), far, u, {"log_x": True})
            few = np.sort(np.r_[0, 1, rng.random(60) ** 3])
            power = (0.05 + few) ** 2.4 * (2 + 0.3 * signal(few))
            yield Case(
                f"decades/{name}/power",
                few,
                power * np.exp(0.1 * rng.standard_normal(62)),
                few,
                power,
                {"log": True},
                power,
            )


def tails(models: dict[str, tuple[Signal, Signal, Any]], sizes: tuple[int, ...]) -> Iterator[Case]:
    """A model is a centre, a spread and a law. The target is the lower tail's curve, and then the upper's."""
    for name, (centre, spread, law) in models.items():
        for n in sizes:
            x = np.linspace(0, 1, n)
            target = np.concatenate([centre(x) + spread(x) * law.ppf(tail) for tail in TAILS])
            for rng in draws(name, 3):
                yield Case(f"tails/{name}/{n}", x, centre(x) + spread(x) * law.rvs(n, random_state=rng), x, target)


def slopes(signals: dict[str, Signal], n: int) -> Iterator[Case]:
    x = np.linspace(0, 1, n)
    at = x[n // 50 : -n // 50]
    for name, signal in signals.items():
        for noise in (0.1, 0.003):
            for rng in draws(name, 3):
                y = signal(x) + noise * rng.standard_normal(n)
                yield Case(f"slope/{name}/{noise}", x, y, at, (signal(at + 1e-6) - signal(at - 1e-6)) / 2e-6)


def baselines(bases: dict[str, Signal], n: int) -> Iterator[Case]:
    x = np.arange(float(n))
    for name, base in bases.items():
        for count, noise in ((8, 0.2), (8, 2.0), (25, 0.2), (25, 2.0)):
            for rng in draws(f"{name}{count}", 2):
                peaks = sum(
                    rng.uniform(20, 100) * bump(x / n, rng.uniform(0.04, 0.96), rng.uniform(0.003, 0.01))
                    for _ in range(count)
                )
                yield Case(
                    f"baseline/{name}/{count}/{noise}",
                    x,
                    base(x / n) + peaks + noise * rng.standard_normal(n),
                    x,
                    base(x / n),
                )


def held_out(name: str, x: Array, y: Array, period: int) -> Iterator[Case]:
    """A real series on whole x, less a fifth of its points: scattered, or in eight blocks. A period of 1 is none."""
    n = len(x)
    for rng in draws(name, 3 if n < 400 else 1):
        scattered, blocks = rng.random(n) < 0.2, np.zeros(n, bool)
        for part in range(8):
            start = rng.integers(part * n // 8, (part + 1) * n // 8 - n // 40)
            blocks[start : start + max(2, n // 40)] = True
        for kind, out in (("points", scattered), ("blocks", blocks)):
            out[[0, -1]] = False
            yield Case(f"{kind}/{name}", x[~out], y[~out], x[out], y[out], {"periods": [period]})


SHAPES: dict[str, Signal] = {
    "traffic": lambda p: bump(p, 0.33, 0.04) + 0.8 * bump(p, 0.72, 0.06) + 0.5 * bump(p, 0.52, 0.15),
    "beat": lambda p: (
        0.15 * bump(p, 0.2, 0.03) + bump(p, 0.42, 0.02) - 0.3 * bump(p, 0.47, 0.02) + 0.3 * bump(p, 0.68, 0.05)
    ),
    "shift": lambda p: np.where((p > 0.31) & (p < 0.73), 1.0, 0.0),
    "wave": lambda p: np.sin(2 * np.pi * p) + 0.3 * np.cos(4 * np.pi * p),
}
SIGNALS: dict[str, Signal] = {
    "wave": lambda x: np.sin(4 * np.pi * x),
    "hump": lambda x: 2 * bump(x, 0.4, 0.05) + 0.8 * x,
}
SMOOTH = SIGNALS | {
    "damped": lambda x: np.exp(-3 * x) * np.cos(10 * np.pi * x),
    "logistic": lambda x: 2 / (1 + np.exp(10 - 20 * x)),
}
SPREADS: dict[str, tuple[Signal, Signal, Any]] = {
    "fan": (lambda x: 2 * x, lambda x: 0.1 + x, stats.norm()),
    "swelling": (np.zeros_like, lambda x: 0.2 + bump(x, 0.5, 0.07), stats.norm()),
    "louder": (np.zeros_like, lambda x: 0.2 + 0.8 * (x > 0.5), stats.norm()),
    "skewed": (SIGNALS["wave"], lambda x: 0.1 + 0.3 * x, stats.gamma(2)),
    "jump": (lambda x: x + 3.0 * (x > 0.4), lambda x: 0.1 + 0.5 * x, stats.norm()),
}
BASES: dict[str, Signal] = {
    "slope": lambda u: 20 + 30 * u,
    "decay": lambda u: 10 + 80 * np.exp(-3 * u),
    "hump": lambda u: 10 + 60 * bump(u, 0.5, 0.18),
    "wavy": lambda u: 40 + 15 * np.sin(5 * np.pi * u),
}
PERIODS = {
    "taxi": 336,
    "office_temperature": 24,
    "ad_price": 24,
    "ad_reach": 24,
    "occupancy": 288,
    "tweets_many": 288,
    "server_cpu": 6,
    "businv": 12,
    "construction": 12,
    "jfk_passengers": 12,
    "lga_passengers": 12,
    "seatbelts": 12,
    "seattle_warmth": 365,
    "covid_cases": 7,
}


def all_cases(folder: Path | None) -> list[Case]:
    """The generated cases, and the real series if a folder of them is given."""
    cases = [
        *seasons(SHAPES, lambda u: np.sin(5 * u) + u, [(7, 40), (12, 12), (24, 30), (48, 7), (37.3, 20), (250, 10)]),
        *short(SMOOTH | {"thrice": lambda x: np.sin(6 * np.pi * x)}, (24, 36, 60)),
        *laws(SIGNALS, 500),
        *tails(SPREADS, (300, 2000)),
        *slopes(SMOOTH, 400),
        *baselines(BASES, 1000),
    ]
    for path in sorted(folder.glob("*.csv")) if folder else []:
        x, y = np.loadtxt(path, delimiter=",", skiprows=1).T
        cases += held_out(path.stem, x - x[0], y, PERIODS.get(path.stem, 1))
    return cases
