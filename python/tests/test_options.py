"""The keywords follow the library's option table."""

import inspect
import runpy
from pathlib import Path

import numpy as np
import pytest

import l1spline
from l1spline import _keywords
from l1spline._table import KEYWORDS
from l1spline.sklearn import L1SplineRegressor


def test_the_typed_keywords_and_the_help_are_up_to_date():
    text = runpy.run_path(str(Path(__file__).parents[1] / "write_keywords.py"))["text"]()
    assert Path(_keywords.__file__).read_text() == text, "run python/write_keywords.py"
    assert all(f"{option.name} : " in l1spline.fit.__doc__ for option in KEYWORDS)


def test_the_regressor_takes_every_option_that_suits_it():
    about_rows = {"errors", "fill", "max_gap", "outliers", "range", "exclude", "angle", "record_windows"}
    assert {option.name for option in KEYWORDS} - set(inspect.signature(L1SplineRegressor).parameters) == about_rows


def test_an_option_that_changes_nothing_gets_a_warning():
    with pytest.warns(UserWarning, match="budget.* does not change the curve"):
        l1spline.fit(np.arange(9.0), knots=3, space="hermite", budget=5)


def test_a_swing_on_given_knots_is_warned_of():
    with pytest.warns(UserWarning, match=r"swings 24.3 away from the data near x = 0.5:"):
        l1spline.fit([0, 0.01, 0.99, 1], [0, 1, 1, 0], knots=2, space="hermite")
