"""What x is: numbers, or dates that may have a zone. Inside, dates are seconds since 1970 in UTC."""

import datetime
import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np

from ._arrays import Array, read

_NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"
# In the library's messages, an x stands after one of these words, or is an end of a span in square brackets.
_WORDS_BEFORE_X = "x = ", "] = ", "pin: ", "is not above ", "comes after "
_X_IN_MESSAGE = re.compile(
    "|".join(rf"(?<={re.escape(words)}){_NUMBER}" for words in _WORDS_BEFORE_X)
    + rf"|(?<=\[){_NUMBER}(?=, {_NUMBER}\])|(?<=\d, ){_NUMBER}(?=\])"
)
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
        array, is_dates, _ = read(values, name, self.zone)
        if is_dates and not self.is_dates:
            raise ValueError(f"{name} holds dates, but the data's x are numbers")
        return array

    def in_words(self, message: str) -> str:
        """A message of the library, with its x as dates."""

        def date(found: re.Match[str]) -> str:
            seconds = float(found[0])
            shown = str(self.show(np.float64(seconds))) if abs(seconds) < _LATEST else found[0]
            return shown.removesuffix(".000000").removesuffix("T00:00:00")

        return _X_IN_MESSAGE.sub(date, message) if self.is_dates else message

    @contextmanager
    def explaining(self) -> Iterator[None]:
        try:
            yield
        except ValueError as failure:
            raise ValueError(self.in_words(str(failure))) from None

    def _in_zone(self, utc: datetime.datetime) -> datetime.datetime:
        return utc.replace(tzinfo=datetime.timezone.utc).astimezone(self.zone)


NUMBERS, DATES = XAxis(), XAxis(is_dates=True)


def places(values: Any, name: str) -> tuple[Array, XAxis]:
    """Numbers, dates or durations, and the axis that they make."""
    array, is_dates, zone = read(values, name, None)
    return array, XAxis(is_dates, zone is not None, zone)
