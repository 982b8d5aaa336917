"""Public data sets with no known truth, the fits that each one needs, and what is measured on those."""

import json
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cases import Array

Measures = dict[str, float]
STORED_PEERS = Path(__file__).with_name("real_peers.json")


class Job(NamedTuple):
    """A smoother sees x and y, and answers with its values at the places `at`."""

    x: Array
    y: Array
    at: Array


class RealSet(NamedTuple):
    """The kind is "scatter" or "series". The rows are in order of x."""

    name: str
    kind: str
    x: Array
    y: Array

    def random(self) -> np.random.Generator:
        return np.random.default_rng(zlib.crc32(self.name.encode()))

    def folds(self) -> list[NDArray[np.bool_]]:
        """Rows that share an x are held out together. The two end values of x always stay."""
        distinct, group = np.unique(self.x, return_inverse=True)
        fold = np.r_[-1, self.random().permutation(len(distinct) - 2) % 5, -1][group]
        return [fold == k for k in range(min(5 if len(distinct) <= 250 else 2, len(distinct) - 2))]

    def jobs(self) -> list[Job]:
        """The set as it is, with every row twice, resampled with replacement, and less each fold."""
        x, y, count = self.x, self.y, len(self.x)
        twice = np.arange(count).repeat(2)
        drawn = np.sort(np.r_[0, self.random().integers(count, size=count - 2), count - 1])
        held_out = [Job(x[~out], y[~out], x[out]) for out in self.folds()]
        return [Job(x, y, x), Job(x[twice], y[twice], x), Job(x[drawn], y[drawn], x), *held_out]

    def measures(self, answers: Sequence[Array]) -> Measures:
        """From the answer to each job. All are in units of the mean distance of y from its median."""
        whole, doubled, resampled, *predicted = answers
        held = np.concatenate([self.y[out] for out in self.folds()])
        spread = abs(self.y - np.median(self.y)).mean()
        return {
            "error": abs(np.concatenate(predicted) - held).mean() / abs(held - np.median(self.y)).mean(),
            "doubled": abs(doubled - whole).mean() / spread,
            "resampled": abs(resampled - whole).mean() / spread,
            "variation": abs(np.diff(whole)).sum() / spread,
        }


def read_sets(path: Path) -> list[RealSet]:
    """Reads what real_data.R wrote."""
    stored = json.loads(path.read_text()).items()
    return [RealSet(name, one["kind"], np.array(one["x"], float), np.array(one["y"], float)) for name, one in stored]
