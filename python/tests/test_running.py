"""Threads, signals and processes. The time limits here only end a test that would hang."""

import multiprocessing
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import l1spline

# With no gap, this search goes on for hours.
ENDLESS = "l1spline.fit(x, np.random.default_rng(0).normal(size=(len(x), 400)), knots=60, window='15', gap=0)"


def test_ctrl_c_stops_a_fit_which_has_released_the_gil():
    # The timer's thread could not send the signal if the fit held the GIL.
    script = f"""
import os, signal, threading, numpy as np, l1spline
signal.signal(signal.SIGINT, signal.default_int_handler)
x = np.arange(3000.0)
threading.Timer(0.5, os.kill, (os.getpid(), {int(signal.SIGINT)})).start()
try:
    {ENDLESS}
except KeyboardInterrupt:
    print(round(l1spline.fit([0, 1], [0, 2])(0.5), 9))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60, check=True)
    assert (done.stdout, done.stderr) == ("1.0\n", "")


def saved(series):
    return l1spline.fit(*series, knots=12).to_json()


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_threads_and_forked_children_get_the_same_bits(series):
    expected, found = saved(series), []
    threads = [threading.Thread(target=lambda: found.append(saved(series))) for _ in range(4)]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    with multiprocessing.get_context("fork").Pool(1) as pool:
        found.append(pool.apply_async(saved, (series,)).get(60))
    assert found == [expected] * 5
    assert l1spline.fit(*series, knots=12, threads=1).to_json() == expected


def test_numpy_is_the_only_dependency():
    script = "import sys, l1spline; l1spline.fit([0, 1], [0, 1])(0.5); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert np.__name__ in loaded
    assert not {"scipy", "pandas", "dask", "sklearn", "matplotlib", "typing_extensions"} & set(loaded)


def test_a_fork_during_the_first_fit_of_another_thread_works():
    script = """
import os, signal, threading, l1spline
threading.Thread(target=l1spline.fit, args=(range(50), [at % 7 for at in range(50)])).start()
children = []
for _ in range(20):
    if not (child := os.fork()):
        signal.alarm(40)
        os._exit(abs(l1spline.fit(range(50), range(50))(7) - 7) > 1e-9)
    children.append(child)
print({os.waitpid(child, 0)[1] for child in children})
"""
    assert subprocess.check_output([sys.executable, "-W", "ignore", "-c", script], text=True, timeout=60) == "{0}\n"


@pytest.mark.parametrize("program", [[Path(sys.executable).with_name("l1spline")], [sys.executable, "-m", "l1spline"]])
def test_the_package_holds_the_command(program):
    def run(table):
        return subprocess.run([*program, "fit", "-", "--knots", "2"], input=table, capture_output=True, text=True)

    assert l1spline.Spline.from_json(run("x,y\n0,0\n1,1\n2,9\n3,3\n4,4\n").stdout)(2) == pytest.approx(2)
    refused = run("x,y\n")
    assert refused.returncode != 0 and "error" in refused.stderr and "Traceback" not in refused.stderr
