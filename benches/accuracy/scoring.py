"""From curves to errors, and from errors to ratios against the best peer of each cell."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np

from cases import Array, Case

Errors = dict[str, float]
STORED = Path(__file__).with_name("peers.json")
FIELD_STORED = Path(__file__).with_name("field_peers.json")


def stored_scores(path: Path = STORED) -> dict[str, Errors]:
    scores: dict[str, Errors] = json.loads(path.read_text())
    return scores


def is_real(cell: str) -> bool:
    return cell.startswith("real/")


def geometric_mean(values: Iterable[float]) -> float:
    return float(np.exp(np.mean(np.log(list(values)))))


def errors(
    cases: Sequence[Case], curves: Iterable[Array | None], mean: Callable[[list[float]], float] = geometric_mean
) -> Errors:
    """The mean absolute error in each cell, averaged over its cases. A failed fit voids its cell."""
    cells = defaultdict(list)
    for case, curve in zip(cases, curves, strict=True):
        cells[case.cell].append(np.nan if curve is None else (abs(curve - case.target) / case.scale).mean())
    return {cell: mean(found) for cell, found in cells.items() if np.isfinite(found).all()}


def ratios(ours: Errors, peers: dict[str, Errors]) -> Errors:
    return {cell: error / min(peer.get(cell, np.inf) for peer in peers.values()) for cell, error in ours.items()}
