"""The points of each partition, as sorted arrays on the workers, and what the client knows about them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from dask.delayed import delayed

from .. import _native
from .._arrays import Array, reals
from .._axis import NUMBERS, XAxis, places
from ._tables import Names, column, results

Columns = tuple[Array, Array, Array | None]


class Partition(NamedTuple):
    """`points` is the delayed `Columns`. The rest describes them."""

    number: int
    points: Any
    size: int
    first: float
    last: float


def survey(frame: Any, names: Names, omits_nan: bool) -> tuple[list[Partition], XAxis]:
    """The partitions that hold points, in the order of x, and what x is. It reads the data once, and checks it."""
    tables = names.narrowed(frame).to_delayed()
    points = [delayed(_load)(table, number, tuple(names), omits_nan) for number, table in enumerate(tables)]
    extents = results(delayed(_extent)(table, number, tuple(names), omits_nan) for number, table in enumerate(tables))
    found = [Partition(number, points[number], *extent[1:]) for number, extent in enumerate(extents) if extent]
    axis = next((extent[0] for extent in extents if extent), NUMBERS)
    found.sort(key=lambda partition: (partition.first, partition.last))
    for left, right in pairwise(found):
        if right.first < left.last:
            name = names.x or "index"
            advice = f"sort_values({name!r})" if name in frame.columns else f"reset_index().set_index({name!r})"
            unsorted = f"the frame is not sorted by {name!r}: partition {left.number} reaches x = "
            restart = f", and partition {right.number} starts at x = "
            overlap: list[str | float] = [unsorted, left.last, restart, right.first]
            raise ValueError(f"{axis.in_words(overlap)}. Sort it first, with frame.{advice}")
    return found, axis


def take(columns: Columns, start: int, end: int) -> Columns:
    """A copy, so that the whole partition can be freed."""
    x, y, weights = columns
    return x[start:end].copy(), y[start:end].copy(), None if weights is None else weights[start:end].copy()


def between(columns: Columns, low: float, high: float) -> Columns:
    return take(columns, int(columns[0].searchsorted(low)), int(columns[0].searchsorted(high, "right")))


def joined(pieces: Sequence[Columns]) -> Columns:
    x, y = (np.concatenate([np.empty(0), *(piece[part] for piece in pieces)]) for part in (0, 1))
    weights = [piece[2] for piece in pieces if piece[2] is not None]
    return x, y, np.concatenate(weights) if weights else None


def _load(table: Any, number: int, given: tuple[Any, ...], omits_nan: bool) -> Columns:
    names = Names(*given)
    try:
        x, y = places(column(table, names.x), "x")[0], reals(column(table, names.y), "y")
        weights = None if names.weights is None else reals(column(table, names.weights), "weights")
        _native.check_points((x, y, weights), omits_nan)
    except ValueError as failure:
        raise ValueError(f"partition {number}: {NUMBERS.explain(failure)}") from None
    counts = ~(np.isnan(x) | np.isnan(y)) & (True if weights is None else weights > 0)
    if counts.all() and (x[1:] >= x[:-1]).all():
        return x, y, weights
    rows = np.flatnonzero(counts)[np.argsort(x[counts])]
    return x[rows], y[rows], None if weights is None else weights[rows]


def _extent(table: Any, number: int, given: tuple[Any, ...], omits_nan: bool) -> tuple[XAxis, int, float, float] | None:
    x = _load(table, number, given, omits_nan)[0]
    return (places(column(table, given[0]), "x")[1], len(x), float(x[0]), float(x[-1])) if len(x) else None
