"""The options of a fit, in the command's words, and their plain form for the native module."""

import datetime
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from . import _native
from ._arrays import Array, flat, reals, single, whole
from ._axis import XAxis
from ._keywords import Pins
from ._table import KEYWORDS, TABLE

Plain = dict[str, Any]
NAMES = [*(option.name for option in KEYWORDS), "extrapolate", "threads"]


def plain(given: Mapping[str, Any], axis: XAxis, **more: Any) -> Plain:
    """The options that were given, as numbers, words and arrays, so that they can travel to a worker.

    `more` are those that only some functions take. The defaults and the clashes are the native library's.
    """
    for name in given.keys() - NAMES:
        raise TypeError(f"there is no option {name!r}: the options are {', '.join(NAMES)}")
    by_kind: dict[str, Callable[[Any, str], Any]] = {
        "Flag": _flag,
        "Number": _number,
        "Count": whole,
        "Length": _length,
        "Word": _word,
        "Words": _words,
        "FlagOrWord": _word_or_flag,
        "Knots": partial(_knots, axis=axis),
        "Points": partial(_pins, axis=axis),
        "Interval": lambda ends, name: [_stretch(ends, name, axis)],
        "Intervals": lambda stretches, name: [_stretch(ends, name, axis) for ends in stretches],
    }
    by_name: dict[str, Callable[[Any, str], Any]] = {"errors": _errors, "extrapolate": _word_or_flag, "threads": whole}
    values = {name: value for name, value in {**given, **more}.items() if value is not None}
    options = {name: (by_name.get(name) or by_kind[TABLE[name].kind])(value, name) for name, value in values.items()}
    return {name: value for name, value in options.items() if name != "shape" or value}


def weights_or_errors(weights: Any, given: Mapping[str, Any]) -> tuple[Any, Mapping[str, Any]]:
    """Standard errors travel as the weights, with an option that says so."""
    if given.get("errors") is None:
        return weights, given
    if weights is not None:
        raise ValueError("give `weights` or `errors`, not both")
    return reals(given["errors"], "errors"), {**given, "errors": True}


def _knots(knots: Any, name: str, axis: XAxis) -> int | Array:
    return whole(knots, "knot count") if np.ndim(knots) == 0 else flat(axis.read(knots, name), name)


def _number(value: Any, name: str) -> float:
    return single(reals(value, name), name)


def _flag(value: Any, _: str) -> bool:
    return bool(value)


def _word_or_flag(value: Any, _: str) -> str | bool:
    return bool(value) if isinstance(value, bool | np.bool_) else str(value)


def _errors(value: Any, _: str) -> bool:
    if value is not True:
        raise ValueError("only a fit of whole arrays takes `errors`: give weights of 1 / errors here")
    return True


def _word(value: Any, _: str) -> str:
    return str(value)


def _words(words: Any, _: str) -> str:
    return words if isinstance(words, str) else ",".join(map(str, words or ()))


def _length(value: Any, name: str) -> float | str:
    """A bare number stays one. Whatever has a unit becomes a word."""
    if hasattr(value, "freqstr") and hasattr(value, "kwds"):
        # A pandas offset. The day that it is anchored to says nothing of its length.
        if type(value).__name__ != "DateOffset":
            return str(value.freqstr).partition("-")[0]
        parts = (_native.parse_length(f"{count} {unit}") for unit, count in (value.kwds or {"days": 1}).items())
        return f"{value.n * sum(parts)!r}s"
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return f"{_number(value, name)!r}s"
    return value if isinstance(value, str) else _number(value, name)


def _stretch(ends: Any, name: str, axis: XAxis) -> tuple[float, float]:
    if np.shape(ends) != (2,):
        raise ValueError(f"invalid {name}: {ends!r} is not a pair (from, to)")
    start, end = (
        open_end if x is None else single(axis.read(x, name), name)
        for x, open_end in zip(ends, (-np.inf, np.inf), strict=True)
    )
    return start, end


def _pins(pins: Pins, name: str, axis: XAxis) -> list[tuple[float, float]]:
    try:
        pairs = [(x, y) for x, y in (pins.items() if isinstance(pins, Mapping) else pins)]
    except (TypeError, ValueError):
        raise ValueError(f"{name} takes a mapping from x, or a list of pairs") from None
    return [(single(axis.read(x, name), name), _number(y, name)) for x, y in pairs]
