//! Fits commute with mirroring, negation, shifts, scaling and adding a line.
//!
//! Noisy data has one optimum, so the curves themselves must agree. A step of three tiles 13 knots symmetrically for
//! windows of 7, and 11 for windows of 5.

use l1spline::{Global, Sliding, Window};

use crate::support::*;

/// x goes to `stretch·x + shift`, and y to `gain·y + level + tilt·x`.
fn commutes(seed: u64, [stretch, shift, gain, level, tilt]: [f64; 5]) {
    let windows: [(&dyn Window, usize); 6] = [
        (&Global, 8),
        (&Sliding::SFL3, 9),
        (&Sliding::SFL5, 10),
        (&Sliding::SFL7, 9),
        (&Sliding::SFL5_3, 11),
        (&Sliding::SFL7_3, 13),
    ];
    for (window, count) in windows {
        let series = Series::random(seed, count, 11);
        let (place, lift) = (|x: f64| stretch * x + shift, |x: f64, y: f64| gain * y + level + tilt * x);
        let mut knots = map(&series.knots, place);
        knots.sort_by(f64::total_cmp);
        let y = series.x.iter().zip(&series.y).map(|(&x, &y)| lift(x, y)).collect();
        let moved = Series { knots, x: map(&series.x, place), y };
        let (fit, moved_fit) = (series.fit(window, 0.0), moved.fit(window, 0.0));
        for &x in &series.x {
            assert_near(
                moved_fit.spline().eval(place(x)).unwrap(),
                lift(x, fit.spline().eval(x).unwrap()),
                2e-3 * gain.abs(),
            );
        }
        assert_relative(moved_fit.report().objective(), gain.abs() * fit.report().objective(), 1e-4);
    }
}

#[test]
fn mirroring() {
    for_all(12, |seed| commutes(seed, [-1.0, 0.0, 1.0, 0.0, 0.0]));
}

#[test]
fn negation() {
    for_all(12, |seed| commutes(seed, [1.0, 0.0, -1.0, 0.0, 0.0]));
}

#[test]
fn shifts() {
    for_all(12, |seed| commutes(seed, [1.0, 1e4, 1.0, -300.0, 0.0]));
}

#[test]
fn scaling() {
    for_all(12, |seed| commutes(seed, [3e5, 0.0, 1e-9, 0.0, 0.0]));
}

#[test]
fn adding_a_line() {
    for_all(12, |seed| commutes(seed, [1.0, 0.0, 1.0, 2.0, -17.0]));
}
