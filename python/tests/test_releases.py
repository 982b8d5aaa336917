"""A program written against each release of the package still runs."""

import runpy
from pathlib import Path


def test_the_second_release(capsys):
    runpy.run_path(str(Path(__file__).with_name("release_2.py")))
    assert capsys.readouterr().out == "compat ok\n"
