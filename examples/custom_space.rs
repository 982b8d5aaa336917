//! A union of polyhedra, intersected with F_x: the L1 interpolants that rise to one knot, and fall from there.

use l1spline::{Approximator, Candidate, Constraint, Discrete, Global, Interpolants, L1, Result, Search, Space, knots};

struct OnePeak;

impl Space for OnePeak {
    fn search(&self, search: &mut Search<'_>) -> Result<Option<Candidate>> {
        let (knots, mut candidates) = (search.knots().to_vec(), Vec::new());
        for peak in 0..knots.len() {
            let mut rows = Vec::new();
            for (knot, ends) in knots.windows(2).enumerate() {
                // A piece is monotone if its four Bézier control points are.
                let (sign, third) = (if knot < peak { 1.0 } else { -1.0 }, (ends[1] - ends[0]) / 3.0);
                let rises = [[0.0, 1.0, 0.0, 0.0], [-1.0, -third, 1.0, -third], [0.0, 0.0, 0.0, 1.0]];
                rows.extend(rises.map(|rise| Constraint::new(knot, rise.map(|weight| sign * weight)).at_least(0.0)));
            }
            // `search.solve(&rows)` would take any Hermite spline.
            candidates.extend(search.solve_in(&Interpolants(L1), &rows)?);
        }
        Ok(candidates.into_iter().reduce(Candidate::or))
    }
}

fn main() -> Result<()> {
    let x = knots::even(0.0, 10.0, 201)?;
    let y: Vec<f64> = x.iter().map(|&x: &f64| (-(x - 6.0).powi(2)).exp() + 0.1 * (5.0 * x).sin()).collect();
    let fit = Approximator::new(L1, OnePeak, Global).fit(&knots::even(0.0, 10.0, 11)?, &Discrete::new(&x, &y)?)?;

    assert_eq!(fit.report().status(), l1spline::Status::Optimal);
    let slopes = fit.spline().derivative_many(&x, 1)?;
    assert!(x.iter().zip(slopes).all(|(x, slope)| slope * (6.0 - x) > -1e-9));
    let least = l1spline::interpolate(fit.spline().knots(), fit.spline().values())?.spline().bending();
    assert!(fit.spline().bending() <= least * (1.0 + 1e-6));
    println!("{:?}", fit.report());
    Ok(())
}
