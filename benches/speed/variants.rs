//! The time of a variant of a method, over that of its plain form.

use l1spline::{
    Approximator, Discrete, Global, Interpolants, Interpolator, L1, Lp, Objective, Result, Samples, Sliding, Term,
    knots,
};

use crate::Outcome;
use crate::measure::{against, best_of};
use crate::series::Series;

/// Each point as a term.
struct AsTerms<'a>(&'a [f64], &'a [f64]);

impl Objective for AsTerms<'_> {
    fn samples(&self, _knots: &[f64]) -> Result<Samples<'_>> {
        Ok(Samples::none())
    }

    fn terms(&self, knots: &[f64]) -> Result<Vec<Term>> {
        self.0.iter().zip(self.1).map(|(&x, &y)| Term::derivative(knots, x, 0, y)).collect()
    }
}

fn compare<R>(name: &str, variant: impl Fn() -> Result<R>, plain: impl Fn() -> Result<R>, target: f64) -> Outcome {
    let (seconds, usual) = (best_of(3, || Ok(variant()?))?.0, best_of(3, || Ok(plain()?))?.0);
    println!("| {name} | {:.0} | {:.0} | {} |", 1e3 * seconds, 1e3 * usual, against(seconds / usual, target));
    Ok(())
}

pub fn run() -> Outcome {
    let Series { x, y } = Series::read(&Series::file(100_000)?)?;
    let (data, method) = (Discrete::new(&x, &y)?, Approximator::default());
    println!("\n| variant | ms | plain form, ms | ratio | target |\n|{}", "---|".repeat(5));
    for count in [101, 1001, 10_001] {
        let knots = knots::even(x[0], x[x.len() - 1], count)?;
        let name = format!("points as terms, {count} knots");
        compare(&name, || method.fit(&knots, &AsTerms(&x, &y)), || method.fit(&knots, &data), 3.0)?;
    }
    let knots = knots::even(x[0], x[x.len() - 1], 1001)?;
    let open = Approximator::new(L1, Interpolants(L1).with_open_ends(), Sliding::SFL7_3);
    compare("fit with open ends", || open.fit(&knots, &data), || method.fit(&knots, &data), 5.0)?;
    let loose = method.clone().with_gap(0.01);
    compare("a gap of 0.01", || loose.fit(&knots, &data), || method.fit(&knots, &data), 1.0)?;
    let (plain, power) = (Interpolator::l1(), Lp::new(1.5)?);
    compare(
        "interpolation with open ends",
        || plain.with_open_ends().interpolate(&x, &y),
        || plain.interpolate(&x, &y),
        2.0,
    )?;

    let through = |count: usize| Interpolator::new(power).interpolate(&x[..count], &y[..count]);
    compare("interpolation in Lp(1.5), ten times the points", || through(100_000), || through(10_000), 15.0)?;
    let fit = |count: usize| {
        let data = Discrete::new(&x[..count], &y[..count])?;
        Approximator::new(L1, Interpolants(power), Global).fit(&knots::even(x[0], x[count - 1], count / 100)?, &data)
    };
    compare("global fit over its interpolants, ten times the points and knots", || fit(100_000), || fit(10_000), 15.0)
}
