"""The types of a fit's keywords. python/write_keywords.py writes this file from the option table."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

NanPolicy = Literal["raise", "omit", "propagate"]
Pins = Mapping[Any, float] | Iterable[tuple[Any, float]]
Stretch = tuple[Any, Any]


class Options(TypedDict, total=False):
    """`help(l1spline.fit)` describes each."""

    extrapolate: str | bool
    threads: int | None
    knots: Any
    placement: str | None
    spacing: Any
    max_error: float | None
    period: Any
    angle: float | None
    norm: str | None
    space: str | None
    ends: str | None
    window: str | int | None
    gap: float | None
    budget: int | None
    time_limit: Any
    record_windows: bool
    baseline: bool | str | None
    smoothness: float | None
    longest_excursion: int | None
    noise: str | None
    season: Any
    scale: str | None
    part: str | None
    fill: bool
    max_gap: Any
    errors: Any
    outliers: bool
    shape: str | Sequence[str] | None
    min: float | None
    max: float | None
    pin: Pins | None
    pin_slope: Pins | None
    range: Stretch | None
    exclude: Iterable[Stretch] | None
    nan_policy: NanPolicy
