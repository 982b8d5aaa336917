"""From what users hold to arrays of float64. Dates become seconds since 1970 in UTC, as in the command."""

import datetime
import numbers
from decimal import Decimal
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Axis(Enum):
    """What x is. The command writes a Z after dates that had a zone."""

    NUMBERS = "numbers"
    DATES = "dates"
    ZONED_DATES = "zoned dates"

    def show(self, x: Any) -> Any:
        """Seconds as this axis' own values."""
        if self is Axis.NUMBERS:
            return x
        whole = np.floor(x)
        microseconds = whole.astype(np.int64) * 10**6 + np.round((x - whole) * 1e6).astype(np.int64)
        return microseconds.astype("datetime64[us]")

    def read(self, values: Any, name: str) -> Array:
        """Places on this axis. Numbers always do, and on an axis of dates so does ISO text."""
        if self is not Axis.NUMBERS and np.asarray(values).dtype.kind == "U":
            values = np.asarray(values, "datetime64")
        array, axis = places(values, name)
        if self is Axis.NUMBERS and axis is not Axis.NUMBERS:
            raise ValueError(f"{name} holds dates, but the data's x are numbers")
        return array


def places(values: Any, name: str) -> tuple[Array, Axis]:
    """Numbers, dates or durations, of any shape. A missing value is NaN. Aligned float64 is not copied."""
    dtype = getattr(values, "dtype", None)
    is_zoned = bool(getattr(dtype, "tz", None) or getattr(dtype, "time_zone", None))
    try:
        array = np.asarray(values, f"datetime64[{values.dtype.unit}]" if hasattr(dtype, "tz") else None)
    except (TypeError, ValueError) as failure:
        raise ValueError(f"{name} is no array of numbers: {failure}") from None
    if array.dtype.kind == "O":
        is_zoned = is_zoned or any(getattr(value, "tzinfo", None) for value in array.flat)
        array = _from_objects(array, name)
    if array.dtype.kind not in "biufmM":
        raise ValueError(f"{name} holds {array.dtype}, not real numbers")
    floats = _seconds(array) if array.dtype.kind in "mM" else np.require(array, np.float64, "A")
    if np.ma.is_masked(values):
        floats = np.where(np.ma.getmaskarray(values), np.nan, floats)
    return floats, Axis.NUMBERS if array.dtype.kind != "M" else Axis.ZONED_DATES if is_zoned else Axis.DATES


def reals(values: Any, name: str) -> Array:
    array, axis = places(values, name)
    if axis is not Axis.NUMBERS:
        raise ValueError(f"{name} holds dates, not real numbers")
    return array


def flat(array: Array, name: str) -> Array:
    if array.ndim != 1:
        raise ValueError(f"{name} must have one dimension, not the shape {array.shape}")
    return array


def single(array: Array, name: str) -> float:
    if array.ndim != 0:
        raise ValueError(f"{name} must be one number, not of the shape {array.shape}")
    return float(array)


def whole(value: Any, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not 0 <= int(value) < 2**63:
        raise ValueError(f"invalid {name}: {value!r} is not a whole number from 0 to 2^63 − 1")
    return int(value)


def check_length(name: str, found: int, expected: int) -> None:
    if found != expected:
        raise ValueError(f"unequal lengths: {name} has {found} entries, not {expected}")


def _seconds(times: NDArray[Any]) -> Array:
    # Whole seconds and the rest go apart, or a count of nanoseconds would be rounded twice.
    floored = times.astype("datetime64[s]" if times.dtype.kind == "M" else "timedelta64[s]")
    is_coarse = np.datetime_data(times.dtype)[0] in ("Y", "M")
    rest = 0.0 if is_coarse else (times - floored) / np.timedelta64(1, "s")
    return np.where(np.isnat(times), np.nan, floored.astype(np.int64) + rest)


def _from_objects(objects: NDArray[Any], name: str) -> NDArray[Any]:
    # pandas' own marks are known by name, so that it need not be imported.
    known = [None if type(value).__name__ in ("NAType", "NaTType") else value for value in objects.flat]
    first = next((value for value in known if value is not None), 0.0)
    kinds: list[tuple[Any, str]] = [
        ((datetime.date, np.datetime64), "datetime64[us]"),
        ((datetime.timedelta, np.timedelta64), "timedelta64[us]"),
        ((numbers.Real, Decimal, np.bool_), "float64"),
    ]
    types, dtype = next((kind for kind in kinds if isinstance(first, kind[0])), kinds[-1])
    for index, value in enumerate(known):
        if value is not None and not isinstance(value, types):
            raise ValueError(f"{name}[{index}] is {value!r}, which cannot be read as {dtype}")
        if isinstance(value, datetime.datetime) and value.tzinfo:
            known[index] = value.astimezone(datetime.timezone.utc).replace(tzinfo=None)
    try:
        return np.array(known, dtype).reshape(objects.shape)
    except OverflowError:
        raise ValueError(f"{name} holds a number that is too large for float64") from None
