"""The curve's methods, against scipy and closed forms."""

import json
import math
import pickle
import re

import numpy as np
import pytest
from conftest import ROOT
from matplotlib.figure import Figure
from scipy.interpolate import CubicHermiteSpline, CubicSpline
from scipy.optimize import linprog
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import l1spline
from l1spline.sklearn import L1SplineRegressor


def test_calculus_agrees_with_scipy(series):
    spline, x = l1spline.fit(*series, knots=12, space="hermite"), series[0]
    reference = CubicHermiteSpline(spline.knots, spline.values, spline.slopes, extrapolate=False)
    for order in range(3):
        assert spline.derivative(order)(x.reshape(4, -1)) == pytest.approx(reference(x.reshape(4, -1), order))
    assert spline.to_ppoly()(x) == pytest.approx(reference(x))
    for rule in ("constant", "linear", "cubic"):
        ruled = l1spline.Spline(spline.knots, spline.values, spline.slopes, extrapolate=rule)
        assert ruled.to_ppoly()([-900, -1, 99, 900]) == pytest.approx(ruled([-900, -1, 99, 900]))
    assert spline.integrate(5, 200) == pytest.approx(reference.integrate(5, 200))
    assert spline.solve(0.5) == pytest.approx(reference.solve(0.5))
    assert [peak.x for peak in spline.extrema()[1:-1]] == pytest.approx(reference.derivative().roots())
    assert spline.report.objective == pytest.approx(abs(series[1] - reference(x)).sum())


def test_beyond_the_knots():
    line = l1spline.Spline([0, 1], [0, 2], [2, 2])
    with pytest.raises(ValueError, match="outside the spline's domain"):
        line(3)
    assert (line(3, extrapolate="constant"), line(3, extrapolate="linear")) == (2, 6)
    assert pickle.loads(pickle.dumps(l1spline.fit([0, 1], [0, 2], extrapolate="linear")))(3) == pytest.approx(6)


def test_it_pickles_and_opens_the_first_format(series):
    spline = l1spline.denoise(np.datetime64("2024-01-01") + np.arange(240), series[1], band=0.9)
    copy = pickle.loads(pickle.dumps(spline))
    assert (copy.to_json(), copy.findings.jumps) == (spline.to_json(), spline.findings.jumps)
    first = (ROOT / "tests/data/format-1.json").read_text()
    saved, opened = json.loads(first), l1spline.Spline.from_json(first)
    assert all(getattr(opened, part).tolist() == saved[part] for part in ("knots", "values", "slopes"))
    assert saved["report"].items() <= vars(opened.report).items()
    with pytest.raises(ValueError, match="damaged"):
        l1spline.Spline.from_json(spline.to_json()[:-9])


def test_the_plot_has_the_curve_and_the_findings(series):
    spline = l1spline.denoise(*series, band=0.95)
    axes = spline.plot(*series, ax=Figure().subplots(), label="curve")
    assert sorted(axes.get_legend_handles_labels()[1]) == ["band", "curve", "data", "outlier"]
    x, y = axes.lines[-1].get_data()
    assert np.array_equal(y, spline(x))


def test_a_function():
    # The best line for x² in L1 meets it at 1/4 and 3/4, and has the error 1/16.
    line = l1spline.fit_function(lambda x: x * x, knots=[0, 1])
    assert line.report.objective == pytest.approx(1 / 16, rel=1e-3)
    with pytest.raises(ZeroDivisionError):
        l1spline.fit_function(lambda x: 1 / x, (0, 1), knots=4)
    with pytest.raises(ValueError, match="the function is NaN"):
        l1spline.fit_function(lambda x: math.nan, (0, 1), knots=4)


def test_the_regressor_works_in_a_grid_search(series):
    model = make_pipeline(StandardScaler(), clone(L1SplineRegressor(window=5)))
    grid, folds = {"l1splineregressor__knots": [2, 20]}, KFold(3, shuffle=True, random_state=0)
    search = GridSearchCV(model, grid, cv=folds, scoring="neg_mean_absolute_error", error_score="raise")
    assert search.fit(series[0][:, None], series[1]).best_params_ == {"l1splineregressor__knots": 20}
    denoised = L1SplineRegressor(denoise=True).fit(series[0][:, None], series[1])
    assert np.array_equal(denoised.predict(series[0][:, None]), l1spline.denoise(*series)(series[0]))
    with pytest.raises(ValueError, match="one feature"):
        denoised.predict(np.ones((3, 2)))


def test_the_example_in_the_readme(capsys):
    code = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    exec(code, {})
    assert capsys.readouterr().out.strip() == code.rpartition("# ")[2].strip()


def test_periodic_splines_are_scipys(series):
    x, y = series
    knots, beyond = np.linspace(0, 50, 8), np.linspace(-130, 170, 99)
    through = l1spline.interpolate(knots[:-1], y[:7], norm="l2", period=50)
    assert through(beyond) == pytest.approx(CubicSpline(knots, [*y[:7], y[0]], bc_type="periodic")(beyond))

    basis = CubicSpline(knots, np.eye(7)[[*range(7), 0]], bc_type="periodic")
    best = np.linalg.lstsq(basis(x), y)[0]
    fit = l1spline.fit(x, y, knots=8, period=50, norm="l2", space="l2-interpolants", window="global")
    assert fit.report.status == "optimal"
    assert fit(beyond) == pytest.approx(basis(beyond) @ best)
    assert fit.to_ppoly()(beyond) == pytest.approx(fit(beyond))
    assert fit.integrate(-70, 333) == pytest.approx(basis.integrate(-70, 333) @ best)


def test_the_least_bending_within_a_tolerance_is_a_linear_programs(series):
    """The turns of the slope between 60 cuts of each interval add up to nearly its bending, and never more."""
    x, y = series[0][110:140], series[1][110:140]
    tolerance, cuts = np.linspace(0, 0.3, 30), np.unique(np.linspace(x[:-1], x[1:], 61))
    unit = np.eye(60)
    turns = np.diff(CubicHermiteSpline(x, unit[:30], unit[30:])(cuts, 1), axis=0)
    sizes = -np.eye(len(turns))
    bounds = [*zip(y - tolerance, y + tolerance, strict=True), *[(None, None)] * (30 + len(turns))]
    rows = np.block([[turns, sizes], [-turns, sizes]])
    least = linprog(np.r_[np.zeros(60), np.ones(len(turns))], rows, np.zeros(len(rows)), bounds=bounds).fun
    fit = l1spline.interpolate(x, y, tolerance=tolerance)
    assert fit.report.status == "optimal"
    assert (abs(fit(x) - y) <= tolerance).all()
    assert least * (1 - 1e-6) <= abs(np.diff(fit(np.linspace(x[0], x[-1], 10**5), 1))).sum() <= least * 1.001
