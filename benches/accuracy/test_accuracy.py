"""The benchmark's own arithmetic, and a few of its cells through the command that `cargo test` built."""

import os
from pathlib import Path

import numpy as np
import pytest

import awkward
import field_cases
import field_score
import table_score
from cases import NOISES, Case, all_cases, held_out
from command import Command, Curve, hermite
from real_cases import RealSet
from real_score import needle
from score import table
from scoring import errors, geometric_mean, is_real, ratios, stored_scores

BUILT = str(Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parents[2] / "target"), "debug", "l1spline"))
# The mean and the worst cell of each group: a few per cent above docs/accuracy.md, so that a real loss fails.
FIELD_LIMITS = [("season", 0.70, 1.12), ("trend", 0.63, 1.2), ("decades", 0.88, 1.12), ("short", 1.04, 1.4)]


def test_hermite_reproduces_a_cubic():
    knots, at = np.array([0.0, 0.3, 2.0]), np.linspace(0, 2, 21)
    assert hermite(knots, knots**3 - knots, 3 * knots**2 - 1, at) == pytest.approx(at**3 - at)


def test_a_cell_is_the_geometric_mean_over_the_best_peer():
    zero = np.zeros(2)
    cases = [Case(cell, zero, zero, zero, zero) for cell in "aab"]
    ours = errors(cases, [np.array([1.0, -3.0]), np.array([8.0, 8.0]), None])
    assert ratios(ours, {"p": {"a": 8.0}, "q": {"a": 16.0}, "r": {}}) == pytest.approx({"a": 0.5})


def test_held_out_points_are_not_shown():
    for case in held_out("line", np.c_[np.arange(20.0), np.arange(20.0)]):
        assert sorted([*case.x, *case.at]) == list(range(20))
        assert len(case.at) >= 3


def test_the_table_marks_lost_cells():
    shown = table({f"sine/200/{noise}": 1.5 if noise == "t2" else 0.5 for noise in NOISES})
    assert "| sine/200 | 0.50 | **1.50** | 0.50 |" in shown


def test_every_generated_cell_has_stored_scores():
    assert {case.cell for case in all_cases(None)} == {cell for cell in stored_scores()["lowess"] if not is_real(cell)}


@pytest.mark.parametrize(("flags", "limit"), [([], 0.68), (["--denoise"], 0.5)])
def test_the_command_beats_every_peer_at_jumps_in_wild_noise(flags, limit):
    cases = [case for case in all_cases(None) if case.cell in ("blocks/2000/outliers", "heavisine/2000/t2")]
    ours = errors(cases, map(Command(BUILT, flags).curve, cases))
    assert len(ours) == 2
    assert max(ratios(ours, stored_scores()).values()) < limit


@pytest.mark.parametrize(("group", "mean", "worst"), FIELD_LIMITS)
def test_the_command_meets_its_targets_in_the_field(group, mean, worst):
    cases = [case for case in field_cases.all_cases(None) if field_cases.group(case.cell) == group]
    ratio = field_score.scores(Command(BUILT, []), cases)
    assert geometric_mean(ratio.values()) <= mean
    assert max(ratio.values()) <= worst


@pytest.mark.parametrize("kind", awkward.KINDS)
def test_awkward_inputs_pass(kind):
    shares = [awkward.passing_share(Command(BUILT, flags), kind, seed=0) for flags in ([], ["--denoise"])]
    assert min(shares) >= 0.8


def test_open_ends_beat_pchip_on_exact_tables():
    ratio = table_score.scores(table_score.by_command(BUILT, ["--ends", "open"]), table_score.SHAPES)
    assert geometric_mean(ratio.values()) <= 0.58
    assert max(ratio.values()) <= 1.1


def test_rows_that_share_an_x_are_held_out_together():
    data = RealSet("tied", "scatter", np.arange(12.0).repeat(3), np.arange(36.0))
    jobs = data.jobs()[3:]
    assert all(not set(job.x) & set(job.at) for job in jobs)
    assert sorted(np.concatenate([job.at for job in jobs])) == list(data.x[3:-3])


def test_a_needle_is_measured_between_two_points():
    # With end slopes of 2 and -2, the piece rises a half above its ends.
    arch = Curve(np.array([0.0, 1.0, 2.0]), np.array([0.0, 0.0, -2.0]), np.array([2.0, -2.0, -2.0]))
    assert needle(arch, RealSet("arch", "scatter", arch.knots, arch.values)) == pytest.approx(0.25)
