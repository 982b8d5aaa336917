//! A new norm from a loss and its derivative: expectiles, the least-squares cousin of quantiles.

use l1spline::{Approximator, Discrete, Interpolants, L1, Norm, Sliding, Status, check, knots};

/// Squared error that weighs the points above the curve by `tau`, and those below by `1 − tau`.
struct Expectile {
    tau: f64,
}

impl Norm for Expectile {
    fn loss(&self, residual: f64) -> f64 {
        residual * self.derivative(residual) / 2.0
    }

    fn derivative(&self, residual: f64) -> f64 {
        2.0 * residual * if residual > 0.0 { self.tau } else { 1.0 - self.tau }
    }
}

fn main() -> l1spline::Result<()> {
    let norm = Expectile { tau: 0.9 };
    check::norm(&norm)?;

    // Two points at each x, on the lines y = x and y = x + 1. Their 0.9 expectile is x + 0.9.
    let x: Vec<f64> = (0..200).map(|index| f64::from(index / 2)).collect();
    let y: Vec<f64> = (0..200).map(|index| f64::from(index / 2 + index % 2)).collect();
    let method = Approximator::new(norm, Interpolants(L1), Sliding::SFL7_3).with_gap(1e-6);
    let fit = method.fit(&knots::even(0.0, 99.0, 12)?, &Discrete::new(&x, &y)?)?;

    assert_eq!(fit.report().status(), Status::Optimal);
    assert!((fit.spline().eval(50.0)? - 50.9).abs() < 1e-3);
    println!("{:?}", fit.report());
    Ok(())
}
