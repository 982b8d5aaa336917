"""Warnings of input that is valid, but probably not what was meant."""

import sys
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np

from . import _native
from ._arrays import Array

# Dates are too fine if their usual step is below this many roundings of a float.
FEWEST_ROUNDINGS = 20
LENGTHS = ("spacing", "period", "season", "max_gap")

Job = Literal["fit", "parts", "function", "path", "interpolate", "interpolate_path"]


def warn(message: str) -> None:
    """The warning points at the caller's own line."""
    frame, level, package = sys._getframe(), 1, str(Path(__file__).parent)
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def warn_of_ignored(options: dict[str, Any], job: Job) -> None:
    for message in _native.ignored(options, job):
        warn(message)


def warn_of_rounded_dates(x: Array) -> None:
    some = np.unique(x[:10_000][np.isfinite(x[:10_000])])
    if len(some) > 1 and np.median(np.diff(some)) < FEWEST_ROUNDINGS * (rounding := np.spacing(abs(some).max())):
        warn(
            f"these dates are rounded to {1e9 * rounding:.0f} ns, which is much of the step between them: "
            "give x as the time since the first, x - x[0]"
        )


def warn_of_seconds(options: Mapping[str, Any], x: Array) -> None:
    """A length on dates that is a bare number counts seconds."""
    for name in LENGTHS:
        if isinstance(options.get(name), float) and (message := _native.seconds_warning(name, options[name], x)):
            warn(message)
