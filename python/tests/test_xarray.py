import numpy as np
import pandas as pd
import pytest
import xarray as xr

import l1spline
import l1spline.xarray

TIME = pd.date_range("2024-01-01", periods=30)
LINES = xr.DataArray(
    np.arange(30.0)[:, None, None] * np.arange(6).reshape(2, 3),
    {"time": TIME},
    ("time", "lat", "lon"),
    name="ndvi",
    attrs={"units": "1"},
)


def test_a_cube_loses_its_outliers_and_keeps_its_labels():
    cube = LINES.copy()
    cube[7], cube[12], cube[:, 0, 1] = 999, np.nan, np.nan
    with pytest.warns(UserWarning, match="1 of 6 series"):
        fitted = l1spline.xarray.fit(cube, dim="time", knots=2)
    xr.testing.assert_allclose(fitted, LINES.where(cube.notnull().any("time")), atol=1e-9)
    assert (fitted.name, fitted.attrs) == ("ndvi", {"units": "1"})


def test_chunks_stay_lazy_and_give_the_same_bits():
    cube = LINES + np.random.default_rng(0).normal(size=LINES.shape)
    lazy = l1spline.xarray.denoise(cube.chunk(time=10, lon=2))
    assert lazy.chunks is not None
    np.testing.assert_array_equal(lazy[:, 1, 2], l1spline.denoise(TIME, cube.values[:, 1, 2])(TIME))


def test_a_wrong_dimension_or_option_fails_at_once():
    with pytest.raises(ValueError, match="no dimension 'day'"):
        l1spline.xarray.fit(LINES, dim="day")
    with pytest.raises((TypeError, ValueError), match="knotts"):
        l1spline.xarray.fit(LINES.chunk(), knotts=2)
