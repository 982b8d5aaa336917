//! Jumps and kinks, and slopes beside them.

use l1spline::{Change, ChangeKind, Dials, Discrete, Pilot};

use crate::support::*;

fn changes(x: &[f64], y: &[f64]) -> Vec<Change> {
    Pilot::new(&Discrete::new(x, y).unwrap(), Dials::default()).unwrap().changes()
}

#[test]
fn a_ramp_has_two_kinks_and_a_step_is_a_jump() {
    for_all(3, |seed| {
        let (x, mut random) = (grid(0.0, 599.0, 600), Random(seed));
        let y = map(&x, |x| (x / 50.0 - 2.0).clamp(0.0, 3.0) - 2.0 * f64::from(x > 450.5) + random.normal(0.03));
        let found = changes(&x, &y);
        let expected =
            [(ChangeKind::Kink, 100.0, 0.02), (ChangeKind::Kink, 250.0, -0.02), (ChangeKind::Jump, 450.5, -2.0)];
        assert_eq!(found.len(), 3, "{found:?}");
        for (change, (kind, place, size)) in found.iter().zip(expected) {
            assert_eq!(change.kind, kind);
            assert_near(change.from.midpoint(change.to), place, 3.0);
            assert_relative(change.size, size, 0.15);
        }
    });
}

#[test]
fn smooth_curves_and_gaps_have_none() {
    let (x, mut random) = (grid(0.0, 1.0, 400), Random(1));
    for curve in
        [|x: f64| (9.0 * x).sin(), |x: f64| (4.0 * x).exp() / 20.0, |x: f64| 2.0 / (1.0 + (10.0 - 20.0 * x).exp())]
    {
        for noise in [0.005, 0.05] {
            assert_eq!(changes(&x, &map(&x, |x| curve(x) + random.normal(noise))), []);
        }
    }
    let (x, y) = fault("clusters");
    assert_eq!(changes(&x, &y), []);
}

#[test]
fn the_denoised_curve_does_not_overshoot_a_jump() {
    for_all(4, |seed| {
        let (x, mut random) = (uneven(&mut Random(seed), 400), Random(seed));
        let y = map(&x, |own| f64::from(own > x[170]) + random.normal(0.02));
        assert!(overshoot(l1spline::denoise(&x, &y).unwrap().spline()) < 0.02);
    });
}
