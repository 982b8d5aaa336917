"""Results that have an entry for each of the caller's rows, in the caller's own container."""

from typing import Any, Literal, NamedTuple

from ._arrays import Array


class Container(NamedTuple):
    """The kind of thing that y was. `index` is pandas' labels along x."""

    package: Literal["numpy", "pandas", "polars"] = "numpy"
    index: Any = None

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


def container_of(y: Any, axis: int) -> tuple[Container, Any]:
    """The container, and the name of its one series, or the names of its several."""
    package, is_frame = type(y).__module__.partition(".")[0], hasattr(y, "columns")
    if hasattr(y, "iloc"):
        return Container("pandas", y.axes[axis]), y.axes[1 - axis] if is_frame else y.name
    if package == "polars" and axis == 0:
        return Container("polars"), y.columns if is_frame else y.name
    return Container(), None
