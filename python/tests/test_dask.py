"""Fits in parts, on a real cluster of local processes, against the fit on one machine."""

import os
from itertools import pairwise

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client

import l1spline
import l1spline.dask


@pytest.fixture(scope="module", autouse=True)
def cluster():
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        yield client


def awkward(count=6000):
    """It has runs of equal x, a gap, a lone point in another gap, and weights that include zero."""
    rng = np.random.default_rng(3)
    t = np.sort(rng.integers(0, count // 3, count)).astype(float)
    t[count // 2 :] += 700
    t[-count // 4 :] += 500
    t[-count // 4 + 1 :] += 500
    level = np.sin(t / 80) + (t > 400) + rng.normal(0, 0.1, count) + 3 * (rng.random(count) < 0.02)
    return pd.DataFrame({"t": t, "level": level, "w": rng.integers(0, 4, count)})


def stored(table, cuts, folder):
    for number, (start, end) in enumerate(pairwise([0, *cuts, len(table)])):
        table[start:end].to_parquet(folder / f"{number:03}.parquet")
    return dd.read_parquet(folder)


@pytest.mark.parametrize("cuts", [[], [0, 1, 1, 7, 2999, 3000, 3001, 4500, 4501, 6000], range(101, 6000, 331)])
def test_any_partitions_give_the_same_fit_and_report(tmp_path, cuts):
    table = awkward()
    frame = stored(table, cuts, tmp_path)
    for options in [{"knots": 90}, {"spacing": 31.5, "window": 5, "norm": "quantile:0.2"}, {"knots": [0, 50, 9999]}]:
        for weights in (None, "w"):
            spline = l1spline.dask.fit(frame, x="t", y="level", weights=weights, **options)
            alone = l1spline.fit(table.t, table.level, weights=table.get(weights), **options)
            assert spline.to_json() == alone.to_json()


def test_a_worker_that_dies_changes_nothing(tmp_path):
    table, marks = awkward(), tmp_path / "marks"
    (tmp_path / "data").mkdir()

    def die_once(partition):
        # The first reading is the survey. At the second, shards are under way.
        if 3500 in partition.index:
            with marks.open("a") as log:
                log.write(f"{os.getpid()}\n")
            if len(marks.read_text().split()) == 2:
                os._exit(1)
        return partition

    frame = stored(table.set_axis(list(range(6000))), range(500, 6000, 500), tmp_path / "data")
    spline = l1spline.dask.fit(frame.map_partitions(die_once, meta=frame._meta), x="t", y="level", knots=90)
    readers = marks.read_text().split()
    assert readers[1] not in readers[2:] and len(readers) > 2
    assert spline.to_json() == l1spline.fit(table.t, table.level, knots=90).to_json()


def test_adaptive_knots_do_not_depend_on_the_partitions(monkeypatch):
    monkeypatch.setattr("l1spline.dask._knots.STRETCH", 1000)
    monkeypatch.setattr("l1spline.dask._knots.OVERLAP", 100)
    table = awkward(3000)
    few, many = (l1spline.dask.fit(dd.from_pandas(table, npartitions=count), "t", "level") for count in (2, 7))
    assert few.to_json() == many.to_json()
    # The noise alone is 0.08 from the truth on average.
    assert abs(few(table.t) - np.sin(table.t / 80) - (table.t > 400)).mean() < 0.02


def test_dates_in_the_index_and_lazy_columns():
    table = awkward().assign(t=lambda all: pd.to_datetime(all.t, unit="h", utc=True)).set_index("t")
    table.iloc[5, 0] = np.nan
    frame = dd.from_pandas(table, npartitions=5)
    with pytest.raises(ValueError, match=r"partition 0: y\[\d+\] is NaN"):
        l1spline.dask.fit(frame, "t", "level", spacing="2d")
    spline = l1spline.dask.fit(frame, "t", "level", spacing="2d", nan_policy="omit")
    assert spline.to_json() == l1spline.fit(table.index, table.level, spacing="2d", nan_policy="omit").to_json()
    lazy = l1spline.dask.residuals(frame, spline, "t", "level")
    assert isinstance(lazy, dd.Series)
    assert lazy.abs().sum().compute() == pytest.approx(spline.report.objective)


@pytest.mark.parametrize("by", ["sensor", ["sensor", "w"]])
def test_groups(by):
    table = awkward(1200).assign(sensor=np.resize(["a", "b", "c"], 1200)).sample(frac=1, random_state=0)
    frame = dd.from_pandas(table.reset_index(drop=True), npartitions=4)
    splines = l1spline.dask.fit(frame, "t", "level", by=by, knots=6, min=-0.5)
    expected = {key: l1spline.fit(rows.t, rows.level, knots=6, min=-0.5) for key, rows in table.groupby(by)}
    assert {key: one.to_json() for key, one in splines.items()} == {key: s.to_json() for key, s in expected.items()}
    found = frame.assign(fitted=l1spline.dask.fitted(frame, splines, "t", by=by)).compute()
    assert all(np.array_equal(rows.fitted, expected[key](rows.t)) for key, rows in found.groupby(by))


def test_what_cannot_work_is_refused():
    table = awkward(600)
    frame, shuffled = (dd.from_pandas(rows, npartitions=3, sort=False) for rows in (table, table.sample(frac=1)))
    for given, options, message in [
        (shuffled, {"knots": 9}, "not sorted by 't'"),
        (frame, {"knots": [5, 9999]}, "outside the knots"),
        (frame, {"window": "global"}, "sliding windows"),
        (frame, {"shape": "convex"}, "does not take `shape`"),
        (frame, {"weights": "mass"}, "no column 'mass'"),
        (frame[frame.t < 0], {}, "fewer than two"),
        (table, {}, "not a Dask DataFrame"),
    ]:
        with pytest.raises(ValueError, match=message):
            l1spline.dask.fit(given, "t", "level", **options)
    alone = l1spline.fit(table.t, table.level, knots=9)
    assert l1spline.dask.fit(shuffled.sort_values("t"), "t", "level", knots=9).to_json() == alone.to_json()


def test_groups_are_denoised_and_an_empty_one_is_nan():
    table = awkward(600).assign(site=np.arange(600) % 3)
    table.loc[table.site == 2, "level"] = np.nan
    with pytest.warns(UserWarning, match="1 of 3 groups"):
        splines = l1spline.dask.denoise(dd.from_pandas(table, 3), "t", "level", by="site", nan_policy="omit")
    rows = table[table.site == 1]
    np.testing.assert_allclose(splines[1](rows.t), l1spline.denoise(rows.t, rows.level)(rows.t), atol=1e-9)
    assert np.isnan(splines[2](5))


def test_an_unnamed_index_and_date_objects_can_be_x():
    days = pd.date_range("2024-01-01", periods=60)
    table = pd.DataFrame({"day": days.date, "level": np.arange(60.0)}, days)
    with dask.config.set({"dataframe.convert-string": False}):
        frame = dd.from_pandas(table, 3)
        for x in (None, "day"):
            spline = l1spline.dask.fit(frame, x, "level", spacing="7D")
            assert spline("2024-01-11") == pytest.approx(10)
            assert l1spline.dask.residuals(frame, spline, x, "level").abs().max().compute() < 1e-9


def test_the_advice_to_sort_by_the_index_works():
    table = pd.DataFrame({"level": np.arange(60.0)}, pd.Index(np.arange(60.0), name="t"))
    frame = dd.from_pandas(table.sample(frac=1, random_state=0), 3, sort=False)
    with pytest.raises(ValueError, match=r"frame\.reset_index\(\)\.set_index\('t'\)"):
        l1spline.dask.fit(frame, "t", "level", knots=4)
    assert l1spline.dask.fit(frame.reset_index().set_index("t"), "t", "level", knots=4)(7) == pytest.approx(7)
