"""Score the command against the best peer of each cell. Other flags, such as --denoise, go to `l1spline fit`."""

import argparse
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

import numpy as np

from cases import NOISES, SMOOTH, Case, all_cases
from command import Command
from scoring import Errors, errors, geometric_mean, is_real, ratios, stored_scores

Result = TypeVar("Result")


def on_each(job: Callable[[Case], Result], cases: Sequence[Case]) -> list[Result]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(job, cases))


def row(name: str, cells: Sequence[str]) -> str:
    return "| " + " | ".join([name, *cells]) + " |"


def table(known: Errors) -> str:
    """In Markdown. A cell that we lose is bold."""
    lines = [row("signal/points", NOISES), row("---", ["---"] * len(NOISES))]
    for name in dict.fromkeys(cell.rsplit("/", 1)[0] for cell in known):
        values = [round(known[f"{name}/{noise}"], 2) for noise in NOISES]
        lines.append(row(name, [f"**{value:.2f}**" if value > 1 else f"{value:.2f}" for value in values]))
    means = [geometric_mean(value for cell, value in known.items() if cell.endswith(noise)) for noise in NOISES]
    return "\n".join([*lines, row("mean", [f"{value:.2f}" for value in means])])


def report_errors(command: Command, cases: Sequence[Case]) -> None:
    peers = stored_scores()
    ratio = ratios(errors(cases, on_each(command.curve, cases)), peers)
    known = {cell: value for cell, value in ratio.items() if not is_real(cell)}
    print(table(known), end="\n\n")
    won = sum(value <= 1 for value in known.values())
    print(f"known signals {geometric_mean(known.values()):.2f}, worst cell {max(known.values()):.2f}, won {won}")
    if real := {cell: value for cell, value in ratio.items() if is_real(cell)}:
        print(f"real data {geometric_mean(real.values()):.2f}:", *(f"{cell} {real[cell]:.2f}" for cell in real))
    for name, scores in peers.items():
        own = [value for cell, value in ratios(scores, peers).items() if not is_real(cell)]
        print(f"{name} scores {geometric_mean(own):.2f} on {len(own)} cells")


def report_findings(command: Command, cases: Sequence[Case]) -> None:
    covered = np.array(on_each(command.coverage, cases))
    by_noise = (f"{noise} {covered[[case.cell.endswith(noise) for case in cases]].mean():.1%}" for noise in NOISES)
    print(f"the 95% band covers {covered.mean():.1%}:", ", ".join(by_noise))
    false = on_each(command.has_jump, [case for case in cases if case.cell.split("/")[0] in SMOOTH])
    print(f"a false jump in {sum(false)} of {len(false)} runs on smooth signals")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("command", help="the path of l1spline")
    parser.add_argument("--data", type=Path, help="a folder of the real series; without it, they are left out")
    arguments, flags = parser.parse_known_args()
    command, cases = Command(arguments.command, flags), all_cases(arguments.data)
    report_errors(command, cases)
    if "--denoise" in flags:
        report_findings(command, [case for case in cases if not is_real(case.cell)])


if __name__ == "__main__":
    main()
