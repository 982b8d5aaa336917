"""A curve for each group. Dask brings the rows of a group together, and a worker fits them."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from dask.delayed import delayed

from .._axis import DATES, places
from .._fitting import denoise
from .._options import plain
from .._spline import Spline
from .._splines import Splines
from .._warnings import warn, warn_of_ignored
from ._tables import Names, column, results


def fit_groups(method: Callable[..., Any], frame: Any, names: Names, given: Mapping[str, Any]) -> dict[Any, Any]:
    # What a worker warns of does not reach the user.
    warn_of_ignored(plain(given, DATES, denoise=method is denoise), "fit")
    narrow = names.narrowed(frame)
    if any(name not in narrow.columns for name in names.keys()):
        narrow = narrow.reset_index()
    shared, tables = delayed((method, dict(given)), traverse=False), narrow.shuffle(names.keys()).to_delayed()
    parts = results(delayed(_fit_each)(table, tuple(names), shared) for table in tables)
    splines = {key: spline for found, _ in parts for key, spline in found.items()}
    if failures := [failure for _, own in parts for failure in own]:
        if len(failures) == len(splines):
            raise ValueError(failures[0])
        warn(f"{len(failures)} of {len(splines)} groups could not be fitted, and are NaN: {failures[0]}")
    return splines


def _fit_each(table: Any, given: tuple[Any, ...], job: tuple[Any, dict[str, Any]]) -> tuple[dict[Any, Any], list[str]]:
    """The curve of each group in the table, and why any failed."""
    names, (method, options), failures = Names(*given), job, []
    omits = options.get("nan_policy") == "omit"
    found: dict[Any, Any] = {}
    if not omits and table[names.keys()].isna().any(axis=None):
        raise ValueError(f'a row has no {names.by!r}: nan_policy="omit" leaves such rows out')
    # The shuffle leaves runs of x in any order, which would be taken for several passes over the same range.
    table = table.iloc[np.argsort(places(column(table, names.x), "x")[0], kind="stable")]
    for key, rows in table.groupby(names.by, observed=True):
        x, weights = column(rows, names.x), None if names.weights is None else column(rows, names.weights)
        try:
            found[key] = method(x, column(rows, names.y), weights=weights, **options)
        except ValueError as failure:
            if not omits:
                raise ValueError(f"group {key!r}: {failure}") from None
            failures.append(f"group {key!r}: {failure}")
            found[key] = Spline._of(None, places(x, "x")[1])
        # Findings and rows are as long as the data, and the shuffle has lost their order.
        splines: list[Spline] = found[key] if isinstance(found[key], Splines) else [found[key]]
        for spline in splines:
            spline._found = spline._rows = None
    return found, failures
