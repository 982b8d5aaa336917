"""Wrote the fixtures here: `python write.py 2` with commit 988ceda installed, and `python write.py 3` with ed62560."""

import pickle
import sys
from pathlib import Path

import numpy as np

import l1spline
from l1spline.sklearn import L1SplineRegressor

release, x = int(sys.argv[1]), np.arange(60.0)
saved = {
    "step": l1spline.fit(x, 5 * (x > 30) + 30 * (x == 20) + 0.03 * np.sin(x * x)),
    "many": l1spline.fit(x, np.array([x, 2 * x]), knots=2, axis=1),
    "nan": l1spline.fit(x, np.where(x == 3, np.nan, x), nan_policy="propagate"),
    "dated": l1spline.fit(np.datetime64("2021-12-01") + np.arange(60), 2 * x, knots=2),
    "periodic": l1spline.fit(x, x % 10, period=10, knots=4),
    "regressor": L1SplineRegressor(knots=2).fit(x[:, None], 2 * x),
}
if release >= 3:
    saved["path"] = l1spline.fit_path(np.column_stack([x, 2 * x]), x=x, knots=2)
Path(__file__).with_name(f"release_{release}.pickle").write_bytes(pickle.dumps(saved, protocol=4))
