"""One long series, fitted as a shard for each partition."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from dask.base import compute
from dask.delayed import delayed

from .. import _native
from .._arrays import places
from .._options import PILOT, SELECTION, SHAPES, Plain, plain, refuse
from .._spline import Spline
from ._knots import adaptive_knots
from ._partitions import Columns, between, joined, survey
from ._tables import Names, column


def fit_series(frame: Any, names: Names, given: Mapping[str, Any]) -> Spline:
    refuse(given, [*SHAPES, *SELECTION, "max_error", "outliers"], "a fit in parts")
    axis = places(column(frame._meta_nonempty, names.x), "x")[1]
    options = plain(given, axis)
    if options["nan_policy"] not in ("raise", "omit"):
        raise ValueError('invalid nan_policy: a fit in parts takes "raise" or "omit"')
    if options["placement"] not in (None, "adaptive" if options["count"] is None else "even"):
        raise ValueError("a fit in parts places a count of knots evenly, and adaptive ones without a count")
    is_adaptive = all(options[name] is None for name in ("count", "knots", "spacing"))
    # Bad options fail here, before the data is read.
    on_given_knots = options | {"count": None, "spacing": None, "placement": None}
    on_given_knots |= {"smoothness": 1.0, "longest_excursion": None, "noise": None}
    _native.Plan(on_given_knots | {"count": 2}, 0.0, 1.0)
    refuse(given, () if is_adaptive else PILOT, "a fit on given knots")

    partitions = survey(frame, names, options["nan_policy"] == "omit")
    firsts, lasts = [partition.first for partition in partitions], [partition.last for partition in partitions]
    if not partitions or firsts[0] == lasts[-1]:
        raise ValueError(f"the data has fewer than two distinct x (of positive weight): found {len(partitions[:1])}")
    if is_adaptive:
        options = on_given_knots | {"knots": adaptive_knots(partitions, options)}
    extent = firsts[0], lasts[-1]
    plan = _native.Plan(options, *extent)
    knots = plan.knots()
    plan.reach(0, len(knots))
    for x in extent:
        if not knots[0] <= x <= knots[-1]:
            raise ValueError(f"x = {x} lies outside the knots, which span [{knots[0]}, {knots[-1]}]")

    shards, shared = [], delayed(options, traverse=False)
    for start, end in pairwise(sorted({0, *knots.searchsorted(firsts[1:]).tolist(), len(knots)})):
        low, high = plan.reach(start, end)
        reached = partitions[bisect_left(lasts, low) : bisect_right(firsts, high)]
        pieces = [delayed(between)(partition.points, low, high) for partition in reached]
        shards.append(delayed(_fit_shard)(pieces, start, end, shared, extent))
    return Spline._of(plan.join(list(compute(*shards))), axis, options["extrapolate"])


def _fit_shard(pieces: list[Columns], start: int, end: int, options: Plain, extent: tuple[float, float]) -> str:
    return _native.Plan(options, *extent).fit_shard(start, end, joined(pieces))
