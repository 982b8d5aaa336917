"""Columns of a Dask DataFrame and of its partitions, by name."""

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

from dask.base import compute


class Names(NamedTuple):
    """An `x` of None is the index. The others are then absent."""

    x: Hashable
    y: Hashable | None
    weights: Hashable | None
    by: Any

    @classmethod
    def checked(cls, frame: Any, x: Hashable, y: Hashable | None, weights: Hashable | None, by: Any) -> "Names":
        if not hasattr(frame, "npartitions") or not hasattr(frame, "columns"):
            raise ValueError(f"the frame is a {type(frame).__name__}, not a Dask DataFrame")
        names = cls(x, y, weights, by)
        for name in names.wanted():
            if name not in frame.columns and name != frame.index.name:
                raise ValueError(
                    f"there is no column {name!r}: the frame has {list(frame.columns)}, and x=None is its index"
                )
        return names

    def keys(self) -> list[Hashable]:
        return [] if self.by is None else self.by if isinstance(self.by, list) else [self.by]

    def wanted(self) -> list[Hashable]:
        return [name for name in dict.fromkeys([self.x, self.y, self.weights, *self.keys()]) if name is not None]

    def narrowed(self, frame: Any) -> Any:
        """Only these columns, so that Dask reads no others."""
        return frame[[name for name in self.wanted() if name in frame.columns]]


def column(partition: Any, name: Hashable | None) -> Any:
    """The column of this name, or else the index."""
    return partition[name] if name is not None and name in partition.columns else partition.index


def results(tasks: Iterable[Any]) -> tuple[Any, ...]:
    """Computes delayed values. Culling the graph for each of them would take time quadratic in their number."""
    return tuple(compute(*tasks, optimize_graph=False))
