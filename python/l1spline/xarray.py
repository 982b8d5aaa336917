"""Fits every series of a DataArray along one dimension. On Dask chunks it stays lazy.

>>> import numpy as np, xarray as xr, l1spline.xarray
>>> cube = xr.DataArray([[1, 2, 9, 4, 5], [np.nan, 2, 2, 2, 2]], dims=("site", "time"))
>>> l1spline.xarray.fit(cube, dim="time", knots=2).round(9).values.tolist()
[[1.0, 2.0, 3.0, 4.0, 5.0], [nan, 2.0, 2.0, 2.0, 2.0]]
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from numbers import Number
from typing import Any

import numpy as np
import xarray as xr

from . import _fitting
from ._arrays import Array
from ._axis import places
from ._keywords import Options
from ._options import plain
from ._rows import labels_along
from ._typing import Unpack

__all__ = ["denoise", "fit"]


def fit(cube: Any, dim: Hashable = "time", *, weights: Any = None, **options: Unpack[Options]) -> Any:
    """The values of `l1spline.fit`, with the cube's coordinates, name and attributes. A Dataset does too:
    its dates, text and cell bounds pass through unchanged.

    x is the coordinate of `dim`, or else the position along it. NaN is omitted by default. A series that cannot be
    fitted is NaN, and so are the places before a series' first point and after its last, unless `extrapolate` is given.
    `weights` or `errors` may be a DataArray. Dask chunks are joined along `dim`.
    """
    return _smoothed(_fitting.fit, cube, dim, weights, options)


def denoise(cube: Any, dim: Hashable = "time", *, weights: Any = None, **options: Unpack[Options]) -> Any:
    """As `fit`, with the values of `l1spline.denoise`."""
    return _smoothed(_fitting.denoise, cube, dim, weights, options)


def _smoothed(method: Callable[..., Any], cube: Any, dim: Hashable, weights: Any, given: Mapping[str, Any]) -> Any:
    if not isinstance(cube, xr.DataArray | xr.Dataset):
        raise ValueError(f"the cube is a {type(cube).__name__}, not a DataArray")
    if dim not in cube.dims:
        raise ValueError(f"there is no dimension {dim!r}: the cube has {list(cube.dims)}")
    if isinstance(cube, xr.Dataset):
        names = [name for name in _measured(cube) if dim in cube[name].dims]
        return cube.assign({name: _smoothed(method, cube[name], dim, weights, given) for name in names})

    x = labels_along(cube, cube.get_axis_num(dim))
    x = cube[dim].values if x is None else x
    options = {"nan_policy": "omit", **given}
    if weights is not None and options.get("errors") is not None:
        raise ValueError("give `weights` or `errors`, not both")
    keyword, extra = ("errors", options.pop("errors")) if options.get("errors") is not None else ("weights", weights)
    # Bad options fail here, and not when the result is computed.
    if "," in plain(options, places(x, "x")[1]).get("norm", ""):
        raise ValueError("a cube takes one quantile at a time")
    arrays = [cube]
    if extra is not None:
        arrays.append(
            (extra if isinstance(extra, xr.DataArray) else xr.DataArray(extra, dims=dim)).broadcast_like(cube)
        )
    if any(array.chunks for array in arrays):
        arrays = [array.chunk({dim: -1}) for array in arrays]
        # Dask runs a task on each of its threads already.
        options.setdefault("threads", 1)
    smoothed = xr.apply_ufunc(
        partial(_block, method=method, x=x, keyword=keyword, options=options),
        *arrays,
        input_core_dims=[[dim]] * len(arrays),
        output_core_dims=[[dim]],
        dask="parallelized",
        output_dtypes=[np.float64],
        keep_attrs=True,
    )
    return smoothed.transpose(*cube.dims).rename(cube.name)


def _measured(dataset: Any) -> list[Hashable]:
    """The variables that hold numbers, less those that the CF conventions name as a coordinate's bounds."""
    described = [variable.attrs | variable.encoding for variable in dataset.variables.values()]
    bounds = {each[key] for each in described for key in ("bounds", "climatology") if isinstance(each.get(key), str)}

    def holds_numbers(array: Any) -> bool:
        if array.dtype.kind == "O":
            return all(value is None or isinstance(value, Number) for value in array.head(1).values.flat)
        return bool(array.dtype.kind not in "MSUT")

    return [name for name in dataset if name not in bounds and holds_numbers(dataset[name])]


def _block(y: Any, *extra: Any, method: Callable[..., Any], x: Any, keyword: str, options: dict[str, Any]) -> Array:
    if not y.size:
        return np.empty(y.shape)
    named = {keyword: np.broadcast_to(extra[0], y.shape).reshape(-1, len(x))} if extra else {}
    return np.asarray(method(x, y.reshape(-1, len(x)), axis=1, **named, **options).fitted).reshape(y.shape)
