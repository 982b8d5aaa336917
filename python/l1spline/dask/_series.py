"""One long series, fitted as a shard for each partition."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from dask.delayed import delayed

from .. import _native
from .._arrays import Array
from .._axis import DATES
from .._options import Plain, plain
from .._spline import Spline
from .._warnings import warn_of_ignored, warn_of_seconds
from ._knots import adaptive_knots
from ._partitions import Columns, between, joined, survey
from ._tables import Names, results


def fit_series(frame: Any, names: Names, given: Mapping[str, Any]) -> Spline:
    # Bad options fail here, before the data is read. Only the data shows what x is.
    is_adaptive = _native.places_adaptively(plain(given, DATES))
    partitions, axis = survey(frame, names, given.get("nan_policy") == "omit")
    options = plain(given, axis)
    warn_of_ignored(options, "parts")
    firsts, lasts = [partition.first for partition in partitions], [partition.last for partition in partitions]
    if not partitions or firsts[0] == lasts[-1]:
        raise ValueError(f"the data has fewer than two distinct x (of positive weight): found {len(partitions[:1])}")
    extent = firsts[0], lasts[-1]
    if axis.is_dates:
        warn_of_seconds(options, np.array([0, (lasts[-1] - firsts[0]) / sum(own.size for own in partitions)]))
    planned = options, adaptive_knots(partitions, options) if is_adaptive else np.array(extent)
    plan = _native.Plan(*planned)
    knots = plan.knots()
    plan.reach(0, len(knots))
    for x in extent:
        if not knots[0] <= x <= knots[-1]:
            raise ValueError(
                axis.in_words(["x = ", x, " lies outside the knots, which span [", knots[0], ", ", knots[-1], "]"])
            )

    shards, shared = [], delayed(planned, traverse=False)
    for start, end in pairwise(sorted({0, *knots.searchsorted(firsts[1:]).tolist(), len(knots)})):
        low, high = plan.reach(start, end)
        reached = partitions[bisect_left(lasts, low) : bisect_right(firsts, high)]
        pieces = [delayed(between)(partition.points, low, high) for partition in reached]
        # Dask culls the whole graph for each list of delayed values, so the pieces are passed one by one.
        shards.append(delayed(_fit_shard)(start, end, shared, *pieces))
    return Spline._of(plan.join(list(results(shards))), axis, options.get("extrapolate"))


def _fit_shard(start: int, end: int, planned: tuple[Plain, Array], *pieces: Columns) -> str:
    return _native.Plan(*planned).fit_shard(start, end, joined(pieces))
