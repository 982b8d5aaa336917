"""A spline and its data, drawn by matplotlib."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from ._arrays import Axis, reals

EVEN_PLACES = 2000


def draw(spline: Any, axis: Axis, x: Any, y: Any, axes: Any, style: dict[str, Any]) -> Any:
    if (x is None) != (y is None):
        raise ValueError("give both x and y, or neither")
    axes, knots, found = plt.gca() if axes is None else axes, spline.knots, spline.findings
    if x is not None:
        x, y = axis.read(x, "x"), reals(y, "y")
        shown = np.flatnonzero(np.isfinite(x))
        shown = shown[np.argsort(x[shown])]
        is_own = found is not None and len(found.outliers) == len(x)
        for label, colour, rows in [
            ("data", "0.55", shown[~found.outliers[shown]] if is_own else shown),
            ("outlier", "#cc79a7", shown[found.outliers[shown]] if is_own else shown[:0]),
        ]:
            if len(rows):
                axes.plot(axis.show(x[rows]), y[rows], ".", color=colour, markersize=3, label=label)
        if is_own and found.lower is not None:
            axes.fill_between(axis.show(x[shown]), found.lower[shown], found.upper[shown], alpha=0.25, label="band")
        if is_own and found.trend is not None:
            axes.plot(axis.show(x[shown]), found.trend[shown], "--", color="#d55e00", label="trend", zorder=3)
        for jump in found.jumps if is_own else []:
            axes.axvspan(jump.start, jump.end, color="#009e73", alpha=0.5)
    # Short intervals get places of their own, or a jump would be drawn as a ramp.
    within = np.interp(np.arange(0, len(knots) - 1, 0.25), np.arange(len(knots)), knots)
    at = np.union1d(np.linspace(knots[0], knots[-1], EVEN_PLACES), within).clip(knots[0], knots[-1])
    axes.plot(axis.show(at), spline(at), **style)
    return axes
