"""Adaptive knots for a long series, from overlapping stretches of it.

The stretches are cut by the rank of x, so the knots do not depend on the partitions.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np
from dask.delayed import delayed

from .. import _native
from .._arrays import Array
from .._options import Plain
from ._partitions import Columns, Partition, joined, take
from ._tables import results

# The most points that a stretch owns, and how many more it sees on each side.
STRETCH = 200_000
OVERLAP = 5000


def adaptive_knots(partitions: Sequence[Partition], options: Plain) -> Array:
    starts = [0, *accumulate(partition.size for partition in partitions)]
    total, count, tasks = starts[-1], -(-starts[-1] // STRETCH), []
    shared = delayed(options, traverse=False)
    for start, end in pairwise(total * border // count for border in range(count + 1)):
        low, high = max(start - OVERLAP, 0), min(end + OVERLAP, total)
        pieces = [
            delayed(take)(partitions[index].points, max(low - starts[index], 0), high - starts[index])
            for index in range(bisect_right(starts, low) - 1, bisect_left(starts, high))
        ]
        tasks.append(delayed(_own_knots)((start - low, end - low), (start == 0, end == total), shared, *pieces))
    return np.unique(np.concatenate(results(tasks)))


def _own_knots(owned: tuple[int, int], is_outer: tuple[bool, bool], options: Plain, *pieces: Columns) -> Array:
    columns = joined(pieces)
    x = columns[0]
    borders = np.array([x[owned[0]], x[min(owned[1], len(x) - 1)]])
    # A cut may part a run of equal x, and which of its points fall inside would then depend on the partitions.
    start = 0 if is_outer[0] else int(x.searchsorted(x[0], "right"))
    end = len(x) if is_outer[1] else int(x.searchsorted(x[-1]))
    if end <= start or x[start] == x[end - 1]:
        return borders
    knots = _native.adaptive_knots(take(columns, start, end), options)
    return np.append(borders, knots[(borders[0] < knots) & (knots < borders[1])])
