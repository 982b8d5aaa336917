"""Several splines: one for each series, or for each quantile."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ._arrays import Array
from ._pickles import reduced
from ._spline import Rule, Spline


class Splines(list[Any]):
    """A list of splines. Call it to evaluate them all. If y had more than two dimensions, it is nested.

    The result has x along the axis that the fit was given, and along the first for quantiles. `fitted`, `residuals`,
    `trend`, `season` and `filled` are those of its splines, in the shape and the container of y.
    """

    axis = 0
    _names: Any = None

    @classmethod
    def _of(cls, members: Iterable[Any], axis: int, names: Any) -> "Splines":
        splines = cls(members)
        splines.axis, splines._names = axis, names
        return splines

    def __reduce__(self) -> tuple[Any, ...]:
        made = reduced(type(self)._of, {"members": list(self), "axis": self.axis, "names": self._names}, names=None)
        return (*made, {name: value for name, value in vars(self).items() if name != "_names"})

    def __call__(self, x: Any, nu: int = 0, extrapolate: Rule = None) -> Array:
        return self._along_axis(self._stacked(lambda spline: spline(x, nu, extrapolate)), np.ndim(x))

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, tuple):
            rest = key[1:] if len(key) > 2 else key[-1]
            if len(key) == 1 or not isinstance(key[0], slice):
                return self[key[0]] if len(key) == 1 else self[key[0]][rest]
            members = [member[rest] for member in self[key[0]]]
            # Each dimension before x's that a number picks from is gone.
            picked = sum(not isinstance(part, slice) for part in key[: self.axis])
            return self._of(members, self.axis - picked, None)
        if isinstance(key, slice):
            return self._of(super().__getitem__(key), self.axis, None if self._names is None else self._names[key])
        return super().__getitem__(key)

    @property
    def fitted(self) -> Any:
        return self._column("fitted")

    @property
    def residuals(self) -> Any:
        return self._column("residuals")

    @property
    def filled(self) -> Any:
        return self._column("filled")

    @property
    def trend(self) -> Any:
        """For a series with no season, that is its whole curve."""
        return self._column("trend")

    @property
    def season(self) -> Any:
        """For a series with no season, that is zero."""
        return self._column("season")

    def _column(self, name: str) -> Any:
        rows = self._stacked(lambda spline: spline._column(name))
        if rows.ndim == 2 and self._names is not None and self[0]._points.container.package != "numpy":
            return self[0]._points.container.frame(rows, self._names, self.axis)
        return self._along_axis(rows, 1)

    def _stacked(self, of: Callable[[Spline], Any]) -> Array:
        """The values of each spline come last."""
        return np.array([own._stacked(of) if isinstance(own, Splines) else of(own) for own in self], np.float64)

    def _along_axis(self, stacked: Array, x_dimensions: int) -> Array:
        if not stacked.size and stacked.ndim <= x_dimensions + self.axis - 1 or not self:
            return stacked
        last = range(stacked.ndim - x_dimensions, stacked.ndim)
        return np.moveaxis(stacked, list(last), list(range(self.axis, self.axis + x_dimensions)))
