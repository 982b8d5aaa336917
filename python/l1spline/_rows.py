"""Results that have an entry for each of the caller's rows, in the caller's own container."""

from typing import Any, Literal, NamedTuple

from ._arrays import Array
from ._pickles import reduced


class Container(NamedTuple):
    """The kind of thing that y was. `index` is pandas' labels along x."""

    package: Literal["numpy", "pandas", "polars"] = "numpy"
    index: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(Container, self._asdict(), package="numpy", index=None)

    def series(self, values: Array, name: Any) -> Any:
        if self.package == "pandas":
            import pandas as pd

            return pd.Series(values, self.index, name=name)
        if self.package == "polars":
            import polars as pl

            return pl.Series("" if name is None else str(name), values)
        return values

    def frame(self, rows: Array, names: Any, axis: int) -> Any:
        """`rows` has one for each series. x runs along the frame's `axis`."""
        if self.package == "pandas":
            import pandas as pd

            frame = pd.DataFrame(rows.T, self.index, names)
            return frame.T if axis else frame
        import polars as pl

        return pl.DataFrame(rows.T, schema=[str(name) for name in names], orient="row")


class Rows(NamedTuple):
    """The points of one series, as they were given."""

    x: Array
    y: Array
    container: Container
    name: Any
    # The full turn, if y is an angle.
    angle: float | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(Rows, self._asdict(), name=str(self.name))


def container_of(y: Any, axis: int) -> tuple[Container, Any]:
    """The container, and the name of its one series, or the names of its several."""
    package, is_frame = type(y).__module__.partition(".")[0], hasattr(y, "columns")
    if hasattr(y, "iloc"):
        return Container("pandas", y.axes[axis]), y.axes[1 - axis] if is_frame else y.name
    if package == "polars" and axis == 0:
        return Container("polars"), y.columns if is_frame else y.name
    return Container(), None


def labels_along(y: Any, axis: int) -> Any:
    """What y itself holds as its x: pandas' index, or a DataArray's coordinate. None if it has neither."""
    if hasattr(y, "iloc"):
        labels = y.axes[axis]
    elif hasattr(y, "indexes") and hasattr(y, "dims"):
        dim = y.dims[axis]
        labels = y.indexes[dim] if dim in y.indexes else y[dim].to_index() if dim in y.coords else None
    else:
        return None
    if type(labels).__name__ == "CFTimeIndex":
        # A model's calendar may have days that real dates lack, so x is the time since the start.
        return labels - labels[0]
    return labels if labels is not None and labels.nlevels == 1 else None


def without_dates(x: Any, y: Any) -> tuple[Any, Any]:
    """x and y, with the one column of dates in a Polars frame as x. Polars has no index to hold it."""
    if type(y).__module__.partition(".")[0] != "polars" or not hasattr(y, "columns"):
        return x, y
    dated = [name for name, dtype in y.schema.items() if type(dtype).__name__ in ("Date", "Datetime")]
    if x is None and len(dated) == 1 < len(y.columns):
        return y[dated[0]], y.drop(dated)
    if dated:
        raise ValueError(f"the column {dated[-1]!r} of y holds dates, not real numbers: give dates as x, and drop them")
    return x, y
