"""Measures the peers on the real sets again, in R, and stores the results."""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from r_methods import in_r
from real_cases import STORED_PEERS, Measures, RealSet, read_sets

PEERS = ("mgcv", "smooth.spline", "lowess", "loess", "line")


def measure(peer: str, sets: Sequence[RealSet]) -> dict[str, Measures]:
    """A set is left out if the peer fails on any of its jobs."""
    answers = iter(in_r("real_peers.R", peer, [job._asdict() for data in sets for job in data.jobs()]))
    measured = {}
    for data in sets:
        pairs = [(job, next(answers)) for job in data.jobs()]
        curves = [curve for job, curve in pairs if curve is not None and curve.shape == job.at.shape]
        if len(curves) == len(pairs) and all(np.isfinite(curve).all() for curve in curves):
            measured[data.name] = {name: float(f"{value:.4g}") for name, value in data.measures(curves).items()}
    return measured


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, help="the file that real_data.R wrote")
    real_sets = read_sets(parser.parse_args().sets)
    STORED_PEERS.write_text(json.dumps({peer: measure(peer, real_sets) for peer in PEERS}) + "\n")
