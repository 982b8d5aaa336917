"""Remake the gallery's pictures: generate each file of data, and run the commands that docs/gallery.md shows."""

import argparse
import math
import random
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

HERE = Path(__file__).parent
Draw = Callable[[float, random.Random], float]


def bump(x: float, at: float, width: float) -> float:
    return math.exp(-0.5 * ((x - at) / width) ** 2)


def poisson(mean: float, source: random.Random) -> int:
    count, waited = 0, source.expovariate(1)
    while waited < mean:
        count, waited = count + 1, waited + source.expovariate(1)
    return count


def steps(x: float, source: random.Random) -> float:
    outlier = source.gauss(0, 2) if source.random() < 0.04 else 0
    return math.sin(x / 60) + 2 * (x > 130) - 3 * (x > 290) + source.gauss(0, 0.12) + outlier


def traffic(hour: float, source: random.Random) -> float:
    day = bump(hour % 24, 8, 1.5) + 0.8 * bump(hour % 24, 17, 2)
    return 100 + hour / 8 + 40 * (hour > 200) + 90 * day + source.gauss(0, 8)


def spectrum(x: float, source: random.Random) -> float:
    peaks = [(70, 4, 60), (150, 6, 90), (170, 4, 40), (300, 8, 70), (410, 3, 100), (470, 5, 30), (520, 6, 50)]
    signal = sum(height * bump(x, at, width) for at, width, height in peaks)
    return 30 + 60 * math.exp(-x / 250) + 25 * bump(x, 380, 110) + signal + source.gauss(0, 1.5)


# For each file: its header, its rows, and how a y is drawn.
DATA: dict[str, tuple[str, int, Draw]] = {
    "steps": ("second,level", 400, steps),
    "traffic": ("hour,cars", 336, traffic),
    "calls": ("day,calls", 365, lambda x, source: poisson(0.3 + 3 * bump(x, 200, 25), source)),
    "gusts": ("minute,speed", 1200, lambda x, source: source.gauss(10 + x / 300, 0.5 + 2 * bump(x, 700, 120))),
    "spectrum": ("channel,counts", 600, spectrum),
    "table": ("position,reading", 12, lambda x, source: 8 * math.exp(-x / 1.5) + 4 * (x > 6)),
    "growth": ("day,height", 200, lambda x, source: source.gauss(80 / (1 + math.exp((90 - x) / 15)), 1)),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", type=Path, help="the path of l1spline")
    command = parser.parse_args().command.resolve()
    with tempfile.TemporaryDirectory() as folder:
        for name, (header, count, draw) in DATA.items():
            source = random.Random(name)
            rows = "".join(f"{x},{round(draw(x, source), 3)}\n" for x in range(count))
            Path(folder, f"{name}.csv").write_text(f"{header}\n{rows}")
        for line in HERE.with_suffix(".md").read_text().splitlines():
            if line.startswith("l1spline "):
                words = shlex.split(line)[1:]
                subprocess.run([command, *words, "--quiet"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        for picture in Path(folder).glob("*.svg"):
            shutil.copy(picture, HERE)


if __name__ == "__main__":
    main()
