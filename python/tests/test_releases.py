"""Programs and pickles of each release still work."""

import pickle
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import l1spline

HERE = Path(__file__).parent


@pytest.mark.parametrize("release", [2, 3])
def test_a_program_of_the_release_runs(release, capsys):
    runpy.run_path(str(HERE / f"release_{release}.py"), run_name="__main__")
    assert capsys.readouterr().out == "compat ok\n"


@pytest.mark.parametrize("release", [2, 3])
def test_pickles_of_the_release_load_whole(release):
    saved = pickle.loads((HERE / "pickles" / f"release_{release}.pickle").read_bytes())
    for loaded in (saved, pickle.loads(pickle.dumps(saved))):
        step = loaded["step"]
        assert step([10, 45]) == pytest.approx([0, 5], abs=0.1) and step.report.status == "optimal"
        assert np.flatnonzero(step.findings.outliers).tolist() == [20]
        assert [round(jump.size) for jump in step.findings.jumps] == [5]
        assert loaded["many"](7.0) == pytest.approx([7, 14])
        assert np.isnan(loaded["nan"](7.0))
        assert loaded["dated"]("2021-12-08") == pytest.approx(14)
        assert loaded["periodic"](3.0) == pytest.approx(loaded["periodic"](13.0))
        model = loaded["regressor"]
        assert model.predict([[7]]) == pytest.approx([14]) and "knots=2" in repr(model)
        assert clone(model).fit([[0], [1], [2]], [0, 3, 6]).predict([[1]]) == pytest.approx([3])
        if release >= 3:
            assert step.residuals[20] == pytest.approx(30, abs=0.1)
            assert loaded["path"](7.0) == pytest.approx([7, 14]) and loaded["path"].length == pytest.approx(59 * 5**0.5)


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_a_pickle_loads_without_pandas(zone):
    series = pd.Series(np.arange(50.0) + 40 * (np.arange(50) > 30), pd.date_range("2021-12-01", periods=50, tz=zone))
    # An entry of None makes the import fail, as if the package were not installed.
    script = "import pickle, sys; sys.modules['pandas'] = None; s = pickle.load(sys.stdin.buffer); "
    script += "print(round(s('2021-12-08')), round(s.fitted[3]), len(s.findings.jumps))"
    saved = pickle.dumps(l1spline.fit(series))
    assert subprocess.check_output([sys.executable, "-c", script], input=saved).split() == [b"7", b"3", b"1"]
    assert pickle.loads(saved).fitted.index.equals(series.index)
