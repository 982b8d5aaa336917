"""Dates, zones and durations."""

import datetime
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import l1spline

DAILY = pd.Series(np.arange(29.0), pd.date_range("2024-01-01", periods=29))


def test_the_zone_is_kept():
    index = pd.date_range("2024-06-01", periods=200, freq="h", tz="America/New_York")
    line = l1spline.fit(pd.Series(np.arange(200.0) - 50, index), knots=2)
    assert line("2024-06-02 12:00") == pytest.approx(36 - 50)
    assert line("2024-06-02T16:00Z") == pytest.approx(36 - 50)
    assert line.roots()[0].round("s") == index[50]

    step = pd.Series(10.0 * (np.arange(200) >= 120) + np.random.default_rng(0).normal(0, 0.1, 200), index)
    (jump,) = l1spline.denoise(step).findings.jumps
    assert str(jump.end.tz) == "America/New_York" and step.loc[jump.end] == step.iloc[120]


@pytest.mark.parametrize(
    "index", [DAILY.index.to_period("D"), DAILY.index.strftime("%Y-%m-%d"), pd.Index(DAILY.index.date)]
)
def test_periods_text_and_objects_are_dates(index):
    spline = l1spline.fit(DAILY.set_axis(index), knots=2)
    assert spline("2024-01-11") == pytest.approx(10)
    assert np.isnan(spline(pd.NaT))


@pytest.mark.parametrize(
    "week",
    ["7D", "7d", "1W", "168h", "10080min", "604800000ms", pd.offsets.Day(7), pd.offsets.Week(), pd.Timedelta("7D")],
)
def test_durations_have_the_spellings_of_pandas(week):
    assert set(np.diff(l1spline.fit(DAILY, spacing=week).knots)) == {7 * 86_400}


def test_messages_show_dates():
    with pytest.raises(ValueError, match=r"x = 2025-01-01 .* \[2024-01-01, 2024-01-29\]"):
        l1spline.fit(DAILY, knots=2)("2025-01-01")
    with pytest.raises(ValueError, match=r"knots\[1\] = 2024-01-01 is not above 2024-01-29"):
        l1spline.fit(DAILY, knots=DAILY.index[[-1, 0]])
    with pytest.raises(ValueError, match=r"x\[1\] = 2024-01-01 repeats x\[0\]"):
        l1spline.interpolate(DAILY.index[[0, 0, 1]], [1, 2, 3])


def test_a_bare_number_below_the_step_is_warned_of():
    with pytest.warns(UserWarning, match="seconds"):
        l1spline.fit(DAILY, period=365, knots=4)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(l1spline.fit(DAILY, spacing=7 * 86_400).knots) == 5


def test_rounded_dates_are_warned_of():
    with pytest.warns(UserWarning, match="round"):
        l1spline.fit(pd.Series(np.arange(500.0), pd.date_range("2024-01-01", periods=500, freq="100ns")), knots=2)


def test_nan_among_date_objects_is_omitted():
    x = [datetime.date(2024, 1, 1), float("nan"), datetime.date(2024, 1, 3), datetime.date(2024, 1, 5)]
    assert l1spline.fit(x, [0, 99, 2, 4], knots=2, nan_policy="omit")("2024-01-02") == pytest.approx(1)


@pytest.mark.parametrize("rows", [slice(None), [0, 1, 5, 6, 20, 47]])
def test_a_plot_lies_on_that_of_pandas(rows):
    index = pd.date_range("2024-06-01", periods=48, freq="h", tz="America/New_York")
    series = pd.Series(np.arange(48.0), index).iloc[rows]
    axes = l1spline.fit(series, knots=2).plot(ax=series.plot(ax=Figure().subplots()))
    theirs, ours = (line.get_xydata()[[0, -1]] for line in axes.lines)
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-6)
