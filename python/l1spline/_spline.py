"""The curve that every fit returns."""

import json
import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, overload

import numpy as np

from . import _native
from ._arrays import Array, Axis, flat, places, reals, single, whole
from ._results import Extremum, Findings, Report, findings_of, report_of

SECONDS_A_DAY = 86_400


class Spline:
    """A cubic spline with a value and a slope at each knot. Call it to evaluate it.

    If x was dates, `knots` are seconds since 1970, and slopes are per second. Its methods then take and return dates.

    >>> import l1spline
    >>> parabola = l1spline.Spline(knots=[0, 2], values=[-1, 3], slopes=[0, 4])
    >>> parabola([0, 1, 2]).tolist(), parabola(1, nu=1), parabola.roots().round(9).tolist()
    ([-1.0, 0.0, 3.0], 2.0, [1.0])
    """

    _held: _native.Curve | None
    _found: _native.Findings | None = None

    def __init__(self, knots: Any, values: Any, slopes: Any, *, extrapolate: str = "error") -> None:
        x, self._axis = places(knots, "knots")
        arrays = flat(x, "knots"), flat(reals(values, "values"), "values"), flat(reals(slopes, "slopes"), "slopes")
        self._held = _native.Curve.of(*arrays).with_extrapolation(str(extrapolate))

    @classmethod
    def _of(
        cls,
        curve: _native.Curve | None,
        axis: Axis,
        extrapolate: str | None = None,
        found: _native.Findings | None = None,
    ) -> "Spline":
        """With no curve, it is the NaN that nan_policy="propagate" gives."""
        spline = cls.__new__(cls)
        rule = None if extrapolate == "error" else extrapolate
        spline._held = curve if curve is None or rule is None else curve.with_extrapolation(rule)
        spline._axis, spline._found = axis, found
        return spline

    @property
    def _curve(self) -> _native.Curve:
        if self._held is None:
            raise ValueError('the spline is NaN: its data held NaN, and nan_policy was "propagate"')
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

    @overload
    def __call__(self, x: float, nu: int = 0, extrapolate: str | None = None) -> float: ...
    @overload
    def __call__(self, x: Any, nu: int = 0, extrapolate: str | None = None) -> Any: ...
    def __call__(self, x: Any, nu: int = 0, extrapolate: str | None = None) -> Any:
        """The values at x, or the derivative of order `nu`, in the shape of x.

        Beyond the knots, `extrapolate` is "error", "constant", "linear", "cubic" or "periodic". It defaults to the
        spline's own.
        """
        at, order = self._axis.read(x, "x"), whole(nu, "order")
        if self._held is None:
            values = np.full(at.size, np.nan)
        else:
            values = self._ruled(extrapolate).evaluate(at.reshape(-1), order)
        return values.reshape(at.shape) if at.ndim else float(values[0])

    def derivative(self, nu: int = 1) -> "Derivative":
        """The derivative of order `nu`: a function of x, with roots and extrema."""
        return Derivative(self, whole(nu, "order"))

    def integrate(self, a: Any, b: Any, extrapolate: str | None = None) -> float:
        """The integral from a to b."""
        ends = single(self._axis.read(a, "a"), "a"), single(self._axis.read(b, "b"), "b")
        return np.nan if self._held is None else self._ruled(extrapolate).integral(*ends)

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

    def to_json(self) -> str:
        """The saved form, as the command writes it. Every later release opens it."""
        text = self._curve.to_json()
        if self._axis is Axis.NUMBERS:
            return text
        if self._axis is Axis.DATES and not (self.knots % SECONDS_A_DAY).any():
            shown = np.datetime_as_string(self._axis.show(self.knots), "D").tolist()
        else:
            shown = [_iso(knot) + "Z" * (self._axis is Axis.ZONED_DATES) for knot in self.knots.tolist()]
        return f'{text[:-1]},"knot_dates":{json.dumps(shown, separators=(",", ":"))}}}'

    @classmethod
    def from_json(cls, text: str) -> "Spline":
        """Reads what `to_json` or the command wrote."""
        curve = _native.Curve(text)
        match json.loads(text.lstrip("\ufeff")).get("knot_dates") if "knot_dates" in text else None:
            case [str(first), *_]:
                return cls._of(curve, Axis.ZONED_DATES if first.endswith("Z") else Axis.DATES)
            case _:
                return cls._of(curve, Axis.NUMBERS)

    def plot(self, x: Any = None, y: Any = None, *, ax: Any = None, **style: Any) -> Any:
        """Draws the curve with matplotlib, and returns the axes. Given the data, it adds that and the findings."""
        from ._plot import draw

        return draw(self, self._axis, x, y, ax, style)

    def _ruled(self, extrapolate: str | None) -> _native.Curve:
        return self._curve if extrapolate is None else self._curve.with_extrapolation(str(extrapolate))

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle holds the saved form, so later releases open it too.
        made = (Spline._of, (None, self._axis)) if self._held is None else (Spline.from_json, (self.to_json(),))
        return (*made, {"findings": self.findings})

    def __repr__(self) -> str:
        first, last = self._axis.show(self.knots[[0, -1]]) if self._held else self.knots
        status = f", {self.report.status}" if self.report else ""
        return f"<Spline of {len(self.knots)} knots from {first} to {last}{status}>"


@dataclass(frozen=True)
class Derivative:
    """A spline's derivative of some order. Call it to evaluate it.

    >>> import l1spline
    >>> step = l1spline.Spline(knots=[0, 2], values=[0, 4], slopes=[0, 0])
    >>> step.derivative().extrema()[1].value, step.derivative(2).roots().round(9).tolist()
    (3.0, [1.0])
    """

    spline: Spline
    order: int

    def __call__(self, x: Any, extrapolate: str | None = None, *, nu: int | None = None) -> Any:
        """Its values at x. `nu` takes the place of its order."""
        return self.spline(x, self.order if nu is None else nu, extrapolate)

    def derivative(self, nu: int = 1) -> "Derivative":
        return Derivative(self.spline, self.order + whole(nu, "order"))

    def solve(self, y: float = 0.0) -> Any:
        """The x at which it equals y, or jumps across y. A flat run gives both its ends."""
        crossings = self.spline._curve.crossings(single(reals(y, "y"), "y"), self.order)
        return self.spline._axis.show(np.unique(np.array(crossings)))

    def roots(self) -> Any:
        return self.solve(0.0)

    def extrema(self) -> list[Extremum]:
        """Its local minima and maxima, the two ends included."""
        show = self.spline._axis.show
        return [
            Extremum(show(start), show(end), value, "maximum" if is_maximum else "minimum")
            for start, end, value, is_maximum in self.spline._curve.extrema(self.order)
        ]


class Splines(list[Any]):
    """A list of splines: one for each series of a 2-D y, or for each quantile. Call it to evaluate them all.

    The result has x along the axis that the fit was given, and along the first for quantiles.
    """

    axis = 0

    def __call__(self, x: Any, nu: int = 0, extrapolate: str | None = None) -> Array:
        values = [spline(x, nu, extrapolate) for spline in self]
        return np.stack(values, axis=0 if self.axis else np.ndim(x)) if values else np.empty((0,))


def _iso(seconds: float) -> str:
    """With as many decimals as it takes to read back the same."""
    whole = math.floor(seconds)
    return f"{np.datetime64(whole, 's')}" + f"{Decimal(repr(seconds)) - whole:f}"[1:].rstrip("0").rstrip(".")
