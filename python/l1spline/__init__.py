"""Cubic spline fits of data with jumps, outliers and uneven spacing, without ringing.

>>> import l1spline
>>> spline = l1spline.fit(range(9), [0, 1, 2, 3, 40, 5, 6, 7, 8])
>>> round(spline(4), 6), spline.report.status
(4.0, 'optimal')

`l1spline.xarray` smooths cubes, `l1spline.dask` fits series that no machine holds, and `l1spline.sklearn` has
a regressor.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from . import _native
from ._calculus import Antiderivative, Derivative
from ._fitting import denoise, fit, fit_function, fit_quantiles, smooth
from ._interpolation import interpolate, interpolate_path
from ._path import Path, fit_path
from ._results import Change, Criterion, Extremum, Findings, Jump, Report, Window
from ._spline import Spline
from ._splines import Splines
from ._stream import Stream

__version__ = _native.VERSION
__all__ = [
    "Antiderivative",
    "Change",
    "Criterion",
    "Derivative",
    "Extremum",
    "Findings",
    "Jump",
    "Path",
    "Report",
    "Spline",
    "Splines",
    "Stream",
    "Window",
    "denoise",
    "fit",
    "fit_function",
    "fit_path",
    "fit_quantiles",
    "interpolate",
    "interpolate_path",
    "smooth",
]

# The native code sets up some global state at its first use, under locks. A fork at that moment would leave the child
# with a lock that nothing releases. So that first use is here, before any other thread can call it.
fit([0.0, 1.0, 0.0], knots=2, threads=1)([0.0])
_native.end_threads()

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # These need other packages, and so load at their first use.
        if name in ("dask", "sklearn", "xarray"):
            return import_module(f".{name}", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
