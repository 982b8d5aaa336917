"""Curves and paths through every point."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from . import _native
from ._arrays import Array, check_length, flat, reals
from ._keywords import NanPolicy, Pins, Stretch
from ._options import plain
from ._path import Path, path_of, series_of
from ._series import Series
from ._spline import Spline


def interpolate(
    x: Any,
    y: Any = None,
    *,
    norm: str = "l1",
    window: str | int = "global",
    ends: str | None = None,
    scale: str | None = None,
    pin_slope: Pins | None = None,
    repeats: str | None = None,
    within_range: bool = False,
    flattest: bool = False,
    tolerance: Any = None,
    period: Any = None,
    range: Stretch | None = None,
    exclude: Iterable[Stretch] | None = None,
    axis: int = 0,
    extrapolate: str | bool = "error",
    nan_policy: NanPolicy = "raise",
    threads: int | None = None,
) -> Spline | Any:
    """The spline through every point with the least ∫|s''|, or the least bending in another `norm`, such as "lp:1.5".

    `norm="l2"` gives the natural cubic spline. `window=5` solves five knots at a time. `ends="open"` takes the end
    slopes from the data, which suits a smooth table. `scale` is "log", "log-x" or "log-log" to interpolate on those
    axes. `pin_slope` gives the slopes at some points. `repeats` is "mean" or "jump" for an x that is given twice.
    `within_range` never leaves the range of two neighbouring values. `flattest` takes the flattest of equally good
    slopes. With a `tolerance`, one for all points or one for each, the spline bends least while it passes that near,
    and keeps only the knots that it needs. The rest is as in `fit`.

    >>> import l1spline
    >>> l1spline.interpolate(range(6), [0, 0, 0, 1, 1, 1])([1.5, 2.5]).round(9).tolist()
    [0.0, 0.5]
    >>> l1spline.interpolate(range(6), [0, 1.1, 1.9, 3, 4.1, 5], tolerance=0.2).knots.tolist()
    [0.0, 5.0]
    >>> round(l1spline.interpolate([1, 10, 100], [1, 100, 10_000], scale="log-log")(30), 2)
    900.0
    """
    series = Series(x, y, None, axis)
    given = {"period": period, "range": range, "exclude": exclude, "nan_policy": nan_policy, "threads": threads}
    given |= {"extrapolate": extrapolate, "ends": ends, "scale": scale, "pin_slope": pin_slope}
    slopes = {"norm": norm, "window": window, "within_range": within_range, "flattest": flattest, "repeats": repeats}
    options = plain(given, series.kind, **slopes)
    series.warn_of(options, "interpolate")
    return series.wrap(_native.interpolate(series.x, series.rows, _for_each(tolerance, series), options), options)


def interpolate_path(
    points: Any,
    x: Any = None,
    *,
    norm: str = "l1",
    window: str | int = "global",
    ends: str | None = None,
    repeats: str | None = None,
    within_range: bool = False,
    flattest: bool = False,
    tolerance: Any = None,
    period: Any = None,
    extrapolate: str | bool = "error",
    nan_policy: NanPolicy = "raise",
    threads: int | None = None,
) -> Path:
    """The track or outline through every point, or within a distance of `tolerance`. See `fit_path` and `interpolate`.

    >>> import l1spline
    >>> square = l1spline.interpolate_path([[0, 0], [1, 0], [1, 1], [0, 1]], period=4)
    >>> square(2).round(9).tolist()
    [1.0, 1.0]
    """
    series = series_of(points, x, None)
    given = {"period": period, "ends": ends, "nan_policy": nan_policy, "threads": threads, "extrapolate": extrapolate}
    slopes = {"norm": norm, "window": window, "within_range": within_range, "flattest": flattest, "repeats": repeats}
    options = plain(given, series.kind, **slopes)
    return path_of(series, x is not None, _for_each(tolerance, series), options, "interpolate_path")


def _for_each(tolerance: Any, series: Series) -> Array | None:
    if tolerance is None:
        return None
    each = reals(tolerance, "tolerance")
    each = flat(each, "tolerance") if each.ndim else np.full(len(series.x), each)
    check_length("tolerance", len(each), len(series.x))
    return each
