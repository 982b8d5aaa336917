//! Cases with bin means and slopes beside their points, or in place of them. Their terms come in any scale, and
//! some in a norm of their own.

use l1spline::{
    Approximator, Discrete, Fit, Global, L2, Norm, Objective, Result, Samples, Spline, Status, Term, Window,
};

use super::case::{Case, Kind, Loss};
use super::naive;
use super::random::Random;
use super::trial::Tally;

const BUDGET: u64 = 60;

/// A mean over a bin, or a slope if the bin has no width.
struct Observation {
    bin: (f64, f64),
    target: f64,
    weight: f64,
    /// It multiplies the term's factors and target, and so its residual.
    scale: f64,
    /// Whether L2 measures it, whatever the fit's norm.
    is_squared: bool,
}

struct Mixed<'a> {
    points: Option<Discrete<'a>>,
    observations: &'a [Observation],
}

impl Objective for Mixed<'_> {
    fn samples(&self, knots: &[f64]) -> Result<Samples<'_>> {
        self.points.as_ref().map_or(Ok(Samples::none()), |points| points.samples(knots))
    }

    fn terms(&self, knots: &[f64]) -> Result<Vec<Term>> {
        let term = |&Observation { bin: (from, to), target, weight, scale, is_squared }: &Observation| {
            let term = if from == to {
                Term::derivative(knots, from, 1, target)
            } else {
                Term::mean(knots, from, to, target)
            }?;
            let (first, mut factors) = (term.factors().next().map_or(0, |(index, _)| index / 2), [0.0; 6]);
            term.factors().for_each(|(index, factor)| factors[index - 2 * first] = scale * factor);
            let term = Term::new(first, factors, scale * target).with_weight(weight);
            Ok(if is_squared { term.in_norm(0) } else { term })
        };
        self.observations.iter().map(term).collect()
    }

    fn term_norms(&self) -> Vec<&dyn Norm> {
        if self.observations.iter().any(|own| own.is_squared) { vec![&L2] } else { Vec::new() }
    }
}

/// What the spline gives, and the size of the terms that make it. Simpson's rule is exact on each piece.
fn observe(spline: &Spline, (from, to): (f64, f64)) -> (f64, f64) {
    if from == to {
        return naive::derivative(spline, from, 1);
    }
    let cut = spline.knots().iter().copied().find(|&knot| from < knot && knot < to).unwrap_or(from);
    let nodes = [(from, cut), (cut, to)]
        .into_iter()
        .flat_map(|(a, b)| [(a, b - a), (a.midpoint(b), 4.0 * (b - a)), (b, b - a)]);
    nodes.fold((0.0, 0.0), |(sum, sizes), (x, share)| {
        let ((value, size), share) = (naive::derivative(spline, x, 0), share / (6.0 * (to - from)));
        (sum + share * value, sizes + share * size)
    })
}

/// The least and the most that the error can be, given the rounding of its evaluation.
fn error(case: &Case, observations: &[Observation], spline: &Spline) -> Option<(f64, f64)> {
    let norm = case.loss.norm().ok()?;
    Some(observations.iter().fold(naive::error(case, &norm, spline), |error, own| {
        let (value, sizes) = observe(spline, own.bin);
        let rounding = 128.0 * f64::EPSILON * (sizes + own.target.abs() + case.unit);
        let norm: &dyn Norm = if own.is_squared { &L2 } else { &norm };
        naive::add_loss(error, norm, (own.scale * (own.target - value), own.scale * rounding), own.weight)
    }))
}

/// Whether it bends no more than the L1 interpolant of its own knot values.
fn bends_least(spline: &Spline, case: &Case) -> bool {
    let narrowest = case.knots.windows(2).map(|ends| ends[1] - ends[0]).fold(f64::INFINITY, f64::min);
    let size = spline.values().iter().fold(case.unit, |size: f64, value| size.max(value.abs()));
    l1spline::interpolate(spline.knots(), spline.values())
        .is_ok_and(|least| spline.bending() <= (1.0 + 1e-4) * least.spline().bending() + 1e-6 * size / narrowest)
}

