from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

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


