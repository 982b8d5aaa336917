//! Three synthetic data sets whose spacing and size change abruptly. The paper's own are unpublished.

use l1spline::{Result, knots};

use crate::random::Random;

pub struct Set {
    pub name: &'static str,
    pub knots: Vec<f64>,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

/// Twelve points in each knot interval, however short it is.
fn set(name: &'static str, knots: &[f64], mut f: impl FnMut(f64) -> f64) -> Result<Set> {
    let mut x = vec![knots[0]];
    for ends in knots.windows(2) {
        x.extend(&knots::even(ends[0], ends[1], 13)?[1..]);
    }
    Ok(Set { name, knots: knots.to_vec(), y: x.iter().map(|&x| f(x)).collect(), x })
}

pub fn sets() -> Result<[Set; 3]> {
    let mut random = Random(7);
    let terraces = |x: f64| {
        2.0 * f64::from(x > 11.2) - 1.2 * f64::from(x > 24.7) + random.normal(0.03) + random.sometimes(0.04, 0.8)
    };
    let terraces =
        set("terraces", &[0.0, 4.0, 8.0, 10.0, 12.0, 14.0, 18.0, 22.0, 24.0, 26.0, 28.0, 33.0, 40.0], terraces)?;
    let needle = |x: f64| 0.02 * x + 10.0 * (-(3.0 * (x - 20.0)).powi(2)).exp();
    let needle =
        set("needle on a ramp", &[0.0, 8.0, 15.0, 18.5, 19.4, 19.8, 20.1, 20.6, 21.5, 26.0, 33.0, 45.0, 60.0], needle)?;
    let cliff = |x: f64| if x < 3.3 { 0.3 * (3.0 * x).sin() } else { 50.0 / (1.0 + (x - 3.3) / 8.0) };
    Ok([
        terraces,
        needle,
        set("ripple and cliff", &[0.0, 0.5, 1.0, 1.6, 2.2, 2.8, 3.2, 3.5, 5.0, 9.0, 18.0, 35.0, 60.0], cliff)?,
    ])
}
