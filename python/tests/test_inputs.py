"""What the functions take, and what they refuse."""

import datetime
import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest

import l1spline

X, Y = np.arange(40), np.arange(40) ** 2 % 17


def unaligned(values):
    table = np.zeros(len(values), [("flag", "u1"), ("value", "f8")])
    table["value"] = values
    return table["value"]


@pytest.mark.parametrize(
    "form",
    [
        *(lambda values, dtype=dtype: values.astype(dtype) for dtype in ["u1", "i4", "f2", "f4", ">f8", "g", "O"]),
        np.ndarray.tolist,
        lambda values: np.repeat(values[::-1] * 1.0, 3)[::-3],
        unaligned,
        pd.Series,
        lambda values: pd.Series(values, dtype="Int64"),
        lambda values: pd.Series(values, dtype="float64[pyarrow]"),
        pl.Series,
    ],
)
def test_any_container_gives_the_same_fit(form):
    assert l1spline.fit(form(X), form(Y), knots=5).to_json() == l1spline.fit(1.0 * X, 1.0 * Y, knots=5).to_json()


@pytest.mark.parametrize(
    "form",
    [
        lambda days: days,
        lambda days: days.astype("datetime64[ns]"),
        np.ndarray.tolist,
        lambda days: days.astype("datetime64[us]").tolist(),
        lambda days: pd.Series(days).dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo"),
        lambda days: list(pd.DatetimeIndex(days, tz="UTC").tz_convert("Asia/Tokyo")),
        pl.Series,
        lambda days: pl.Series(days.astype("datetime64[ms]")).dt.replace_time_zone("UTC"),
    ],
)
def test_dates_are_seconds_in_fits_and_in_evaluation(form):
    days = np.datetime64("2024-01-01") + X
    spline = l1spline.fit(form(days), X - 10.5, knots=form(days[[0, 20, 39]]))
    assert spline.knots[0] == datetime.datetime(2024, 1, 1, tzinfo=datetime.timezone.utc).timestamp()
    assert spline(form(days)) == pytest.approx(X - 10.5)
    assert spline("2024-01-02", nu=1) == pytest.approx(1 / 86400)
    assert abs(pd.to_datetime(spline.roots()[0], utc=True) - pd.Timestamp("2024-01-11T12Z")) < pd.Timedelta("1ms")


@pytest.mark.parametrize(
    "y",
    [
        np.where(X == 7, np.nan, Y),
        [None if x == 7 else y for x, y in zip(X, Y, strict=True)],
        np.ma.masked_where(X == 7, Y),
        pd.Series(Y, dtype="Int64").mask(X == 7),
        pl.Series(Y).scatter(7, None),
    ],
)
def test_nan_policy(y):
    with pytest.raises(ValueError, match=r"y\[7\] is NaN"):
        l1spline.fit(X, y)
    omitted = l1spline.fit(X, y, nan_policy="omit")
    assert omitted.to_json() == l1spline.fit(X[X != 7], Y[X != 7]).to_json()
    assert len(omitted.findings.outliers) == len(X)
    assert np.isnan(l1spline.fit(X, y, nan_policy="propagate")([1, 2])).all()
    with pytest.raises(ValueError, match=r"x\[20\] is inf"):
        l1spline.fit(np.where(X == 20, np.inf, X), y, nan_policy="omit")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": Y[1:]}, "unequal lengths: y has 39"),
        ({"x": [], "y": []}, "fewer than two distinct x"),
        ({"y": Y + 1j}, "complex"),
        ({"y": ["a"] * 40}, "not real numbers"),
        ({"y": [1, "a", None] + [0] * 37}, r"y\[1\] is 'a'"),
        ({"y": [10**400] * 40}, "too large"),
        ({"x": X[None]}, "one dimension"),
        ({"y": np.zeros((40, 2, 2)), "axis": 3}, "no axis 3"),
        ({"y": np.c_[Y, np.where(X == 3, np.inf, Y)]}, r"series 1: y\[3\] is inf"),
        ({"axis": 1}, "no axis"),
        ({"weights": -X}, r"weights\[1\] is negative"),
        ({"weights": np.ones((2, 40))}, "weights has the shape"),
        ({"knots": -1}, "knot count"),
        ({"knots": 2.5}, "knot count"),
        ({"knots": 10**12}, "limit"),
        ({"knots": [0, 5]}, "outside the knots"),
        ({"knots": [0, 50, 40]}, "out of order"),
        ({"knots": 5, "spacing": 2}, "only one"),
        ({"knots": 5, "smoothness": 2}, "adaptive knots"),
        ({"spacing": 0}, "spacing"),
        ({"norm": "l7"}, "use l1"),
        ({"space": "cubic"}, "not one of"),
        ({"window": "wide"}, "use global"),
        ({"nan_policy": "drop"}, "nan_policy"),
        ({"extrapolate": "far"}, "extrapolat"),
        ({"min": 2, "max": 1}, "contradictory"),
        ({"pin": 3}, "pairs"),
        ({"gap": float("nan")}, "invalid gap"),
    ],
)
def test_bad_input_is_a_value_error(arguments, message):
    with pytest.raises(ValueError, match=message):
        l1spline.fit(**{"x": X, "y": Y} | arguments)


def test_many_series_are_each_fitted_as_alone():
    rows = np.random.default_rng(2).normal(size=(5, 40))
    rows[3, 8], weights = np.nan, 1.0 + np.arange(200).reshape(5, 40) % 7
    options = {"knots": 5, "nan_policy": "omit"}
    alone = [l1spline.fit(X, y, weights=w, **options) for y, w in zip(rows, weights, strict=True)]
    by_row = l1spline.fit(X, rows, weights=weights, axis=-1, **options)
    by_column = l1spline.fit(X, rows.T.copy(), weights=weights.T, **options)
    assert [one.to_json() for one in by_row] == [one.to_json() for one in by_column] == [s.to_json() for s in alone]
    assert np.array_equal(by_row(X), [one(X) for one in alone])
    assert np.array_equal(by_column(X), by_row(X).T)


def test_float64_is_not_copied():
    x = np.arange(200_000.0)
    tracemalloc.start()
    l1spline.fit(x, x, knots=3, norm="l2", space="hermite")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes / 10
