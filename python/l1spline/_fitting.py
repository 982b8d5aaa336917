"""Fits of arrays and of functions."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, overload

from . import _native
from ._arrays import flat, reals
from ._axis import NUMBERS
from ._keywords import Options
from ._options import plain, weights_or_errors
from ._series import Series
from ._spline import Spline
from ._splines import Splines
from ._table import KEYWORDS
from ._typing import Unpack
from ._warnings import warn_of_ignored


@overload
def fit(x: Any = None, y: Any = None, *, weights: Any = None, **options: Unpack[Options]) -> Spline: ...
@overload
def fit(x: Any = None, y: Any = None, *, weights: Any = None, axis: int, **options: Unpack[Options]) -> Splines: ...
def fit(x: Any = None, y: Any = None, *, weights: Any = None, axis: int = 0, **options: Unpack[Options]) -> Any:
    """Fits a robust spline to points in any order. With no options, it is the L1 fit on adaptive knots.

    Parameters
    ----------
    x : numbers or dates. Give y alone, and x is its index, its coordinate or its Polars column of dates, or
        else the row number
    y : numbers; with more dimensions than one, many series, with x along `axis`, which are fitted in parallel
    weights : one for each x, or in the shape of y
    {options}
    extrapolate : what the curve is beyond its knots: "error", "nan", "constant", "linear", "cubic", True or False
    threads : one for each core by default; the result is the same on any number

    `errors` is an array, given in place of the weights. For dates, a length is a timedelta, an offset or a word such as
    "7D". Pins are {x: value}. A range is (from, to), where None is an open end. Under nan_policy="omit", one series of
    many that cannot be fitted is NaN, with a warning. An option that changes nothing gives a warning too.

    Returns a `Spline`, or `Splines` for several series or quantiles. Their `fitted` and `residuals` come in the
    container of y. Bad input raises ValueError.

    >>> import numpy as np, l1spline
    >>> x = np.arange(200)
    >>> y = np.where(x < 120, 1.0, 3.0)
    >>> y[40] = 50
    >>> l1spline.fit(x, y)([40, 121]).round(9).tolist()
    [1.0, 3.0]
    >>> l1spline.fit(x, np.stack([y, -y]), axis=1, knots=12, shape="increasing")([0, 1, 2]).shape
    (2, 3)
    """
    return _fit(x, y, weights, axis, options)


if fit.__doc__:
    _help = "\n".join(option.help() for option in KEYWORDS)
    fit.__doc__ = inspect.cleandoc(fit.__doc__).replace("{options}", _help)


@overload
def denoise(
    x: Any = None,
    y: Any = None,
    *,
    band: float | None = None,
    prediction: float | None = None,
    weights: Any = None,
    **options: Unpack[Options],
) -> Spline: ...
@overload
def denoise(
    x: Any = None,
    y: Any = None,
    *,
    band: float | None = None,
    prediction: float | None = None,
    weights: Any = None,
    axis: int,
    **options: Unpack[Options],
) -> Splines: ...
def denoise(
    x: Any = None,
    y: Any = None,
    *,
    band: float | None = None,
    prediction: float | None = None,
    weights: Any = None,
    axis: int = 0,
    **options: Unpack[Options],
) -> Any:
    """The best guess at the curve behind the data. It is nearer the truth than `fit`, and proves nothing.

    `band` is the level of a confidence band for the curve, and `prediction` that of an interval for new points. See
    `Spline.band`, `Spline.prediction` and `Spline.findings`. The rest is as in `fit`.

    >>> import numpy as np, l1spline
    >>> x = np.arange(300)
    >>> y = 5.0 * (x >= 100) + np.random.default_rng(0).normal(size=300)
    >>> found = l1spline.denoise(x, y, band=0.95).findings
    >>> found.jumps[0].end, bool(found.lower[200] < 5 < found.upper[200])
    (100.0, True)
    >>> y += 4 * np.sin(2 * np.pi * x / 12)
    >>> trend = l1spline.denoise(x, y, part="trend")
    >>> trend.findings.period, round(trend(200))
    (12.0, 5)
    """
    return _fit(x, y, weights, axis, options, denoise=True, band=band, prediction=prediction)


@overload
def smooth(x: Any, y: Any, stiffness: float, *, weights: Any = None, **options: Unpack[Options]) -> Spline: ...
@overload
def smooth(
    x: Any, y: Any, stiffness: float, *, weights: Any = None, axis: int, **options: Unpack[Options]
) -> Splines: ...
def smooth(x: Any, y: Any, stiffness: float, *, weights: Any = None, axis: int = 0, **options: Unpack[Options]) -> Any:
    """The L1 smoothing spline: least error + stiffness·∫|s''|. The norm may be a quantile.

    >>> import l1spline
    >>> round(l1spline.smooth(range(5), [0, 1, 7, 3, 4], 1.0, knots=5)(2), 5)
    2.0
    """
    return _fit(x, y, weights, axis, options, smooth=reals(stiffness, "stiffness"))


def fit_quantiles(
    x: Any, y: Any, quantiles: Iterable[float], *, weights: Any = None, axis: int = 0, **options: Unpack[Options]
) -> Splines:
    """`Splines` for these quantiles, in their order. They never cross. The rest is as in `fit`.

    >>> import l1spline
    >>> l1spline.fit_quantiles([0] * 5 + [1] * 5, [1, 2, 3, 4, 5] * 2, [0.1, 0.9], knots=2)(0.5).round(9).tolist()
    [1.0, 5.0]
    """
    if options.get("norm") is not None:
        raise ValueError("fit_quantiles does not take `norm`")
    taus = flat(reals(quantiles, "quantiles"), "quantiles").tolist()
    words = {**options, "norm": "quantile:" + ",".join(map(repr, taus))}
    splines: Splines = _fit(x, y, weights, axis, words, taus)
    return splines


def fit_function(
    function: Callable[[float], float],
    domain: tuple[float, float] | None = None,
    *,
    jumps: Iterable[float] = (),
    **options: Unpack[Options],
) -> Spline | Any:
    """Fits a function of one float, by the integral of its error. It finds jumps, or you can declare them.

    Give the knots themselves, or a `domain` with a count or a spacing. The function is called on another thread, and
    its exceptions pass through. The rest is as in `fit`.

    >>> import math, l1spline
    >>> round(l1spline.fit_function(math.sin, (0, math.pi), knots=12).integrate(0, math.pi), 2)
    2.0
    """
    words, ends = plain(options, NUMBERS), None if domain is None else flat(reals(domain, "domain"), "domain")
    if ends is not None and (len(ends) != 2 or not ends[0] < ends[1]):
        raise ValueError(f"invalid domain: {domain!r} is not two numbers in order")
    warn_of_ignored(words, "function")
    pair = None if ends is None else (ends[0], ends[1])
    curves = _native.fit_function(function, pair, flat(reals(jumps, "jumps"), "jumps").tolist(), words)
    splines = Splines(Spline._of(curve, NUMBERS, words.get("extrapolate")) for curve in curves)
    return splines if len(splines) > 1 else splines[0]


def _fit(
    x: Any, y: Any, weights: Any, axis: int, given: Mapping[str, Any], taus: Sequence[float] | None = None, **more: Any
) -> Any:
    """`taus` are the quantiles in the order that the result is to have."""
    weights, given = weights_or_errors(weights, given)
    series = Series(x, y, weights, axis)
    options = plain(given, series.kind, **more)
    series.warn_of(options, "fit")
    with series.kind.explaining():
        outcomes = _native.fit(series.x, series.rows, series.weights, options)
    if taus is None and "," in options.get("norm", ""):
        taus = sorted({float(tau) for tau in options["norm"].partition(":")[2].split(",")})
    return series.wrap(outcomes, options, taus)
