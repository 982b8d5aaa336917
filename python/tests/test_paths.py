"""Paths and angles."""

import pickle

import numpy as np
import pandas as pd
import pytest

import l1spline


def square(count=400):
    along = np.arange(count) * 4 / count
    return np.column_stack([np.interp(along, range(5), corners) for corners in ([0, 1, 1, 0, 0], [0, 0, 1, 1, 0])])


def test_an_outline_keeps_its_corners_and_its_container():
    points = square() + 0.01 * np.random.default_rng(0).normal(size=(400, 2))
    points[50, 0], points[90, 1] = 7, np.nan
    frame = pd.DataFrame(points, index=np.arange(400) + 5, columns=["east", "north"])
    with pytest.raises(ValueError, match="nan_policy"):
        l1spline.fit_path(frame)
    path = pickle.loads(pickle.dumps(l1spline.fit_path(frame, period=4, nan_policy="omit")))
    assert path.length == pytest.approx(4, abs=0.1) and path.outliers[50] and np.isnan(path.parameter[90])
    assert np.array_equal(path[0].knots, path[1].knots) and np.allclose(path(0.5), path(4.5))
    assert list(path.fitted.columns) == ["east", "north"] and path.fitted.index.equals(frame.index)
    assert np.nanmax(np.abs(path.fitted.to_numpy() - square())) < 0.05


def test_a_track_takes_dates_and_refuses_what_belongs_to_one_curve():
    times, line = pd.date_range("2024-01-01", periods=50, freq="s"), np.outer(np.arange(50), [2, 3, 6])
    path = l1spline.fit_path(line, times, knots=4)
    assert path.length == pytest.approx(49 * 7) and np.allclose(path(times[10]), [20, 30, 60])
    for points, options, message in [(line, {"min": 0}, "does not take"), (line[:, :1], {}, "two or more")]:
        with pytest.raises(ValueError, match=message):
            l1spline.fit_path(points, **options)


def test_angles_wrap_in_the_rows_and_not_in_the_spline():
    x = np.arange(200.0)
    y = (5 * x + 300) % 360
    y[60], y[100] = (y[60] + 179) % 360, np.nan
    spline = l1spline.fit(x, y, angle=360, fill=True)
    assert spline(199) - spline(0) == pytest.approx(995)
    assert np.allclose(spline.fitted[13:80], (5 * x[13:80] + 300) % 360) and spline.filled[100] == pytest.approx(80)
    assert spline.residuals[60] == pytest.approx(179) and np.nansum(np.abs(spline.residuals)) == pytest.approx(179)
