"""How often a held-out point lies within the 90% prediction interval: `prediction_score.py EXE REAL_SETS.json`."""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from cases import Array, Case
from command import Command
from real_cases import RealSet, read_sets


def covered(command: Command, x: Array, y: Array, new_x: Array, new_y: Array) -> Array:
    """One for each new point that lies within the interval, and zero for the others."""
    rows = command.output(Case("", x, y, new_x, new_y), "--denoise", "--prediction", "0.9", "--fill").splitlines()
    table = np.genfromtxt(rows, delimiter=",", names=True)[len(x) :]
    return np.asarray((table["prediction_lower"] <= new_y) & (new_y <= table["prediction_upper"]), float)


def of_real_set(command: Command, data: RealSet) -> float:
    folds = [covered(command, data.x[~out], data.y[~out], data.x[out], data.y[out]) for out in data.folds()]
    return float(np.concatenate(folds).mean())


def of_growing_noise(command: Command, count: int, seed: int) -> Array:
    """The quiet half and the loud half of a wave whose noise grows tenfold."""
    x = np.linspace(0, 1, count)
    y, new_y = np.sin(9 * x) + (0.05 + 0.45 * x) * np.random.default_rng(seed).standard_t(5, (2, count))
    return np.asarray(covered(command, x, y, x, new_y).reshape(2, -1).mean(axis=1))


def main(command: Command, sets: Path) -> None:
    for count in (100, 500, 3000):
        quiet, loud = np.mean([of_growing_noise(command, count, seed) for seed in range(10)], axis=0)
        print(f"growing noise, {count} points: {quiet:.1%} in the quiet half, {loud:.1%} in the loud")
    with ThreadPoolExecutor(2) as pool:
        shares = list(pool.map(lambda data: of_real_set(command, data), read_sets(sets)))
    least, tenth, ninetieth = np.quantile(shares, [0, 0.1, 0.9])
    print(f"real sets: mean {np.mean(shares):.1%}, deciles {tenth:.1%} to {ninetieth:.1%}, least {least:.1%}")


if __name__ == "__main__":
    main(Command(sys.argv[1], []), Path(sys.argv[2]))
