"""Score the change points on a checkout of van den Burg and Williams' Turing Change Point Dataset.

The score is their F1: each found point may match one that an annotator marked within five steps, the start counts as a
change, precision is against all annotators together, and recall is the mean over them.
"""

import argparse
import csv
import json
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean

import numpy as np

from cases import Case
from command import Command

MARGIN = 5


def matches(marked: Iterable[int], found: Iterable[int]) -> int:
    free, count = set(found), 0
    for point in sorted(marked):
        if near := [other for other in free if abs(other - point) <= MARGIN]:
            free.remove(min(near, key=lambda other: (abs(other - point), other)))
            count += 1
    return count


def f1(annotations: Sequence[Iterable[int]], found: Iterable[int]) -> float:
    points, marks = {0, *found}, [{0, *marked} for marked in annotations]
    precision = matches(set().union(*marks), points) / len(points)
    recall = fmean(matches(marked, points) / len(marked) for marked in marks)
    return 2 * precision * recall / (precision + recall)


def change_points(command: Command, values: Sequence[float | None], listing: str) -> list[int]:
    x, y = np.array([(index, value) for index, value in enumerate(values) if value is not None], float).T
    rows = csv.DictReader(command.output(Case("", x, y, x, y), "--format", listing).splitlines())
    return [math.ceil(float(row["x"])) for row in rows]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", help="the path of l1spline")
    parser.add_argument("checkout", type=Path, help="a folder with annotations.json and datasets/")
    arguments = parser.parse_args()
    command = Command(arguments.command, ["--denoise"])
    annotations = json.loads((arguments.checkout / "annotations.json").read_text())
    everything = (json.loads(path.read_text()) for path in sorted(arguments.checkout.glob("datasets/*/*.json")))
    series = {one["name"]: one["series"][0]["raw"] for one in everything if len(one["series"]) == 1}
    for listing in ("jumps", "changes"):
        scores = [f1([*annotations[name].values()], change_points(command, y, listing)) for name, y in series.items()]
        print(f"--format {listing}: an F1 of {fmean(scores):.2f}, over {len(scores)} series")


if __name__ == "__main__":
    main()
