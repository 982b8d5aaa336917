//! Approximation with a prescribed error. Python's tests hold it against a linear program.

use l1spline::*;

use crate::support::*;

#[track_caller]
fn within(method: Interpolator, x: &[f64], y: &[f64], tolerances: &[f64]) -> Spline {
    let fit = method.approximate(x, y, tolerances).unwrap();
    assert_eq!(fit.report().status(), Status::Optimal, "{:?}", fit.report());
    let values = fit.spline().eval_many(x).unwrap();
    assert!((0..x.len()).all(|point| (values[point] - y[point]).abs() <= tolerances[point % tolerances.len()]));
    fit.into_spline()
}

#[test]
fn a_peak_is_cut_by_twice_the_tolerance() {
    // The interpolant of (0, 0), (1, h), (2, 0) bends by 2h·(2√10 − 2)/3.
    for tolerance in [1e-9, 0.1, 0.49, 0.5, 7.0] {
        let spline = within(Interpolator::l1(), &[0.0, 1.0, 2.0], &[0.0, 1.0, 0.0], &[tolerance]);
        assert_near(spline.bending(), (1.0 - 2.0 * tolerance).max(0.0) * 4.0 * (10f64.sqrt() - 1.0) / 3.0, 1e-7);
    }
}

#[test]
fn a_long_parabola_turns_as_its_taut_string_does() {
    // From (−1, 1 − E), the tangent to x² + E has the slope −2 + 2√(2E).
    let x = grid(-1.0, 1.0, 50_001);
    let spline = within(Interpolator::l1(), &x, &map(&x, |x| x * x), &[0.02]);
    assert_relative(spline.bending(), 4.0 - 4.0 * 0.04f64.sqrt(), 1e-4);
    assert!(spline.knots().len() < 20, "{}", spline.knots().len());
}

#[test]
fn a_tube_in_parts_bends_as_its_mirror_image_does() {
    // The parts are laid out from the left, so the two have their seams at different points.
    let Series { x, y, .. } = Series::random(3, 9000, 7);
    let mirrored: (Vec<f64>, Vec<f64>) = x.iter().zip(&y).rev().map(|(x, y)| (-x, *y)).unzip();
    let bending = |x: &[f64], y: &[f64]| within(Interpolator::l1(), x, y, &[0.05]).bending();
    assert_relative(bending(&x, &y), bending(&mirrored.0, &mirrored.1), 1e-5);
}

#[test]
fn a_wider_tube_bends_less_and_none_is_the_interpolant() {
    for_all(40, |seed| {
        let Series { x, y, .. } = Series::random(seed, 3 + seed as usize % 30, 7);
        let through = interpolate(&x, &y).unwrap();
        assert_eq!(Interpolator::l1().approximate(&x, &y, &[0.0]).unwrap(), through);
        let mut before = through.spline().bending();
        for size in [1e-6, 0.05, 0.3, 3.0] {
            let tolerances: Vec<f64> = (0..x.len()).map(|point| size * (point % 9) as f64).collect();
            let bending = within(Interpolator::l1(), &x, &y, &tolerances).bending();
            assert!(bending <= before * (1.0 + 1e-6));
            before = bending;
        }
        let closed = within(Interpolator::l1().with_period(x[x.len() - 1] + 0.5), &x, &y, &[0.3]);
        assert!(closed.bending() >= within(Interpolator::l1(), &x, &y, &[0.3]).bending() * (1.0 - 1e-6));
    });
}

#[test]
fn a_line_needs_two_knots_and_bad_tolerances_are_named() {
    let x = grid(0.0, 99.0, 100);
    let y = map(&x, |x| 1e6 + 3.0 * x + (x * x).sin());
    assert_eq!(within(Interpolator::l1(), &x, &y, &[1.1]).knots(), [0.0, 99.0]);
    for (method, tolerances, words) in [
        (Interpolator::l1(), &[-1.0][..], "negative"),
        (Interpolator::l1(), &[f64::NAN], "tolerances[0]"),
        (Interpolator::l1(), &[1.0, 2.0], "unequal"),
        (Interpolator::l2(), &[1.0], "global L1"),
    ] {
        assert!(method.approximate(&x, &y, tolerances).unwrap_err().to_string().contains(words));
    }
}
