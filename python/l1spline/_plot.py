"""A spline and its data, drawn by matplotlib."""

from typing import Any

import matplotlib.dates
import matplotlib.pyplot as plt
import numpy as np

from . import _native
from ._arrays import Array, reals
from ._axis import XAxis

EVEN_PLACES = 2000


def draw(spline: Any, axis: XAxis, x: Any, y: Any, axes: Any, style: dict[str, Any]) -> Any:
    if (x is None) != (y is None):
        raise ValueError("give both x and y, or neither")
    axes, knots, found = plt.gca() if axes is None else axes, spline.knots, spline.findings
    is_fresh = not axes.has_data()

    def show(at: Any) -> Any:
        return _on_axes(np.asarray(at, np.float64), axis, axes)

    if x is not None:
        x, y = axis.read(x, "x"), reals(y, "y")
        if spline._rows is not None and spline._rows.angle is not None:
            curve = spline(x, 0, "periodic" if spline._curve.extrapolation() == "periodic" else "constant")
            y = curve + _native.wrap(curve, y, spline._rows.angle)[1]
        if spline._curve.extrapolation() == "periodic":
            x = knots[0] + (x - knots[0]) % (knots[-1] - knots[0])
        shown = np.flatnonzero(np.isfinite(x))
        shown = shown[np.argsort(x[shown])]
        is_own = found is not None and len(found.outliers) == len(x)
        for label, colour, rows in [
            ("data", "0.55", shown[~found.outliers[shown]] if is_own else shown),
            ("outlier", "#cc79a7", shown[found.outliers[shown]] if is_own else shown[:0]),
        ]:
            if len(rows):
                axes.plot(show(x[rows]), y[rows], ".", color=colour, markersize=3, label=label)
        if is_own and found.lower is not None:
            axes.fill_between(show(x[shown]), found.lower[shown], found.upper[shown], alpha=0.25, label="band")
        if is_own and found.prediction_lower is not None:
            ends = found.prediction_lower[shown], found.prediction_upper[shown]
            axes.fill_between(show(x[shown]), *ends, alpha=0.15, label="prediction")
        if is_own and found.trend is not None:
            axes.plot(show(x[shown]), found.trend[shown], "--", color="#d55e00", label="trend", zorder=3)
        for jump in found.jumps if is_own else []:
            axes.axvspan(*show(axis.read([jump.start, jump.end], "jump")), color="#009e73", alpha=0.5)
    # Short intervals get places of their own, or a jump would be drawn as a ramp.
    within = np.interp(np.arange(0, len(knots) - 1, 0.25), np.arange(len(knots)), knots)
    at = np.union1d(np.linspace(knots[0], knots[-1], EVEN_PLACES), within).clip(knots[0], knots[-1])
    axes.plot(show(at), spline(at), **style)
    if axis.is_dates and is_fresh:
        dates: Any = matplotlib.dates
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(axes.xaxis.get_major_locator(), axis.zone))
    return axes


def _on_axes(seconds: Array, axis: XAxis, axes: Any) -> Any:
    """The x to draw. pandas draws a regular series against the numbers of its periods, in local time."""
    shown = axis.show(seconds)
    if not axis.is_dates or getattr(axes, "freq", None) is None:
        return shown
    import pandas as pd

    local = pd.DatetimeIndex(shown).tz_localize(None)
    periods = local.to_period(axes.freq)
    return (
        periods.asi8 + (local - periods.start_time) / ((periods + 1).start_time - periods.start_time) * periods.freq.n
    )
