"""A spline's derivatives, and its antiderivative."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import reals, single, whole
from ._results import Extremum


@dataclass(frozen=True)
class Derivative:
    """A spline's derivative of some order. Call it to evaluate it.

    >>> import l1spline
    >>> step = l1spline.Spline(knots=[0, 2], values=[0, 4], slopes=[0, 0])
    >>> step.derivative().extrema()[1].value, step.derivative(2).roots().round(9).tolist()
    (3.0, [1.0])
    """

    spline: Any
    order: int

    def __call__(self, x: Any, extrapolate: str | bool | None = None, *, nu: int | None = None) -> Any:
        """Its values at x. `nu` takes the place of its order."""
        return self.spline(x, self.order if nu is None else nu, extrapolate)

    def derivative(self, nu: int = 1) -> Derivative:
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


@dataclass(frozen=True)
class Antiderivative:
    """The integral of a spline from its first knot. Call it to evaluate it.

    >>> import l1spline
    >>> l1spline.Spline(knots=[0, 2], values=[0, 4], slopes=[2, 2]).antiderivative()([2, 1]).tolist()
    [4.0, 1.0]
    """

    spline: Any

    def __call__(self, x: Any, extrapolate: str | bool | None = None) -> Any:
        def integrals(curve: Any, at: Any) -> Any:
            order, totals = np.argsort(at), np.empty(len(at))
            totals[order] = np.cumsum(curve.integrals(np.append(self.spline.knots[0], at[order])))
            return totals

        return self.spline._where_defined(x, extrapolate, integrals)

    def derivative(self) -> Any:
        return self.spline
