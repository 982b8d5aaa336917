"""The options of a fit, in the command's words, and their plain form for the native module."""

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Literal, TypedDict

import numpy as np

from . import _native
from ._arrays import Array, flat, reals, single, whole
from ._axis import XAxis

NanPolicy = Literal["raise", "omit", "propagate"]
Pins = Mapping[Any, float] | Iterable[tuple[Any, float]]
Stretch = tuple[Any, Any]
Plain = dict[str, Any]


class Options(TypedDict, total=False):
    """`l1spline.fit` describes each."""

    knots: Any
    spacing: Any
    max_error: float | None
    placement: str | None
    period: Any
    angle: float | None
    norm: str
    space: str
    window: str | int
    gap: float
    budget: int | None
    time_limit: float | None
    smoothness: float
    longest_excursion: int | None
    noise: str | None
    baseline: bool | str | None
    errors: Any
    season: Any
    scale: str | None
    part: str | None
    fill: bool
    max_gap: Any
    outliers: bool
    shape: str | Sequence[str] | None
    min: float | None
    max: float | None
    pin: Pins | None
    pin_slope: Pins | None
    range: Stretch | None
    exclude: Iterable[Stretch] | None
    extrapolate: str | bool
    nan_policy: NanPolicy
    threads: int | None


def plain(given: Mapping[str, Any], axis: XAxis, **more: Any) -> Plain:
    """The options that were given, as numbers, words and arrays, so that they can travel to a worker.

    `more` are those that only some functions take. The defaults and the clashes are the native library's.
    """
    for name in given.keys() - Options.__annotations__.keys():
        raise TypeError(f"there is no option {name!r}: the options are {', '.join(Options.__annotations__)}")
    readers: dict[str, Callable[[Any, str], Any]] = {
        **dict.fromkeys([*given, *more], _word),
        **dict.fromkeys(("max_error", "gap", "smoothness", "min", "max", "smooth", "band", "angle"), _number),
        **dict.fromkeys(("budget", "longest_excursion", "threads"), whole),
        **dict.fromkeys(("spacing", "period", "season", "max_gap", "time_limit"), _length),
        **dict.fromkeys(("outliers", "fill", "denoise", "within_range", "flattest"), _flag),
        **dict.fromkeys(("pin", "pin_slope"), partial(_pins, axis=axis)),
        "knots": partial(_knots, axis=axis),
        "shape": _shapes,
        **dict.fromkeys(("baseline", "extrapolate"), _word_or_flag),
        "errors": _errors,
        "range": lambda ends, name: [_stretch(ends, name, axis)],
        "exclude": lambda stretches, name: [_stretch(ends, name, axis) for ends in stretches],
    }
    options = {name: readers[name](value, name) for name, value in {**given, **more}.items() if value is not None}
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


def _shapes(shapes: Any, _: str) -> str:
    return shapes if isinstance(shapes, str) else ",".join(map(str, shapes or ()))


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


def with_nan_advice(message: str) -> str:
    """An error's message, which names the option that helps if the cause is a NaN."""
    return message + ': nan_policy="omit" leaves such points out' if "is NaN" in message else message
