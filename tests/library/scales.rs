//! Log scales: when they are chosen, and what they mend.

use l1spline::{Dials, Discrete, Part, Pilot, Scale};

use crate::support::*;

#[test]
fn the_scale_follows_the_noise_and_the_spread_of_x() {
    for_all(3, |seed| {
        let (u, mut random) = (grid(0.0, 1.0, 300), Random(seed));
        let (decades, wave) = (map(&u, |u| 1e5f64.powf(u)), |u: f64| 2.0 + (9.0 * u).sin());
        for (x, y, expected) in [
            (&u, map(&u, |u| 50.0 * wave(u) + random.normal(3.0)), Scale::Linear),
            (&u, map(&u, |u| (3.0 * wave(u) + random.normal(0.2)).exp()), Scale::Log),
            (&decades, map(&u, |u| wave(u) + random.normal(0.1)), Scale::LogX),
            (&decades, map(&decades, |x| x.powf(-0.8) * random.normal(0.2).exp()), Scale::LogLog),
        ] {
            assert_eq!(Pilot::new(&Discrete::new(x, &y).unwrap(), Dials::default()).unwrap().scale(), expected);
        }
    });
}

#[test]
fn power_laws_are_followed_in_their_own_units() {
    let (x, y) = fault("close_pair");
    assert_relative(l1spline::fit(&x, &y).unwrap().spline().eval(7.5).unwrap(), 3091.0, 0.05);

    let (x, y) = fault("rating");
    let curve = l1spline::denoise(&x, &y).unwrap();
    assert_relative(curve.spline().eval(2.3).unwrap(), 34.0, 0.1);
    assert!(dense(curve.spline(), 1).iter().all(|&slope| slope > 0.0));

    let (x, y) = fault("decades");
    let data = Discrete::new(&x, &y).unwrap();
    let pilot = Pilot::new(&data, Dials::default()).unwrap();
    let curve = pilot.spline(Part::Whole).unwrap();
    assert!(pilot.jumps().is_empty());
    x.iter().for_each(|&x| assert_relative(curve.eval(x).unwrap(), 5.0 / x + 0.001, 0.25));
}

#[test]
fn a_given_scale_is_kept_if_the_data_is_positive() {
    let (x, y) = fault("rating");
    let data = Discrete::new(&x, &y).unwrap();
    for scale in [Scale::Linear, Scale::Log, Scale::LogX, Scale::LogLog] {
        assert_eq!(Pilot::new(&data, Dials::default().with_scale(scale)).unwrap().scale(), scale);
    }
    let data = Discrete::new(&[0.0, 1.0, 2.0], &[1.0, 0.0, 4.0]).unwrap();
    for (scale, place) in [(Scale::Log, "y = 0 at x = 1"), (Scale::LogX, "one is 0")] {
        let error = Pilot::new(&data, Dials::default().with_scale(scale)).unwrap_err().to_string();
        assert!(error.contains(place), "{error}");
    }
}
