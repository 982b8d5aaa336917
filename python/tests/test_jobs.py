"""Counts, baselines, changes, standard errors and derivatives."""

import numpy as np
import pytest

import l1spline

X = np.arange(400.0)
NOISE = np.random.default_rng(0).normal(size=len(X))
PEAK = 50 * np.exp(-(((X - 200) / 8) ** 2))
COUNTS = np.random.default_rng(0).poisson(0.2 + X / 400) * 1.0


@pytest.mark.parametrize(
    ("flags", "options", "y"),
    [
        ("--baseline", {"baseline": True}, PEAK + NOISE),
        ("--baseline upper", {"baseline": "upper"}, NOISE - PEAK),
        ("--noise counts", {"noise": "counts"}, COUNTS),
    ],
)
def test_the_same_bits_as_the_command(command, flags, options, y):
    assert [l1spline.fit(X, y, **options).to_json()] == command(f"fit {flags}", X, y)


def test_the_findings_name_the_law_and_the_changes():
    assert l1spline.denoise(X, COUNTS).findings.law == "counts"
    kink, jump = l1spline.denoise(X, abs(X - 100) + 50 * (X > 300) + NOISE).findings.changes
    assert (kink.kind, jump.kind, jump.end) == ("kink", "jump", 301)
    assert kink.size == pytest.approx(2, rel=0.1)


def test_errors_are_the_opposite_of_weights():
    x, y, errors = [0, 0, 1, 1], [0, 10, 0, 10], [1, 3, 1, 3]
    assert l1spline.fit(x, y, errors=errors, norm="l2", knots=2)(0.5) == pytest.approx(1)
    with pytest.raises(ValueError, match=r"errors\[2\]"):
        l1spline.fit(x, y, errors=[1, 1, 0, 1])
    with pytest.raises(ValueError, match="not both"):
        l1spline.fit(x, y, errors=errors, weights=errors)


def test_a_second_pass_warns():
    with pytest.warns(UserWarning, match="index 400"):
        l1spline.fit(np.r_[X, X], np.r_[NOISE, NOISE + 20], knots=4)
