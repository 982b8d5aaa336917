"""A curve for each group. Dask brings the rows of a group together, and a worker fits them."""

from collections.abc import Mapping
from typing import Any

from dask.base import compute
from dask.delayed import delayed

from .._fitting import fit
from .._spline import Spline, Splines
from ._tables import Names, column


def fit_groups(frame: Any, names: Names, given: Mapping[str, Any]) -> dict[Any, Any]:
    narrow = names.narrowed(frame)
    if any(name not in narrow.columns for name in names.wanted()):
        narrow = narrow.reset_index()
    shared = delayed(dict(given), traverse=False)
    tasks = [delayed(_fit_each)(table, tuple(names), shared) for table in narrow.shuffle(names.keys()).to_delayed()]
    return {key: spline for found in compute(*tasks) for key, spline in found.items()}


def _fit_each(table: Any, given: tuple[Any, ...], options: dict[str, Any]) -> dict[Any, Any]:
    names = Names(*given)
    found: dict[Any, Any] = {}
    if options.get("nan_policy") != "omit" and table[names.keys()].isna().any(axis=None):
        raise ValueError(f'a row has no {names.by!r}: nan_policy="omit" leaves such rows out')
    for key, rows in table.groupby(names.by, observed=True):
        try:
            found[key] = fit(rows[names.x], rows[names.y], weights=column(rows, names.weights), **options)
        except ValueError as failure:
            raise ValueError(f"group {key!r}: {failure}") from None
        # Findings are as long as the data, and are about rows whose order the shuffle lost.
        splines: list[Spline] = found[key] if isinstance(found[key], Splines) else [found[key]]
        for spline in splines:
            spline._found = None
    return found
