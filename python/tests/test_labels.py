"""x is found in the labels of each kind of container, and dates keep their meaning."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import l1spline
import l1spline.xarray

ROWS = np.arange(50.0)
DAYS = pd.date_range("2021-12-01", periods=50)


def test_a_year_as_text_is_a_date():
    assert l1spline.fit(DAYS, ROWS, knots=2)("2022") == pytest.approx(31)
    assert l1spline.fit(DAYS, ROWS, knots=2, range=("2022", None)).values[0] == pytest.approx(31)


def test_a_datetime64_beside_a_zone_gets_a_warning():
    spline = l1spline.fit(pd.date_range("2024-01-01", periods=50, freq="h", tz="Asia/Tokyo"), ROWS, knots=2)
    assert spline("2024-01-02") == spline(pd.Timestamp("2024-01-02")) == pytest.approx(24)
    with pytest.warns(UserWarning, match="UTC"):
        assert spline(np.datetime64("2024-01-02")) == pytest.approx(33)


def test_the_date_column_of_a_polars_frame_is_x():
    (spline,) = l1spline.fit(pl.DataFrame({"day": DAYS.date.tolist(), "level": 2 * ROWS}), knots=2)
    assert spline("2021-12-08") == pytest.approx(14)


@pytest.mark.parametrize("method", [l1spline.fit, l1spline.denoise, l1spline.interpolate])
def test_the_coordinate_of_a_data_array_is_x(method):
    assert method(xr.DataArray(2 * ROWS, {"depth": 100 + 10 * ROWS})).knots[[0, -1]].tolist() == [100, 590]


def test_the_bounds_of_a_dataset_pass_through():
    bounds = np.column_stack([DAYS, DAYS + pd.Timedelta(days=1)])
    variables = {"level": ("time", 2 * ROWS), "time_bnds": (("time", "bnds"), bounds)}
    dataset = xr.Dataset(variables, {"time": ("time", DAYS, {"bounds": "time_bnds"})})
    smoothed = l1spline.xarray.fit(dataset, knots=2)
    assert smoothed["time_bnds"].identical(dataset["time_bnds"]) and np.allclose(smoothed["level"], 2 * ROWS, atol=1e-6)
