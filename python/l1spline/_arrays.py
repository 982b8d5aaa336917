"""From what users hold to arrays of float64. Dates become seconds since 1970 in UTC, as in the command."""

import contextlib
import datetime
import numbers
import re
import zoneinfo
from decimal import Decimal
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_NESTED = (list, tuple, np.ma.MaskedArray)
_ISO_DATE = re.compile(r"\d{4}-\d\d")
_ISO_DATE_OR_YEAR = re.compile(r"\d{4}(-\d\d|$)")
_ISO_ZONE = re.compile(r"[T ].*(Z|[+-]\d\d(:?\d\d)?)$")


class Axis(Enum):
    """What x was in the second release, whose pickles of a NaN spline name it."""

    NUMBERS = "numbers"
    DATES = "dates"
    ZONED_DATES = "zoned dates"


def read(
    values: Any, name: str, local: datetime.tzinfo | None, takes_years: bool = False
) -> tuple[Array, bool, datetime.tzinfo | None]:
    """Numbers, dates or durations of any shape; whether they are dates; and their zone.

    A missing value is NaN. Text and objects that have no zone are in the `local` one. Aligned float64 is not copied.
    Text such as "2022" is a date only if it `takes_years`, since it could as well be a number or a label.
    """
    date_text = _ISO_DATE_OR_YEAR if takes_years else _ISO_DATE
    dtype = getattr(values, "dtype", None)
    if type(dtype).__name__ == "PeriodDtype":
        values = getattr(values, "dt", values).to_timestamp()
    zone = getattr(dtype, "tz", None) or _named_zone(getattr(dtype, "time_zone", None))
    try:
        values = _with_masks(values)
        array = np.asarray(values, f"datetime64[{values.dtype.unit}]" if hasattr(dtype, "tz") else None)
    except (TypeError, ValueError) as failure:
        raise ValueError(f"{name} is no array of numbers: {failure}") from None
    if array.dtype.kind == "O" or (array.dtype.kind == "U" and any(map(date_text.match, array.flat))):
        array, own = _from_objects(array, name, local, date_text)
        zone = zone or own
    if array.dtype.kind not in "biufmM":
        raise ValueError(f"{name} holds {array.dtype}, not real numbers")
    floats = _seconds(array) if array.dtype.kind in "mM" else np.require(array, np.float64, "A")
    if np.ma.is_masked(values):
        floats = np.where(np.ma.getmaskarray(values), np.nan, floats)
    return floats, array.dtype.kind == "M", zone


def reals(values: Any, name: str) -> Array:
    array, is_dates, _ = read(values, name, None)
    if is_dates:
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


def _named_zone(name: str | None) -> datetime.tzinfo | None:
    return None if name is None else datetime.timezone.utc if name == "UTC" else zoneinfo.ZoneInfo(name)


def _with_masks(values: Any) -> Any:
    """A list that holds masked arrays, as one masked array. NumPy would drop their masks."""
    if not isinstance(values, list | tuple) or not any(issubclass(kind, _NESTED) for kind in set(map(type, values))):
        return values
    parts = [_with_masks(part) for part in values]
    return np.ma.stack(parts) if any(isinstance(part, np.ma.MaskedArray) for part in parts) else values


def _known(value: Any, date_text: re.Pattern[str]) -> Any:
    """None for what is missing, and a date for a period or for ISO text."""
    # pandas' own types are known by name, so that it need not be imported.
    kind = type(value).__name__
    if kind in ("NAType", "NaTType") or (isinstance(value, float) and value != value):
        return None
    if isinstance(value, str) and value in ("", "NaT"):
        return None
    if isinstance(value, str) and date_text.match(value):
        with contextlib.suppress(ValueError):
            if _ISO_ZONE.search(value):
                return datetime.datetime.fromisoformat(value.replace("Z", "+00:00"))
            return np.datetime64(value, "us").item()
    return value.start_time if kind == "Period" else value


def _from_objects(
    objects: NDArray[Any], name: str, local: datetime.tzinfo | None, date_text: re.Pattern[str]
) -> tuple[NDArray[Any], datetime.tzinfo | None]:
    known, zone = [_known(value, date_text) for value in objects.flat], None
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
        if getattr(value, "nanosecond", 0) or getattr(value, "nanoseconds", 0):
            dtype = dtype.replace("[us]", "[ns]")
        if isinstance(value, datetime.date) and (getattr(value, "tzinfo", None) or local):
            zone = zone or getattr(value, "tzinfo", None)
            known[index] = _in_utc(value, local)
    # NumPy would read pandas' dates and durations only to the microsecond.
    known = [value.to_numpy() if hasattr(value, "to_numpy") else value for value in known]
    try:
        return np.array(known, dtype).reshape(objects.shape), zone
    except OverflowError:
        raise ValueError(f"{name} holds a number that is too large for float64") from None


def _in_utc(date: datetime.date, local: Any) -> datetime.datetime:
    time = date if isinstance(date, datetime.datetime) else datetime.datetime.combine(date, datetime.time())
    if time.tzinfo is None:
        # A zone of pytz gives the right offset only through its own method.
        time = local.localize(time) if hasattr(local, "localize") else time.replace(tzinfo=local)
    return time.astimezone(datetime.timezone.utc).replace(tzinfo=None)
