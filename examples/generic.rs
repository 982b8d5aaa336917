//! Code that is generic over the float, and over all four traits, with one bound for each.

use l1spline::{
    Approximator, Continuous, Discrete, Global, Hermite, L2, Norm, Objective, Real, Result, Space, Window, knots,
};

/// What is left of the data when its trend is taken off.
fn detrend<T: Real>(x: &[T], y: &[T]) -> Result<Vec<T>> {
    let trend = l1spline::fit(x, y)?.spline().eval_many(x)?;
    Ok(y.iter().zip(trend).map(|(&y, trend)| y - trend).collect())
}

/// The share of the error that is left when the intervals are halved.
fn gain_from_halving<T: Real>(
    method: &Approximator<impl Norm, impl Space, impl Window>,
    objective: &impl Objective<T>,
    (first, last): (T, T),
) -> Result<f64> {
    let error = |count| Ok(method.fit(&knots::even(first, last, count)?, objective)?.report().objective());
    Ok(error(17)? / error(9)?)
}

fn main() -> Result<()> {
    let x = knots::even(0.0f32, 3.0, 400)?;
    let mut y: Vec<f32> = x.iter().map(|x| 2.0 * x).collect();
    y[100] += 5.0;
    assert!((detrend(&x, &y)?[100] - 5.0).abs() < 1e-4);

    let wave: Vec<f32> = x.iter().map(|x| (3.0 * x).sin()).collect();
    let discrete = gain_from_halving(&Approximator::default(), &Discrete::new(&x, &wave)?, (0.0, 3.0))?;
    let continuous =
        gain_from_halving(&Approximator::new(L2, Hermite, Global), &Continuous::new(f64::exp), (0.0, 3.0))?;
    // Cubics converge at the fourth order, and so their squared error at nearly the eighth.
    assert!(discrete < 0.5 && continuous < 1.0 / 128.0);
    println!("{discrete:.3} of the L1 error is left, and {continuous:.5} of the squared error");
    Ok(())
}
