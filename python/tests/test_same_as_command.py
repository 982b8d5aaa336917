"""The same words give the same bits, and the same JSON."""

import csv
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import l1spline


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--knots 12", {"knots": 12}),
        ("--knots-at 0,50,130,131,300", {"knots": [0, 50, 130, 131, 300]}),
        ("--spacing 25 --window 5-3 --gap 0.1", {"spacing": 25, "window": "5-3", "gap": 0.1}),
        ("--knots 9 --placement quantile --window 3", {"knots": 9, "placement": "quantile", "window": 3}),
        ("--knots 14 --placement adaptive --budget 3", {"knots": 14, "placement": "adaptive", "budget": 3}),
        ("--knots 9 --norm l2 --space hermite", {"knots": 9, "norm": "l2", "space": "hermite"}),
        ("--knots 6 --norm huber:0.2 --window global", {"knots": 6, "norm": "huber:0.2", "window": "global"}),
        ("--max-error 0.25", {"max_error": 0.25}),
        ("--smoothness 2 --noise correlated", {"smoothness": 2, "noise": "correlated"}),
        ("--range 20, --exclude 50,60 --exclude 90,95", {"range": (20, None), "exclude": [(50, 60), (90, 95)]}),
        ("--knots 12 --time-limit 1e-9", {"knots": 12, "time_limit": 1e-9}),
        ("--period 60", {"period": 60}),
        ("--knots 7 --space five-knot", {"knots": 7, "space": "five-knot"}),
        ("--knots 7 --ends open", {"knots": 7, "ends": "open"}),
        ("--knots 7 --space interpolants:huber:0.5", {"knots": 7, "space": "interpolants:huber:0.5"}),
        ("--longest-excursion 0", {"longest_excursion": 0}),
        ("--knots 9 --shape increasing --min 0 --max 2", {"knots": 9, "shape": "increasing", "min": 0, "max": 2}),
        ("--knots 9 --pin 9=0 --pin-slope 99=0", {"knots": 9, "pin": {9: 0}, "pin_slope": [(99, 0)]}),
    ],
)
def test_fit(command, series, flags, options):
    assert [l1spline.fit(*series, **options).to_json()] == command(f"fit {flags}", *series)


def test_the_other_functions(command, series):
    weights = 1.0 + np.arange(240) % 3
    assert [l1spline.fit(*series, weights=weights).to_json()] == command("fit --weights w", *series, weights)
    assert [l1spline.denoise(*series).to_json()] == command("fit --denoise", *series)
    assert [l1spline.smooth(*series, 3, knots=20).to_json()] == command("fit --smooth 3 --knots 20", *series)
    assert [l1spline.interpolate(*series).to_json()] == command("interpolate", *series)
    near = l1spline.interpolate(*series, tolerance=weights / 9, period=250)
    assert [near.to_json()] == command("interpolate --tolerance w --period 250", *series, weights / 9)
    calm = l1spline.interpolate(*series, window=5, within_range=True, flattest=True)
    assert [calm.to_json()] == command("interpolate --window 5 --within-range --flattest", *series)
    expected = command("fit --knots 9 --norm quantile:0.1,0.9", *series)
    assert [one.to_json() for one in l1spline.fit(*series, knots=9, norm="quantile:0.1,0.9")] == expected
    assert [one.to_json() for one in l1spline.fit_quantiles(*series, [0.9, 0.1], knots=9)] == expected[::-1]


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--norm lp:1.5", {"norm": "lp:1.5"}),
        ("--ends open --repeats jump", {"ends": "open", "repeats": "jump"}),
        ("--scale log --repeats mean --pin-slope 2=0", {"scale": "log", "repeats": "mean", "pin_slope": {2: 0}}),
    ],
)
def test_exact_tables(command, flags, options):
    x, y = np.array([1, 2, 3, 3 if "repeats" in options else 4, 5, 7.0]), np.array([9, 5, 4, 6, 5.5, 5])
    assert [l1spline.interpolate(x, y, **options).to_json()] == command(f"interpolate {flags}", x, y)


def test_bands_and_gaps_are_saved(command, series):
    curve = l1spline.denoise(*series, band=0.9, prediction=0.8, max_gap=5)
    assert [curve.to_json()] == command("fit --denoise --band 0.9 --prediction 0.8 --max-gap 5 --format json", *series)
    opened, found = pickle.loads(pickle.dumps(curve)), curve.findings
    assert np.allclose(opened.band(series[0]), (found.lower, found.upper), atol=2e-3)
    assert np.allclose(opened.prediction(series[0]), (found.prediction_lower, found.prediction_upper), atol=5e-3)
    is_within = (found.prediction_lower < series[1]) & (series[1] < found.prediction_upper)
    assert is_within.mean() == pytest.approx(0.8, abs=0.06)


def test_windows_are_recorded(command, series):
    rows = list(csv.DictReader(command("fit --knots 14 --format windows", *series)))
    windows = l1spline.fit(*series, knots=14, record_windows=True).windows
    assert [(own.error, own.solves) for own in windows] == [(float(row["error"]), int(row["solves"])) for row in rows]
    assert [own.spline.slopes.tolist() for own in windows] == [json.loads(row["slopes"]) for row in rows]


def test_findings(command, series):
    found = l1spline.denoise(*series, band=0.9).findings
    table = np.genfromtxt(command("fit --denoise --band 0.9 --outliers", *series), delimiter=",", names=True)
    for name, own in [("lower", found.lower), ("upper", found.upper), ("outlier", found.outliers)]:
        assert np.array_equal(table[name], own)
    assert [(jump.start < 130 < jump.end, round(jump.size)) for jump in found.jumps] == [(True, 2)]
    assert found.noise_level == pytest.approx(0.1, rel=0.2)
    assert l1spline.fit(*series, knots=5).findings is None
    assert np.array_equal(l1spline.fit(*series, knots=5, outliers=True).findings.outliers, found.outliers)


@pytest.mark.parametrize(("step", "zone"), [("D", None), ("h", None), ("h", "Europe/Berlin"), ("250ms", None)])
def test_dates(command, series, step, zone):
    dates = pd.date_range("2024-03-28", periods=240, freq=step, tz=zone)
    texts = [date.isoformat() for date in dates]
    for flags, options in [("--knots 8", {"knots": 8}), ("--spacing 2d", {"spacing": pd.Timedelta(days=2)})]:
        assert [l1spline.fit(dates, series[1], **options).to_json()] == command(f"fit {flags}", texts, series[1])


def test_a_stream_gives_the_batch_fit(series):
    (x, y), stream = series, l1spline.Stream(spacing=10)
    stretches = [stream.push(x[start : start + 7], y[start : start + 7]) for start in range(0, 119, 7)]
    with pytest.raises(ValueError, match=r"sorted: x\[119\]"):
        stream.push(0, 0)
    stretches = [stretch for stretch in [*stretches, stream.push(x[119:], y[119:]), stream.finish()] if stretch]
    whole = l1spline.fit(x, y, spacing=10)
    assert len(stretches) > 2
    assert np.array_equal(np.concatenate([stretch.slopes[1:] for stretch in stretches]), whole.slopes[1:])
    assert stretches[-1].report == whole.report
    with pytest.raises(ValueError, match="ended"):
        stream.push(999, 0)
