"""The options of a fit, in the command's words, and their plain form for the native module."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

import numpy as np

from . import _native
from ._arrays import Axis, flat, reals, single, whole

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
    norm: str
    space: str
    window: str | int
    gap: float
    budget: int | None
    time_limit: float | None
    smoothness: float
    longest_excursion: int | None
    noise: str | None
    outliers: bool
    shape: str | Sequence[str] | None
    min: float | None
    max: float | None
    pin: Pins | None
    pin_slope: Pins | None
    range: Stretch | None
    exclude: Iterable[Stretch] | None
    extrapolate: str
    nan_policy: NanPolicy
    threads: int | None


DEFAULTS: Plain = dict.fromkeys(Options.__annotations__) | {
    "norm": "l1",
    "space": "l1-interpolants",
    "window": "7-3",
    "gap": 1e-3,
    "smoothness": 1.0,
    "extrapolate": "error",
    "nan_policy": "raise",
    "threads": 0,
}
PILOT = ("smoothness", "longest_excursion", "noise", "outliers")
SELECTION = ("range", "exclude")
SHAPES = ("shape", "min", "max", "pin", "pin_slope")


def refuse(given: Mapping[str, Any], names: Iterable[str], what: str) -> None:
    for name in names:
        if given.get(name) is not None and given[name] is not False:
            raise ValueError(f"{what} does not take {name}")


def plain(given: Mapping[str, Any], axis: Axis, **more: Any) -> Plain:
    """It holds only numbers, words and arrays, and so can travel to a worker."""
    for name in given.keys() - DEFAULTS.keys():
        raise TypeError(f"there is no option {name!r}: the options are {', '.join(DEFAULTS)}")
    options = DEFAULTS | {name: value for name, value in given.items() if value is not None}
    options |= {"count": None, "stiffness": None, "band": None, "denoise": False} | more
    if sum(options[name] is not None for name in ("knots", "spacing", "max_error")) > 1:
        raise ValueError("give only one of knots, spacing and max_error")
    if options["max_error"] is not None:
        refuse(given, PILOT[:3], "a fit to max_error")
    if options["knots"] is not None and np.ndim(options["knots"]) == 0:
        options["count"], options["knots"] = whole(options["knots"], "knot count"), None
    elif options["knots"] is not None:
        options["knots"] = flat(axis.read(options["knots"], "knots"), "knots")
    if any(options[name] is not None for name in ("knots", "spacing", "max_error")):
        refuse(given, ["placement"], "a fit on given knots, a spacing or max_error")

    readers: dict[str, Any] = {
        **dict.fromkeys(("max_error", "gap", "smoothness", "min", "max", "stiffness", "band"), _number),
        **dict.fromkeys(("budget", "longest_excursion", "threads"), whole),
        **dict.fromkeys(("placement", "norm", "space", "window", "noise", "nan_policy", "extrapolate"), _word),
        **dict.fromkeys(("spacing", "period", "time_limit"), _length),
    }
    options |= {name: read(options[name], name) for name, read in readers.items() if options[name] is not None}
    shape = options["shape"] or []
    options["shape"] = shape.split(",") if isinstance(shape, str) else [str(word) for word in shape]
    options["outliers"] = bool(options["outliers"])
    options["range"] = None if options["range"] is None else _stretch(options["range"], "range", axis)
    excluded = () if options["exclude"] is None else options["exclude"]
    options["exclude"] = [_stretch(ends, "exclude", axis) for ends in excluded]
    return options | {name: _pins(options[name], name, axis) for name in ("pin", "pin_slope")}


def _number(value: Any, name: str) -> float:
    return single(reals(value, name), name)


def _word(value: Any, _: str) -> str:
    return str(value)


def _length(value: Any, name: str) -> float:
    return _native.parse_length(name, value if isinstance(value, str) else repr(_number(value, name)))


def _stretch(ends: Any, name: str, axis: Axis) -> tuple[float, float]:
    if np.shape(ends) != (2,):
        raise ValueError(f"invalid {name}: {ends!r} is not a pair (from, to)")
    start, end = (
        open_end if x is None else single(axis.read(x, name), name)
        for x, open_end in zip(ends, (-np.inf, np.inf), strict=True)
    )
    if not start <= end:
        raise ValueError(f"invalid {name}: {ends!r} is not in order")
    return start, end


def _pins(pins: Pins | None, name: str, axis: Axis) -> list[tuple[float, float]]:
    try:
        pairs = [] if pins is None else [(x, y) for x, y in (pins.items() if isinstance(pins, Mapping) else pins)]
    except (TypeError, ValueError):
        raise ValueError(f"{name} takes a mapping from x, or a list of pairs") from None
    return [(single(axis.read(x, name), name), _number(y, name)) for x, y in pairs]
