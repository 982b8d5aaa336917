"""Seasons, scales and missing values."""

import pickle

import numpy as np
import pandas as pd
import pytest

import l1spline
from l1spline.sklearn import L1SplineRegressor

X = np.arange(480.0)
TREND, SEASON = 20 + X / 100, 3 * np.sin(2 * np.pi * X / 24)
Y = TREND + SEASON + np.random.default_rng(0).normal(0, 0.5, len(X))


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--part trend", {"part": "trend"}),
        ("--part season --season 24", {"part": "season", "season": 24}),
        ("--season none", {"season": "none"}),
        ("--scale log", {"scale": "log"}),
    ],
)
def test_the_same_bits_as_the_command(command, flags, options):
    assert [l1spline.denoise(X, Y, **options).to_json()] == command(f"fit --denoise {flags}", X, Y)


def test_the_findings_hold_the_parts():
    spline = l1spline.denoise(X, Y)
    for found in (spline.findings, pickle.loads(pickle.dumps(spline)).findings):
        assert (found.period, found.periods, found.scale, found.filled) == (24, (24,), "linear", None)
        assert found.trend == pytest.approx(TREND, abs=0.2)
        # The plain mean at each phase would be off by this much on average.
        assert abs(found.season - SEASON).mean() < 0.8 * 0.5 / np.sqrt(20)
    assert "trend" in [line.get_label() for line in spline.plot(X, Y).lines]
    plain = l1spline.denoise(X, Y - SEASON).findings
    assert (plain.period, plain.trend) == (None, None)


def test_the_period_of_dates_is_a_timedelta():
    dates = pd.date_range("2024-03-01", periods=len(X), freq="h")
    for season in (None, "1d", pd.Timedelta(days=1)):
        assert l1spline.denoise(dates, Y, season=season).findings.period == np.timedelta64(1, "D")


def test_fill_predicts_what_is_missing_and_keeps_the_rest():
    short, long, beyond = np.r_[100:104], np.r_[200:240], np.r_[476:480]
    missing, y = np.r_[short, long, beyond], Y.copy()
    y[missing] = np.nan
    filled = l1spline.denoise(X, y, fill=True).findings.filled
    assert np.array_equal(np.delete(filled, missing), np.delete(Y, missing))
    assert filled[missing] == pytest.approx((TREND + SEASON)[missing], abs=0.5)
    limited = l1spline.denoise(X, y, fill=True, max_gap=10).findings.filled
    assert np.array_equal(np.flatnonzero(np.isnan(limited)), long)


def test_the_regressor_denoises_as_the_function_does():
    for options in ({}, {"part": "trend"}):
        model = L1SplineRegressor(denoise=True, **options).fit(X[:, None], Y)
        assert np.array_equal(model.predict(X[:, None]), l1spline.denoise(X, Y, **options)(X))


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"season": 400}, "less than two cycles"), ({"scale": "log-x"}, "positive"), ({"part": "rest"}, "trend, season")],
)
def test_what_does_not_suit_the_data_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        l1spline.denoise(X, Y, **options)
