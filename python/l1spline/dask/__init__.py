"""Fits of series in a Dask DataFrame, which no machine has to hold. It needs the extra `l1spline[dask]`.

>>> import dask.dataframe as dd, pandas as pd, l1spline.dask
>>> frame = dd.from_pandas(pd.DataFrame({"t": range(1000), "level": 2.0}), npartitions=4)
>>> spline = l1spline.dask.fit(frame, x="t", y="level", spacing=50)
>>> spline(500), float(l1spline.dask.residuals(frame, spline, x="t", y="level").abs().max().compute())
(2.0, 0.0)
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

from .. import _fitting
from .._keywords import Options
from .._spline import Spline
from .._typing import Unpack
from ._columns import lazy_column
from ._groups import fit_groups
from ._series import fit_series
from ._tables import Names

__all__ = ["denoise", "fit", "fitted", "residuals"]


def fit(
    frame: Any,
    x: Hashable = "x",
    y: Hashable = "y",
    *,
    weights: Hashable | None = None,
    by: Any = None,
    **options: Unpack[Options],
) -> Any:
    """Fits the column `y` against `x`, which may name the index, or be None for it. It computes at once, and returns
    the `Spline`.

    On a count of `knots`, given knots or a `spacing`, it has the same bits as `l1spline.fit`, whatever the partitions.
    With none of those it places adaptive knots. The partitions' ranges of x must not overlap. Shapes, a global window
    and several quantiles need the whole series, and are refused.

    With `by`, a column or a list of them, it returns a dict of a curve for each group. The rows may then come in any
    order, and every option of `l1spline.fit` works, but each group must fit in a worker's memory. Under
    nan_policy="omit", a group that cannot be fitted is NaN, with a warning.
    """
    names = Names.checked(frame, x, y, weights, by)
    # Dask runs a task on each of its threads already.
    given = {**options, "threads": options.get("threads") or 1}
    return fit_series(frame, names, given) if by is None else fit_groups(_fitting.fit, frame, names, given)


def denoise(
    frame: Any,
    x: Hashable = "x",
    y: Hashable = "y",
    *,
    weights: Hashable | None = None,
    by: Any = None,
    **options: Unpack[Options],
) -> Any:
    """As `fit`, with the curves of `l1spline.denoise`. Its model needs a whole series, so it needs `by`."""
    if by is None:
        raise ValueError("`denoise` needs each series in one worker's memory: give `by`, or use `fit`")
    names, given = Names.checked(frame, x, y, weights, by), {**options, "threads": options.get("threads") or 1}
    return fit_groups(_fitting.denoise, frame, names, given)


def fitted(frame: Any, spline: Spline | Mapping[Any, Spline], x: Hashable = "x", *, by: Any = None) -> Any:
    """A lazy column of the curve's value at each row, or with `by` that of the row's own group.

    A row whose x or group is missing gets NaN.
    """
    return lazy_column(frame, spline, Names.checked(frame, x, None, None, by), "fitted")


def residuals(
    frame: Any, spline: Spline | Mapping[Any, Spline], x: Hashable = "x", y: Hashable = "y", *, by: Any = None
) -> Any:
    """A lazy column of y less the fitted value."""
    return lazy_column(frame, spline, Names.checked(frame, x, y, None, by), "residual")
