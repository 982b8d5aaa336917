"""The package as pandas, Polars and scipy users write it."""

import pickle
import typing

import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import l1spline
from l1spline.sklearn import L1SplineRegressor

# A line with one outlier and one missing value. On two knots, its L1 fit is the line.
LINE = 2.0 * np.arange(9)
SPOILT = np.array([0, 2, 4, 50, 8, np.nan, 12, 14, 16])
RESIDUALS = [0, 0, 0, 44, 0, np.nan, 0, 0, 0]


@pytest.mark.parametrize(
    "index", [pd.RangeIndex(9), pd.date_range("2024-01-01", periods=9, name="day"), pd.Index(list("abcdefghi"))]
)
def test_a_series_alone_comes_back_as_a_series(index):
    spline = l1spline.fit(pd.Series(SPOILT, index, name="flow"), knots=2, nan_policy="omit")
    for name, expected in {"fitted": LINE, "residuals": RESIDUALS, "filled": np.where(LINE == 6, 50.0, LINE)}.items():
        pd.testing.assert_series_equal(getattr(spline, name), pd.Series(expected, index, name="flow"), atol=1e-9)


def test_the_index_is_x_in_any_order():
    x = [8.0, 0.0, 1.0, 20.0, 3.0]
    spline = l1spline.fit(pd.Series([3 * at for at in x], x), knots=2)
    assert spline(10) == pytest.approx(30)
    assert_allclose(spline.fitted.to_numpy(), [24, 0, 3, 60, 9], atol=1e-9)


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
def test_a_frame_comes_back_as_a_frame(make):
    fitted = l1spline.fit(make({"up": SPOILT, "down": -SPOILT}), knots=2, nan_policy="omit").fitted
    assert type(fitted) is make and list(fitted.columns) == ["up", "down"]
    assert_allclose(fitted.to_numpy(), np.stack([LINE, -LINE], 1), atol=1e-9)


@pytest.mark.parametrize("make", [np.array, lambda values: pl.Series("flow", values)])
def test_without_an_index_x_is_the_row_number(make):
    residuals = l1spline.fit(make(SPOILT), knots=2, nan_policy="omit").residuals
    assert type(residuals) is type(make(SPOILT))
    assert_allclose(np.asarray(residuals), RESIDUALS, atol=1e-9)


def test_trend_and_season_cover_omitted_rows():
    x = np.arange(240)
    season = 4 * np.sin(2 * np.pi * x / 12)
    y = pd.Series(0.1 * x + season + np.random.default_rng(0).normal(0, 0.1, 240), name="sales")
    y[[50, 111]] = np.nan
    spline = l1spline.denoise(y, nan_policy="omit")
    assert spline.trend.name == spline.season.name == "sales"
    assert_allclose(spline.trend, 0.1 * x, atol=0.15)
    assert_allclose(spline.season, season, atol=0.15)
    assert_allclose(spline.filled[[50, 111]], (0.1 * x + season)[[50, 111]], atol=0.15)


def test_a_pickle_keeps_the_rows_and_the_rule():
    series = pd.Series(LINE, pd.date_range("2024-01-01", periods=9, tz="Asia/Tokyo"))
    spline = pickle.loads(pickle.dumps(l1spline.fit(series, knots=2, extrapolate="nan")))
    pd.testing.assert_series_equal(spline.fitted, series, atol=1e-9)
    assert np.isnan(spline("2030-01-01")) and spline("2024-01-02") == pytest.approx(2)


def test_nan_and_the_rules_of_scipy():
    line = l1spline.Spline([0, 1], [0, 1], [1, 1])
    assert_allclose(line([0.5, np.nan]), [0.5, np.nan])
    for rule, beyond in [("nan", np.nan), (False, np.nan), (True, 2)]:
        assert_allclose(line([0.5, 2], extrapolate=rule), [0.5, beyond])
        assert_allclose(line.integrate(0, 2, extrapolate=rule), beyond)
    assert np.isnan(line.integrate(np.nan, 1))
    with pytest.raises(ValueError, match="nan_policy"):
        l1spline.fit(SPOILT)


def test_the_antiderivative_is_that_of_scipy():
    spline, at = l1spline.interpolate([0, 1, 3, 4], [1, -2, 5, 0]), [[3.5, 0], [1, 2.2]]
    assert_allclose(spline.antiderivative()(at), spline.to_ppoly().antiderivative()(at), atol=1e-12)


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_y_has_any_number_of_dimensions(axis):
    lines = np.arange(6.0).reshape(2, 3, 1) * np.arange(5)
    y = np.moveaxis(lines, 2, axis)
    splines = l1spline.fit(y, axis=axis, knots=2)
    assert_allclose(splines.fitted, y, atol=1e-9)
    assert_allclose(splines([1, 4]), np.take(y, [1, 4], axis), atol=1e-9)
    assert_allclose(splines[1:](2), lines[1:, :, 2], atol=1e-9)
    assert_allclose(splines[:, 2](3), lines[:, 2, 3], atol=1e-9)
    assert splines[1, 2](1) == pytest.approx(5)


def test_an_empty_series_of_a_batch_is_nan_with_one_warning():
    y = np.stack([SPOILT, np.full(9, np.nan), np.full(9, np.nan)])
    with pytest.warns(UserWarning, match="2 of 3 series") as caught:
        fitted = l1spline.fit(y, axis=1, knots=2, nan_policy="omit").fitted
    assert len(caught) == 1
    assert_allclose(fitted, [LINE, y[1], y[2]], atol=1e-9)


def test_masks_hold_in_a_list_of_rows_and_in_the_regressor():
    masked = np.ma.masked_greater(np.where(LINE == 6, 1e36, LINE), 1e30)
    splines = l1spline.fit([masked, masked], axis=1, knots=2, norm="l2", nan_policy="omit")
    assert_allclose(splines.fitted, [LINE, LINE], atol=1e-9)
    with pytest.raises(ValueError, match="NaN"):
        L1SplineRegressor(knots=2).fit(masked[:, None], LINE)


def test_the_regressor_keeps_the_name_of_its_feature():
    regressor = L1SplineRegressor(knots=2).fit(pd.DataFrame({"dose": np.arange(9)}), LINE)
    assert_array_equal(regressor.feature_names_in_, ["dose"])


@pytest.mark.parametrize("name", ["fit", "denoise", "smooth", "interpolate", "fit_quantiles", "fit_function"])
def test_type_hints_resolve(name):
    assert "return" in typing.get_type_hints(getattr(l1spline, name))


def test_a_periodic_plot_folds_the_data_onto_the_curve():
    x = np.arange(120.0)
    y = np.sin(2 * np.pi * x / 12)
    axes = l1spline.fit(x, y, period=12, knots=7).plot(x, y, ax=Figure().subplots())
    for line in axes.lines:
        assert 0 <= line.get_xdata().min() and 11 <= line.get_xdata().max() <= 12
        assert_allclose(line.get_ydata(), np.sin(2 * np.pi * line.get_xdata() / 12), atol=0.1)
    assert len(axes.lines) == 2
