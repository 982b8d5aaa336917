//! The cases on which the block-by-block fit over F_x is compared with proven optima.

use l1spline::{Approximator, Discrete, Fit, Global, Interpolants, L1, Result, knots};

use super::random::Random;

/// Fits case number `case` twice: by the whole search at a gap of 1e-4, and block by block.
///
/// It has 10 to 14 knots and 6 to 22 points a knot. Even cases have jumps or a spike.
pub fn proven_and_swept(case: usize) -> Result<(Fit, Fit)> {
    let (mut random, count) = (Random(case as u64), 10 + case % 5);
    let x: Vec<f64> = (0..count * (6 + case % 17)).map(|_| random.uniform(0.0, 1.0)).collect();
    let (pace, phase, noise) = (random.uniform(3.0, 12.0), random.uniform(0.0, 6.0), random.uniform(0.02, 0.17));
    let [(first, rise), (second, other_rise)] = [(); 2].map(|()| (random.uniform(0.0, 1.0), random.normal(2.0)));
    let feature = |x: f64| match case % 4 {
        0 => rise * f64::from(x > first) + other_rise * f64::from(x > second),
        2 => rise * (-(25.0 * (x - first)).powi(2)).exp() + other_rise * f64::from(x > second),
        _ => 0.0,
    };
    let y: Vec<f64> = x.iter().map(|&x| (pace * x + phase).sin() + feature(x) + random.normal(noise)).collect();
    let (knots, data) = (knots::even(0.0, 1.0, count)?, Discrete::new(&x, &y)?);
    let method = || Approximator::new(L1, Interpolants(L1), Global);
    let proven = method().with_gap(1e-4).with_search_limit(16).fit(&knots, &data)?;
    Ok((proven, method().with_search_limit(7).fit(&knots, &data)?))
}
