//! Data in L1 beside a penalty in L2: a smoothing spline that ignores outliers.

use l1spline::{
    Approximator, Discrete, Global, Hermite, L1, L2, Norm, Objective, Result, Samples, Status, Term, knots,
};

/// The points, and `stiffness·∫s''²`.
struct Penalised<'a> {
    points: Discrete<'a>,
    stiffness: f64,
}

impl Objective for Penalised<'_> {
    fn samples(&self, knots: &[f64]) -> Result<Samples<'_>> {
        self.points.samples(knots)
    }

    fn terms(&self, knots: &[f64]) -> Result<Vec<Term>> {
        // Gauss's rule of two points is exact for the square of s'', which is a straight line on each interval.
        let nodes = knots.windows(2).flat_map(|ends| {
            let half = (ends[1] - ends[0]) / 2.0;
            [-1.0, 1.0].map(|side| (ends[0] + half * (1.0 + side / 3f64.sqrt()), half))
        });
        nodes
            .map(|(x, share)| Ok(Term::derivative(knots, x, 2, 0.0)?.with_weight(self.stiffness * share).in_norm(0)))
            .collect()
    }

    fn term_norms(&self) -> Vec<&dyn Norm> {
        vec![&L2]
    }
}

fn main() -> Result<()> {
    let x = knots::even(0.0, 10.0, 301)?;
    let mut y: Vec<f64> = x.iter().map(|&x: &f64| x.sin() + 0.1 * (999.0 * x * x).sin()).collect();
    y.iter_mut().skip(7).step_by(19).for_each(|y| *y += 20.0);
    let (knots, objective) =
        (knots::even(0.0, 10.0, 101)?, Penalised { points: Discrete::new(&x, &y)?, stiffness: 1.0 });
    l1spline::check::objective(&objective, &knots)?;

    let fit = Approximator::new(L1, Hermite, Global).fit(&knots, &objective)?;
    let worst = x.iter().zip(fit.spline().eval_many(&x)?).map(|(x, value)| (value - x.sin()).abs()).fold(0.0, f64::max);
    assert!(fit.report().status() == Status::Optimal && worst < 0.15, "{worst}");
    println!("at most {worst:.3} from the true curve");
    Ok(())
}