fn fit(case: &Case, observations: &[Observation]) -> Result<Fit> {
    let window: &dyn Window = case.window.as_ref().map_or(&Global, |sliding| sliding);
    let points = (!case.x.is_empty()).then(|| Discrete::weighted(&case.x, &case.y, &case.weights)).transpose()?;
    let method = Approximator::new(case.loss.norm()?, case.space(), window).with_budget(BUDGET);
    method.fit(&case.knots, &Mixed { points, observations })
}

/// Turns some of the points into means and slopes, and holds the bound against the same case in other norms.
pub fn attempt(mut case: Case, random: &mut Random, tally: &mut Tally) -> Option<()> {
    let (knots, kept) = (&case.knots, if random.uniform(0.0, 1.0) < 0.5 { case.x.len() } else { 0 });
    let (scaling, common) = (random.uniform(0.0, 4.0) as u8, 10f64.powf(random.uniform(-10.0, 10.0)));
    let mixes_norms = scaling == 1 && case.loss != Loss::Minimax;
    let observation = |(index, &x): (usize, &f64)| {
        let interval = knots[1..knots.len() - 1].partition_point(|&knot| knot <= x);
        let end = knots[(interval + 2).min(knots.len() - 1)];
        let (bin, target) = match random.uniform(0.0, 4.0) as u8 {
            0 if index > 0 => ((x, x), case.unit * (x.cos() + random.normal(0.3))),
            1 if x < end => ((x, x + (end - x) * random.uniform(0.01, 0.99)), case.y[index]),
            2 => ((knots[interval], end), case.y[index]),
            _ => ((knots[interval], knots[interval + 1]), case.y[index]),
        };
        let (scale, weight) = match scaling {
            0 | 1 => (1.0, case.weights[index]),
            2 => (common, case.weights[index]),
            // In L1 this is the same problem as without a scale.
            _ => {
                let scale = common.powf(random.uniform(0.0, 1.0));
                (scale, case.weights[index] / scale)
            }
        };
        Observation { bin, target, weight, scale, is_squared: mixes_norms && index % 2 == 1 }
    };
    let observations: Vec<Observation> = case.x.iter().enumerate().map(observation).collect();
    [&mut case.x, &mut case.y, &mut case.weights].into_iter().for_each(|all| all.truncate(kept));

    let mut checked = |case: &Case| {
        tally.fits += 1;
        let found = fit(case, &observations)
            .inspect_err(|fault| tally.require(false, case, || format!("terms refused: {fault}")))
            .ok()?;
        let ((least, most), report) = (error(case, &observations, found.spline())?, found.report());
        let is_right = (least * (1.0 - 1e-11)..=most * (1.0 + 1e-11)).contains(&report.objective());
        tally.require(is_right, case, || {
            format!("terms misreported: {:e}, not {least:e} to {most:e}", report.objective())
        });
        tally.optimal += u64::from(report.status() == Status::Optimal);
        Some(found)
    };
    checked(&case)?;
    let case = Case { window: None, ..case };
    let own = checked(&case)?;
    let is_outside =
        case.kind == Kind::L1Interpolants && !own.report().is_outside_space() && !bends_least(own.spline(), &case);
    let narrower = Case { kind: if case.kind == Kind::Hermite { Kind::Natural } else { case.kind }, ..case.clone() };
    let rivals =
        [Case { loss: case.loss.twin().unwrap_or(Loss::L1), ..case.clone() }, Case { loss: Loss::L2, ..narrower }];
    let rivals: Vec<Fit> =
        rivals.iter().filter_map(checked).filter(|rival| !rival.report().is_outside_space()).collect();
    tally.require(!is_outside, &case, || "terms give no L1 interpolant".to_owned());
    let (bound, rows) = (own.report().lower_bound()?, l1spline::Space::constraints(&case.space(), &case.knots).ok()?);
    for rival in rivals.iter().filter(|rival| rows.iter().all(|row| naive::meets(rival.spline(), row, case.unit))) {
        let most = error(&case, &observations, rival.spline())?.1;
        tally.bounds += u64::from(bound > 0.0);
        tally.require(bound <= most * (1.0 + 1e-12), &case, || {
            format!("false bound on terms: {bound:e} above {most:e}")
        });
    }
    Some(())
}
