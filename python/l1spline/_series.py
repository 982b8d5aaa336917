"""The series of one call: from the caller's x and y to arrays, and from the native results to splines."""

import contextlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _native
from ._arrays import Array, check_length, flat, reals
from ._axis import NUMBERS, places
from ._options import Plain
from ._rows import Rows, container_of, labels_along, without_dates
from ._spline import Spline
from ._splines import Splines
from ._warnings import Job, warn, warn_of_ignored, warn_of_rounded_dates, warn_of_seconds

# Up to this many values of y are copied, so that `residuals` is right even if the caller reuses the array.
COPIED = 100_000


class Series:
    """x, and y and the weights with a row for each series. With no y, the first argument is y."""

    def __init__(self, x: Any, y: Any, weights: Any, axis: int) -> None:
        x, y = (None, x) if y is None else (x, y)
        if y is None:
            raise TypeError("give y, or x and y")
        x, y = without_dates(x, y)
        self.y = reals(y, "y")
        if axis not in range(-self.y.ndim, self.y.ndim):
            raise ValueError(f"invalid axis: y of the shape {self.y.shape} has no axis {axis!r}")
        self.axis = axis % self.y.ndim
        self.container, self.names = container_of(y, self.axis)
        if x is None:
            at, self.kind = np.arange(float(self.y.shape[self.axis])), NUMBERS
            if (labels := labels_along(y, self.axis)) is not None:
                # An index of names leaves the row number as x.
                with contextlib.suppress(ValueError):
                    at, self.kind = places(labels, "x")
        else:
            at, self.kind = places(x, "x")
        self.x = flat(at, "x")
        if self.y.size <= COPIED:
            self.x, self.y = self.x.copy(), self.y.copy()
        self.rows = self._rows(self.y, "y")
        self.weights = None if weights is None else self._rows(reals(weights, "weights"), "weights")

    def _rows(self, array: Array, name: str) -> Array:
        if array.ndim != 1 and array.shape != self.y.shape:
            raise ValueError(f"{name} has the shape {array.shape}, which is neither that of x nor that of y")
        rows = array[None] if array.ndim == 1 else np.moveaxis(array, self.axis, -1)
        check_length(name, rows.shape[-1], len(self.x))
        return rows.reshape(math.prod(rows.shape[:-1]), len(self.x))

    def warn_of(self, options: Plain, job: Job) -> None:
        warn_of_ignored(options, job)
        if self.kind.is_dates:
            warn_of_rounded_dates(self.x)
            warn_of_seconds(options, self.x)

    def wrap(self, outcomes: Sequence["_native._Outcome"], options: Plain, taus: Sequence[float] | None = None) -> Any:
        """For a series of several curves, `taus` are their quantiles, in the order that the result is to have."""
        self._report(outcomes, options.get("nan_policy", "omit" if options.get("fill") else "raise") == "omit")
        ranked = sorted(set(taus or ()))

        def of(row: int) -> Any:
            curves, found, *_ = outcomes[row]

            def spline(rank: int, name: Any) -> Spline:
                own = Spline._of(curves[rank] if curves else None, self.kind, options.get("extrapolate"), found)
                own._rows = Rows(self.x, self.rows[row], self.container, name, options.get("angle"))
                return own

            if taus is None:
                return spline(0, self.names if self.y.ndim == 1 or names is None else names[row])
            return Splines._of([spline(ranked.index(tau), tau) for tau in taus], 0, taus)

        names = None if self.names is None or self.y.ndim == 1 else list(self.names)
        shape = np.delete(self.y.shape, self.axis).tolist()
        level = [of(row) for row in range(len(outcomes))]
        for depth, length in reversed(list(enumerate(shape))):
            starts = [length * group for group in range(math.prod(shape[:depth]))]
            level = [Splines._of(level[at : at + length], max(self.axis - depth, 0), self.names) for at in starts]
        return level[0]

    def _report(self, outcomes: Sequence["_native._Outcome"], omits: bool) -> None:
        """Raises or warns of the series that failed, and warns of one whose x starts again or whose curve swings."""
        failures = [(row, failure) for row, (*_, failure) in enumerate(outcomes) if failure is not None]
        if failures:
            # An error that every series has is a fault of the options, unless it is that they have no points.
            with_points = [(row, failure) for row, failure in failures if not getattr(failure, "lacks_points", False)]
            is_general = len(failures) == len(outcomes) and bool(with_points)
            row, failure = with_points[0] if is_general else failures[0]
            reason = self.kind.explain(failure)
            if not omits or self.y.ndim == 1 or is_general:
                raise ValueError(reason if len(outcomes) == 1 else f"series {row}: {reason}")
            warn(f"{len(failures)} of {len(outcomes)} series could not be fitted, and are NaN. Series {row}: {reason}")
        if restarts := [restart for _, _, restart, *_ in outcomes if restart is not None]:
            warn(f"x starts again at index {restarts[0]}, and y differs the second time: fit each pass on its own")
        if swings := [(row, swing) for row, (*_, swing, _) in enumerate(outcomes) if swing is not None]:
            row, swing = swings[0]
            warn(("" if len(outcomes) == 1 else f"series {row}: ") + self.kind.in_words(swing))
