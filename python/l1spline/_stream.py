"""Fits of a series that never has to be in memory at once."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import _native
from ._arrays import check_length, flat, reals
from ._axis import DATES, NUMBERS, places
from ._keywords import Options
from ._options import plain
from ._spline import Spline
from ._typing import Unpack
from ._warnings import warn_of_ignored, warn_of_seconds


class Stream:
    """Takes sorted points, and returns each stretch of the curve as soon as no later point can change it.

    It needs `spacing`, or the `knots` themselves. Each stretch starts on the knot where the last one ended, and
    together they have the same bits as `fit`. The options are those of `fit`, but for shapes and the dials.

    >>> import l1spline
    >>> stream = l1spline.Stream(spacing=10)
    >>> stretches = [stream.push(x, abs(x - 500)) for x in range(1001)] + [stream.finish()]
    >>> sum(len(stretch.knots) - 1 for stretch in stretches if stretch), stretches[-1].report.status
    (100, 'optimal')
    """

    def __init__(self, **options: Unpack[Options]) -> None:
        self._options, self._axis = plain(options, DATES), NUMBERS
        # Spaced knots start at the first point. Until that comes, this one stands in, and so checks the options.
        self._stream, self._has_begun = _native.Stream(self._options, 0.0), False
        warn_of_ignored(self._options, "parts")

    def push(self, x: Any, y: Any, weights: Any = None) -> Spline | None:
        """Takes one point or many. Bad input raises ValueError; the points before it are kept, and it can go on."""
        at, axis = (self._axis.read(x, "x"), self._axis) if self._axis.is_dates else places(x, "x")
        given = {"x": at, "y": reals(y, "y")} | ({} if weights is None else {"weights": reals(weights, "weights")})
        columns = [flat(np.atleast_1d(column), name) for name, column in given.items()]
        for name, column in zip(given, columns, strict=True):
            check_length(name, len(column), at.size)
        if self._options.get("nan_policy") == "omit":
            is_kept = ~np.isnan(columns).any(axis=0)
            columns = [column[is_kept] for column in columns]
        if not self._has_begun:
            counted = columns[0] if weights is None else columns[0][columns[2] != 0]
            if len(counted) == 0:
                return None
            self._stream, self._axis = _native.Stream(self._options, counted[0] if np.isfinite(counted[0]) else 0), axis
            warn_of_seconds(self._options if axis.is_dates else {}, columns[0])
            self._has_begun = bool(np.isfinite(counted[0]))
        with self._axis.explaining():
            curve = self._stream.extend(columns[0], columns[1], None if weights is None else columns[2])
        return curve and Spline._of(curve, self._axis, self._options.get("extrapolate"))

    def finish(self) -> Spline:
        """The last stretch. Its report is about the whole stream."""
        self._has_begun = True
        return Spline._of(self._stream.finish(), self._axis, self._options.get("extrapolate"))
