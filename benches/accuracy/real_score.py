"""Score the command on real data sets. Other flags, such as --denoise, go to `l1spline fit`."""

import argparse
import json
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from command import Command, Curve
from real_cases import STORED_PEERS, Measures, RealSet, read_sets

# A set has a fault if the measure of that name is above its limit. docs/accuracy.md defines each.
LIMITS = {"poor": 0.1, "wrong": 0.25, "doubled": 0.05, "resampled": 0.25, "zigzag": 2.0, "needle": 0.1}
CALM_PEERS = ("mgcv", "loess", "line")


def needle(curve: Curve, data: RealSet) -> float:
    """How far the curve leaves its own values at two neighbouring x, between them, over the range of y."""
    x = np.unique(data.x)
    values = curve(x[:-1, None] + np.diff(x)[:, None] * np.linspace(0, 1, 41))
    ends = values[:, [0, -1]]
    return float(np.maximum(values.max(1) - ends.max(1), ends.min(1) - values.min(1)).max() / np.ptp(data.y))


def measure(command: Command, data: RealSet) -> Measures:
    jobs = data.jobs()
    curves = command.curves([(job.x, job.y) for job in jobs])
    answers = [curve(job.at) for curve, job in zip(curves, jobs, strict=True)]
    return data.measures(answers) | {"needle": needle(curves[0], data)}


def against_peers(data: RealSet, ours: Measures, peers: dict[str, Measures]) -> Measures:
    """The regret, and the measure of each fault that this kind of set can have."""
    regret = ours["error"] - min(peer["error"] for peer in peers.values())
    found = {"regret": regret, "poor": regret, "wrong": regret}
    found |= {"doubled": ours["doubled"], "needle": ours.get("needle", 0)}
    if data.kind == "scatter":
        calm = max(peers[name]["variation"] for name in CALM_PEERS if name in peers)
        found |= {"resampled": ours["resampled"], "zigzag": ours["variation"] / calm}
    return found


def report(name: str, sets: Sequence[RealSet], ours: dict[str, Measures], lists_faults: bool) -> None:
    stored = json.loads(STORED_PEERS.read_text())
    judged = {
        data.name: against_peers(
            data, ours[data.name], {peer: of[data.name] for peer, of in stored.items() if data.name in of}
        )
        for data in sets
        if data.name in ours
    }
    print(f"{name} on {len(judged)} sets")
    for kind in ("scatter", "series"):
        regrets = [judged[data.name]["regret"] for data in sets if data.kind == kind and data.name in judged]
        print(f"  regret on {kind}: {np.clip(regrets, -1, 1).mean():.1%}")
    for fault, limit in LIMITS.items():
        faulty = [set_name for set_name, found in judged.items() if found.get(fault, 0) > limit]
        print(f"  {fault}: {len(faulty)}", *(faulty if lists_faults else []))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("command", help="the path of l1spline")
    parser.add_argument("sets", type=Path, help="the file that real_data.R wrote")
    arguments, flags = parser.parse_known_args()
    command, sets = Command(arguments.command, flags), read_sets(arguments.sets)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        ours = dict(pool.map(lambda data: (data.name, measure(command, data)), sets))
    report("l1spline", sets, ours, lists_faults=True)
    report("mgcv", sets, json.loads(STORED_PEERS.read_text())["mgcv"], lists_faults=False)


if __name__ == "__main__":
    main()
