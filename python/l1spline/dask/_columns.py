"""Fitted values and residuals, as lazy columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from dask.delayed import delayed

from .._arrays import reals
from .._axis import places
from .._spline import Spline
from ._tables import Names, column


def lazy_column(frame: Any, curves: Spline | Mapping[Any, Spline], names: Names, label: str) -> Any:
    if not isinstance(curves, Spline if names.by is None else Mapping):
        raise ValueError("give one spline, or `by` with a dict of a spline for each group")
    # As a delayed value, the curve travels once to each worker, and not with each task.
    shared = delayed(curves, traverse=False)
    return names.narrowed(frame).map_partitions(_values, shared, tuple(names), label, meta=(label, "float64"))


def _values(table: Any, curves: Any, given: tuple[Any, ...], label: str) -> Any:
    names = Names(*given)
    x, values = places(column(table, names.x), "x")[0], np.full(len(table), np.nan)
    if names.by is None:
        values[~np.isnan(x)] = curves(x[~np.isnan(x)])
    else:
        for key, rows in table.groupby(names.by, observed=True).indices.items():
            # pandas gives the key of a list of one column as a tuple in one place, and bare in another.
            own = curves.get(key, curves.get((key,)))
            if own is None:
                raise ValueError(f"there is no spline for the group {key!r}")
            known = rows[~np.isnan(x[rows])]
            values[known] = own(x[known])
    return pd.Series(
        values if names.y is None else reals(column(table, names.y), "y") - values, table.index, name=label
    )
