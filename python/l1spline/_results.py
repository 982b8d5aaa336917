"""What comes with a curve: its report, and what the pilot found."""

import json
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Array
from ._axis import XAxis
from ._pickles import plain_date, reduced


class Criterion(NamedTuple):
    """What interpolation or smoothing minimised, and a proven bound on its least value."""

    value: float
    lower_bound: float | None


@dataclass(frozen=True)
class Report:
    """The error on all the data, and what is proven about it.

    The status is "optimal" only if a bound proves every window's error to be within the gap of the least possible.
    `lower_bound` is about the whole curve, so only a global fit has one. `is_outside_space` marks the rare curve
    that keeps its shape only by bending more than an L1 interpolant would.
    """

    objective: float
    lower_bound: float | None
    status: Literal["optimal", "unproven", "budget"]
    windows: int
    optimal_windows: int
    solves: int
    criterion: Criterion | None = None
    is_outside_space: bool = False


class Jump(NamedTuple):
    """The last x before a jump, the first after it, and how far the curve rises."""

    start: Any
    end: Any
    size: float

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(Jump, self._asdict(), start=plain_date(self.start), end=plain_date(self.end))


class Change(NamedTuple):
    """A jump of the level or a kink of the slope, between two x, and how far that level or slope rises."""

    kind: Literal["jump", "kink"]
    start: Any
    end: Any
    size: float

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(Change, self._asdict(), start=plain_date(self.start), end=plain_date(self.end))


class Window(NamedTuple):
    """How one window of a fit ended. `spline` is its own curve on all its knots, and `kept` are the knots that it kept.

    `error` is that curve's on the window's own points, and `lower_bound` is a proven bound on the least such error.
    """

    spline: Any
    kept: Array
    status: Literal["optimal", "unproven", "budget"]
    error: float
    lower_bound: float | None
    solves: int


class Extremum(NamedTuple):
    """A local minimum or maximum. If it is flat, it lasts from `x` to `end`."""

    x: Any
    end: Any
    value: float
    kind: Literal["minimum", "maximum"]


@dataclass(frozen=True, eq=False)
class Findings:
    """What the statistical model behind adaptive knots found. The arrays have an entry for each point as given.

    `lower` and `upper` are the confidence band, if `denoise` was asked for one. They are NaN at an omitted point,
    unless it is filled. `prediction_lower` and `prediction_upper` are the same for `prediction`.

    `periods` are those with which the data repeats, the shortest first; for dates they are timedeltas. If there is
    one, `trend` and `season` add up to the model's curve, and `part="trend"` or `part="season"` gives either as a
    spline. `knots_follow_season` is False if a cycle has so few points that `fit` gave the trend alone.

    `scale` is the one on which the data was modelled, and `law` is "continuous", "counts" or "binary". `changes` are
    the jumps and the kinks together. `filled` is y with its NaNs predicted, if it had any or `fill` asked.
    `plain_rival` is "constant" or "line" if that predicts the points about as well as the curve.
    """

    noise_level: float
    noise_correlation: float
    jumps: list[Jump]
    outliers: NDArray[np.bool_]
    lower: Array | None
    upper: Array | None
    # Findings that an earlier release pickled take these defaults.
    periods: tuple[Any, ...] = ()
    knots_follow_season: bool = True
    scale: str = "linear"
    trend: Array | None = None
    season: Array | None = None
    filled: Array | None = None
    law: str = "continuous"
    changes: tuple[Change, ...] = ()
    plain_rival: str | None = None
    prediction_lower: Array | None = None
    prediction_upper: Array | None = None

    @property
    def period(self) -> Any:
        """The shortest of the `periods`, or None."""
        return self.periods[0] if self.periods else None


def report_of(curve: _native.Curve) -> Report | None:
    if (text := curve.report_json()) is None:
        return None
    fields = json.loads(text)
    criterion = fields.pop("criterion", None)
    return Report(**fields, criterion=criterion and Criterion(**criterion))


def findings_of(found: _native.Findings, axis: XAxis) -> Findings:
    naive = axis._replace(zone=None)
    jumps = [Jump(axis.show(start), axis.show(end), size) for start, end, size in found.jumps]
    lower, upper = found.band() or (None, None)
    prediction_lower, prediction_upper = found.prediction() or (None, None)
    trend, season = found.trend_and_season() or (None, None)
    return Findings(
        found.noise_level,
        found.noise_correlation,
        jumps,
        found.outliers(),
        lower,
        upper,
        periods=tuple(naive.show(period) - naive.show(0.0) for period in found.periods),
        knots_follow_season=found.knots_follow_season,
        scale=found.scale,
        trend=trend,
        season=season,
        filled=found.filled(),
        law=found.law,
        plain_rival=found.plain_rival,
        prediction_lower=prediction_lower,
        prediction_upper=prediction_upper,
        changes=tuple(
            Change("jump" if is_jump else "kink", axis.show(start), axis.show(end), size)
            for is_jump, start, end, size in found.changes
        ),
    )
