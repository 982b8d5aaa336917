"""Score the command on the field benchmark. A cell's score is our mean absolute error over that of its best peer."""

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import fmean

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from cases import Array, Case
from command import Command
from field_cases import TAILS, all_cases, group
from score import on_each, row
from scoring import FIELD_STORED, Errors, errors, geometric_mean, ratios, stored_scores

GROUPS = ("season", "trend", "short", "points", "blocks", "decades", "slope", "counts", "tails", "baseline")


def fitted(command: Command, case: Case) -> Array:
    match group(case.cell):
        case "trend":
            return command.curve(case, "--denoise", "--part", "trend")
        case "points" | "blocks":
            return command.filled(case, "--denoise")
        case "baseline":
            return command.curve(case, "--baseline")
        case "slope":
            return np.asarray(CubicHermiteSpline(*command.splines(case, "--denoise")[0])(case.at, 1))
        case "tails":
            low, _, high = command.splines(case, "--norm", f"quantile:{TAILS[0]},0.5,{TAILS[1]}")
            return np.concatenate([CubicHermiteSpline(*tail)(case.at) for tail in (low, high)])
        case _:
            return command.curve(case, "--denoise")


def scores(command: Command, cases: Sequence[Case]) -> Errors:
    ours = errors(cases, on_each(partial(fitted, command), cases), fmean)
    failed = dict.fromkeys((case.cell for case in cases), np.inf)
    return failed | ratios(ours, stored_scores(FIELD_STORED))


def table(ratio: Errors) -> str:
    lines = [row("group", ["mean", "worst", "in the cell"]), row("---", ["---"] * 3)]
    for name in GROUPS:
        if own := {cell: value for cell, value in ratio.items() if group(cell) == name}:
            worst = max(own, key=own.__getitem__)
            lines.append(row(name, [f"{geometric_mean(own.values()):.2f}", f"{own[worst]:.2f}", worst]))
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", help="the path of l1spline")
    parser.add_argument("groups", nargs="*", default=GROUPS, help=", ".join(GROUPS))
    parser.add_argument("--data", type=Path, help="a folder of the real series; without it, they are left out")
    arguments = parser.parse_args()
    cases = [case for case in all_cases(arguments.data) if group(case.cell) in arguments.groups]
    print(table(scores(Command(arguments.command, []), cases)))
    if seasons := [case for case in cases if group(case.cell) == "season"]:
        covered = on_each(Command(arguments.command, ["--denoise"]).coverage, seasons)
        print(f"\nthe 95% band covers {fmean(covered):.1%} of the seasons")


if __name__ == "__main__":
    main()
