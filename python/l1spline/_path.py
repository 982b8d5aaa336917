"""Tracks and outlines."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Array, flat
from ._keywords import Options
from ._options import Plain, plain, weights_or_errors
from ._series import Series
from ._splines import Splines
from ._typing import Unpack
from ._warnings import Job, warn


class Path(Splines):
    """A spline for each coordinate, on shared knots. Call it for the places at some values of its parameter.

    `parameter` and `outliers` have an entry for each point: its x or its chord length, and whether it was left out.
    `length` is that of the fitted path.
    """

    parameter: Array
    outliers: NDArray[np.bool_]
    length: float


def fit_path(
    points: Any, x: Any = None, *, weights: Any = None, denoise: bool = False, **options: Unpack[Options]
) -> Path:
    """Fits a track or an outline with corners. `points` has a row for each, and a column for each coordinate.

    The parameter is `x`, or else the chord length. A `period` closes the path, and chord lengths are then scaled to add
    up to it. A point that is an outlier in one coordinate is one in all. The rest is as in `fit` and `denoise`.

    >>> import numpy as np, l1spline
    >>> turn = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    >>> points = np.column_stack([np.cos(turn), np.sin(turn)])
    >>> points[70, 1] = 9
    >>> circle = l1spline.fit_path(points, period=1)
    >>> round(circle.length, 2), bool(circle.outliers[70]), circle([0, 0.5]).shape
    (6.28, True, (2, 2))
    """
    weights, given = weights_or_errors(weights, options)
    series = series_of(points, x, weights)
    each = None if weights is None else flat(np.asarray(weights, np.float64), "weights")
    return path_of(series, x is not None, each, plain(given, series.kind, denoise=denoise), "path")


def series_of(points: Any, x: Any, weights: Any) -> Series:
    if np.ndim(points) != 2:
        raise ValueError(
            f"points has the shape {np.shape(points)}: give a row for each, and a column for each coordinate"
        )
    return Series(np.arange(len(points)) if x is None else x, points, weights, 0)


def path_of(series: Series, has_x: bool, each: Array | None, words: Plain, job: Job) -> Path:
    """`each` holds the points' weights, or for interpolation their tolerances."""
    series.warn_of(words, job)
    try:
        curves, parameter, outliers, length, swing = _native.fit_path(
            series.x if has_x else None, series.rows, each, words, job == "interpolate_path"
        )
    except ValueError as failure:
        raise ValueError(series.kind.explain(failure)) from None
    series.x = parameter
    splines = series.wrap([(curves[row : row + 1], None, None, None, None) for row in range(len(series.rows))], words)
    if swing is not None:
        warn(series.kind.in_words(swing))
    path = Path(splines)
    path._names, path.parameter, path.outliers, path.length = series.names, parameter, outliers, length
    return path
