"""What x is: numbers, or dates that may have a zone. Inside, dates are seconds since 1970 in UTC."""

import datetime
import zoneinfo
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np

from ._arrays import Array, read
from ._warnings import warn

# Years beyond 9999 cannot be shown.
_LATEST = 2.5e11


class XAxis(NamedTuple):
    """`is_zoned` with no `zone` is UTC as a saved spline has it, whose dates are shown without one."""

    is_dates: bool = False
    is_zoned: bool = False
    zone: datetime.tzinfo | None = None

    def show(self, x: Any) -> Any:
        """Seconds as this axis' own values. With a zone, those are pandas' dates if it is installed."""
        if not self.is_dates:
            return x
        whole = np.floor(x)
        times = (whole.astype(np.int64) * 10**6 + np.round((x - whole) * 1e6).astype(np.int64)).astype("datetime64[us]")
        if self.zone is None:
            return times
        if find_spec("pandas"):
            import pandas as pd

            return pd.to_datetime(times, utc=True).tz_convert(self.zone)
        return np.frompyfunc(self._in_zone, 1, 1)(times.astype(object))

    def read(self, values: Any, name: str) -> Array:
        """Places on this axis. Numbers always do. Text and `datetime`s without a zone of their own take the axis'."""
        array, is_dates, zone = read(values, name, self.zone, takes_years=self.is_dates)
        if is_dates and not self.is_dates:
            raise ValueError(f"{name} holds dates, but the data's x are numbers")
        if is_dates and zone is None and self._is_off_utc() and _holds_datetime64(values):
            warn(f"{name} holds datetime64 with no zone, which is read as UTC, not as {self.zone}: give it a zone")
        return array

    def in_words(self, parts: Iterable[str | float]) -> str:
        """A message from its parts, of which the numbers are x."""
        return "".join(part if isinstance(part, str) else self._written(part) for part in parts)

    def explain(self, failure: ValueError) -> str:
        """The failure's message, with dates for x. If its cause is a NaN, it names the option that helps."""
        message = self._message(failure)
        return message + ': nan_policy="omit" leaves such points out' if getattr(failure, "is_nan", False) else message

    @contextmanager
    def explaining(self) -> Iterator[None]:
        try:
            yield
        except ValueError as failure:
            raise ValueError(self._message(failure)) from None

    def __reduce__(self) -> tuple[Any, ...]:
        # A zone of pytz would need that package, which comes and goes with pandas.
        key = getattr(self.zone, "zone", None)
        return XAxis, (self.is_dates, self.is_zoned, zoneinfo.ZoneInfo(key) if key else self.zone)

    def _message(self, failure: ValueError) -> str:
        return self.in_words(failure.parts) if self.is_dates and hasattr(failure, "parts") else str(failure)

    def _written(self, x: float) -> str:
        if not (self.is_dates and abs(x) < _LATEST):
            return str(x)
        return str(self.show(np.float64(x))).removesuffix(".000000").removesuffix("T00:00:00")

    def _is_off_utc(self) -> bool:
        # A zone whose offset varies has none without a date.
        return self.zone is not None and self.zone.utcoffset(None) != datetime.timedelta(0)

    def _in_zone(self, utc: datetime.datetime) -> datetime.datetime:
        return utc.replace(tzinfo=datetime.timezone.utc).astimezone(self.zone)


def _holds_datetime64(values: Any) -> bool:
    array = np.asarray(values)
    return array.dtype.kind == "M" or (array.dtype.kind == "O" and np.datetime64 in set(map(type, array.flat)))


NUMBERS, DATES = XAxis(), XAxis(is_dates=True)


def places(values: Any, name: str) -> tuple[Array, XAxis]:
    """Numbers, dates or durations, and the axis that they make."""
    array, is_dates, zone = read(values, name, None)
    return array, XAxis(is_dates, zone is not None, zone)
