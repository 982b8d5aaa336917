"""The curve that every fit returns."""

import json
import math
import sys
from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from typing import Any, overload

import numpy as np

from . import _native
from ._arrays import Array, Axis, flat, reals, single, whole
from ._axis import NUMBERS, XAxis, places
from ._calculus import Antiderivative, Derivative
from ._results import Extremum, Findings, Report, Window, findings_of, report_of
from ._rows import Rows

SECONDS_A_DAY = 86_400
Rule = str | bool | None


class Spline:
    """A cubic spline with a value and a slope at each knot. Call it to evaluate it.

    If x was dates, `knots` are seconds since 1970, and slopes are per second. Its methods then take and return dates.

    `fitted`, `residuals`, `filled`, `trend` and `season` have an entry for each row that was given, omitted ones too.
    They come in the container of y, with its index and name.

    >>> import l1spline
    >>> parabola = l1spline.Spline(knots=[0, 2], values=[-1, 3], slopes=[0, 4])
    >>> parabola([0, 1, 2]).tolist(), parabola(1, nu=1), parabola.roots().round(9).tolist()
    ([-1.0, 0.0, 3.0], 2.0, [1.0])
    """

    _held: _native.Curve | None
    _found: _native.Findings | None = None
    _rows: Rows | None = None
    # The saved form has no such rule, so it is kept here, beside the rule "error".
    _is_nan_beyond = False

    def __init__(self, knots: Any, values: Any, slopes: Any, *, extrapolate: str | bool = "error") -> None:
        x, self._axis = places(knots, "knots")
        arrays = flat(x, "knots"), flat(reals(values, "values"), "values"), flat(reals(slopes, "slopes"), "slopes")
        self._held, self._is_nan_beyond = _ruled(_native.Curve.of(*arrays), extrapolate)

    @classmethod
    def _of(
        cls,
        curve: _native.Curve | None,
        axis: XAxis | Axis,
        extrapolate: Rule = None,
        found: _native.Findings | None = None,
    ) -> "Spline":
        """With no curve, it is the NaN that nan_policy="propagate" gives."""
        spline = cls.__new__(cls)
        spline._held, spline._found = curve, found
        if curve is not None and extrapolate not in (None, "error"):
            spline._held, spline._is_nan_beyond = _ruled(curve, extrapolate)
        spline._axis = axis if isinstance(axis, XAxis) else XAxis(axis is not Axis.NUMBERS, axis is Axis.ZONED_DATES)
        return spline

    @property
    def _curve(self) -> _native.Curve:
        if self._held is None:
            raise ValueError("the spline is NaN: its data held NaN that propagated, or could not be fitted")
        return self._held

    @cached_property
    def _arrays(self) -> list[Array]:
        arrays = [np.full(2, np.nan)] * 3 if self._held is None else self._held.arrays()
        for array in arrays:
            array.flags.writeable = False
        return arrays

    @property
    def knots(self) -> Array:
        return self._arrays[0]

    @property
    def values(self) -> Array:
        return self._arrays[1]

    @property
    def slopes(self) -> Array:
        return self._arrays[2]

    @cached_property
    def report(self) -> Report | None:
        """None for a spline that no whole fit made."""
        return None if self._held is None else report_of(self._held)

    @cached_property
    def findings(self) -> Findings | None:
        """The noise, jumps, outliers, season and band. None on given knots, unless `outliers=True` asked for them."""
        return None if self._found is None else findings_of(self._found, self._axis)

    @cached_property
    def windows(self) -> list[Window]:
        """A record of each window, if `record_windows=True` asked for them."""
        records = [] if self._held is None else self._held.windows()
        return [Window(Spline._of(own[0], self._axis), np.array(own[1]), *own[2:]) for own in records]

    @property
    def gaps(self) -> list[tuple[Any, Any]]:
        """The two ends of each gap in the data that is longer than `max_gap`."""
        return [(self._axis.show(start), self._axis.show(end)) for start, end in self._curve.gaps()]

    def band(self, x: Any) -> tuple[Any, Any]:
        """The lower and upper end of the confidence band at x, if `denoise` was given a `band`. It is saved too."""
        return self._band(x, "band")

    def prediction(self, x: Any) -> tuple[Any, Any]:
        """The least and most y of a new point at x, if `denoise` was given a `prediction`. Beyond the curve, NaN."""
        return self._band(x, "prediction")

    def _band(self, x: Any, name: str) -> tuple[Any, Any]:
        at = self._axis.read(x, "x")
        if (ends := self._curve.band(at.reshape(-1), name == "prediction")) is None:
            raise ValueError(f"this spline has no {name}: give `denoise` a level, as in {name}=0.9")
        lower, upper = (end.reshape(at.shape) if at.ndim else float(end[0]) for end in ends)
        return lower, upper

    @property
    def fitted(self) -> Any:
        """The curve at each row. Beyond its ends that is NaN, unless it extrapolates."""
        return self._contained("fitted")

    @property
    def residuals(self) -> Any:
        """y less `fitted`."""
        return self._contained("residuals")

    @property
    def filled(self) -> Any:
        """y, with each NaN replaced by the best guess at it: the model's, or on given knots the curve's value."""
        return self._contained("filled")

    @property
    def trend(self) -> Any:
        """What does not repeat. With no season, that is the whole curve."""
        return self._contained("trend")

    @property
    def season(self) -> Any:
        """What repeats. With no season, that is zero."""
        return self._contained("season")

    @property
    def _points(self) -> Rows:
        if self._rows is None:
            raise AttributeError("this spline has no rows: only a fit of whole arrays keeps them. Call it on your x")
        return self._rows

    def _contained(self, name: str) -> Any:
        return self._points.container.series(self._column(name), self._points.name)

    def _column(self, name: str) -> Array:
        y, angle = self._points.y, self._points.angle
        if angle is None or name in ("trend", "season"):
            return self._unwrapped(name)
        wrapped, residuals = _native.wrap(self._unwrapped("filled" if name == "filled" else "fitted"), y, angle)
        return {"fitted": wrapped, "residuals": residuals, "filled": np.where(np.isnan(y), wrapped, y)}[name]

    def _unwrapped(self, name: str) -> Array:
        x, y, *_ = self._points
        if name in ("filled", "trend", "season") and (found := getattr(self.findings, name, None)) is not None:
            return np.array(found)
        is_bounded = self._held is not None and self._held.extrapolation() == "error"
        fitted: Array = self(np.where(np.isfinite(x), x, np.nan), 0, "nan" if is_bounded else None)
        match name:
            case "residuals":
                return y - fitted
            case "filled":
                return np.where(np.isnan(y), fitted, y)
            case "season":
                return fitted - fitted
            case _:
                return fitted

    @overload
    def __call__(self, x: float, nu: int = 0, extrapolate: Rule = None) -> float: ...
    @overload
    def __call__(self, x: Any, nu: int = 0, extrapolate: Rule = None) -> Any: ...
    def __call__(self, x: Any, nu: int = 0, extrapolate: Rule = None) -> Any:
        """The values at x, or the derivative of order `nu`, in the shape of x.

        Beyond the knots, `extrapolate` is "error", "nan", "constant", "linear", "cubic" or "periodic". As in scipy,
        True continues the curve and False gives NaN. It defaults to the spline's own. At NaN or NaT, the value is NaN.
        """
        order = whole(nu, "order")
        return self._where_defined(x, extrapolate, lambda curve, at: curve.evaluate(at, order))

    def _where_defined(self, x: Any, extrapolate: Rule, of: Callable[[_native.Curve, Array], Array]) -> Any:
        """`of` the curve at each x, in the shape of x, and NaN where there is no curve."""
        at = self._axis.read(x, "x")
        if self._held is None:
            return np.full(at.shape, np.nan) if at.ndim else np.nan
        own = self._held, self._is_nan_beyond
        (curve, is_nan_beyond), each = own if extrapolate is None else _ruled(self._held, extrapolate), at.reshape(-1)
        is_known = (self.knots[0] <= each) & (each <= self.knots[-1]) if is_nan_beyond else ~np.isnan(each)
        with self._axis.explaining():
            if is_known.all():
                values = of(curve, each)
            else:
                values = np.where(is_known, of(curve, np.where(is_known, each, self.knots[0])), np.nan)
        return values.reshape(at.shape) if at.ndim else float(values[0])

    def derivative(self, nu: int = 1) -> Derivative:
        """The derivative of order `nu`: a function of x, with roots and extrema."""
        return Derivative(self, whole(nu, "order"))

    def antiderivative(self) -> Antiderivative:
        """The integral from the first knot, as a function of x."""
        return Antiderivative(self)

    def integrate(self, a: Any, b: Any, extrapolate: Rule = None) -> float:
        """The integral from a to b."""
        ends = single(self._axis.read(a, "a"), "a"), single(self._axis.read(b, "b"), "b")
        both = self._where_defined(ends, extrapolate, lambda curve, at: np.repeat(curve.integrals(at), 2))
        return float(np.minimum(*both))

    def solve(self, y: float = 0.0) -> Any:
        """The x at which the curve equals y, in order. A flat run gives both its ends."""
        return self.derivative(0).solve(y)

    def roots(self) -> Any:
        """The x at which the curve is zero."""
        return self.solve(0.0)

    def extrema(self) -> list[Extremum]:
        """The local minima and maxima, the two ends included."""
        return self.derivative(0).extrema()

    def to_ppoly(self) -> Any:
        """The same curve as a scipy.interpolate.PPoly, which is NaN beyond the knots if the rule is "error"."""
        from scipy.interpolate import PPoly

        coefficients, breaks = self._curve.piecewise_polynomial()
        rule = self._curve.extrapolation()
        return PPoly(np.array(coefficients), breaks, rule if rule == "periodic" else rule != "error")

    def to_c(self) -> str:
        """A self-contained C function, `double curve(double x)`. It gives NaN where this spline raises an error."""
        return self._curve.to_c()

    def to_json(self) -> str:
        """The saved form, as the command writes it. Every later release opens it."""
        text = self._curve.to_json()
        if not self._axis.is_dates:
            return text
        if not self._axis.is_zoned and not (self.knots % SECONDS_A_DAY).any():
            shown = np.datetime_as_string(self._axis.show(self.knots), "D").tolist()
        else:
            shown = [_iso(knot) + "Z" * self._axis.is_zoned for knot in self.knots.tolist()]
        return f'{text[:-1]},"knot_dates":{json.dumps(shown, separators=(",", ":"))}}}'

    @classmethod
    def from_json(cls, text: str) -> "Spline":
        """Reads what `to_json` or the command wrote."""
        curve = _native.Curve(text)
        match json.loads(text.lstrip("\ufeff")).get("knot_dates") if "knot_dates" in text else None:
            case [str(first), *_]:
                return cls._of(curve, XAxis(True, first.endswith("Z")))
            case _:
                return cls._of(curve, NUMBERS)

    def plot(self, x: Any = None, y: Any = None, *, ax: Any = None, **style: Any) -> Any:
        """Draws the curve with matplotlib, and returns the axes. Given the data, it adds that and the findings."""
        from ._plot import draw

        return draw(self, self._axis, x, y, ax, style)

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle holds the saved form, so later releases open it too.
        made = (Spline._of, (None, self._axis)) if self._held is None else (Spline.from_json, (self.to_json(),))
        kept = {"_axis": self._axis, "_rows": self._rows, "_is_nan_beyond": self._is_nan_beyond}
        # The saved form has no records of windows.
        return (*made, {"findings": self.findings, **kept, **({"windows": self.windows} if self.windows else {})})

    def __repr__(self) -> str:
        first, last = self._axis.show(self.knots[[0, -1]]) if self._held else self.knots
        status = f", {self.report.status}" if self.report else ""
        return f"<Spline of {len(self.knots)} knots from {first} to {last}{status}>"


def _ruled(curve: _native.Curve, extrapolate: Rule) -> tuple[_native.Curve, bool]:
    """The curve with this rule, and whether it is NaN beyond its knots."""
    if isinstance(extrapolate, bool | np.bool_):
        extrapolate = "nan" if not extrapolate else "periodic" if curve.extrapolation() == "periodic" else "cubic"
    is_nan = extrapolate == "nan"
    return curve.with_extrapolation("error" if is_nan else str(extrapolate)), is_nan


def _iso(seconds: float) -> str:
    """With as many decimals as it takes to read back the same."""
    whole = math.floor(seconds)
    return f"{np.datetime64(whole, 's')}" + f"{Decimal(repr(seconds)) - whole:f}"[1:].rstrip("0").rstrip(".")


def __getattr__(name: str) -> Any:
    # Pickles of the second release look for this class here.
    if name == "Splines":
        return sys.modules["l1spline"].Splines
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
