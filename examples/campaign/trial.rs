//! Solves one case by several routes, and holds each result against the others.

use l1spline::{Fit, Sliding, Space, Spline, Status};

use super::case::{Case, Kind, Loss, Shape};
use super::random::Random;
use super::{naive, relatives};

const GAP: f64 = 1e-3;
/// Errors count as equal if they differ by a residual of this share of the data's spread.
const RESOLUTION: f64 = 2e-9;
/// A shape holds to this share of the curve's spread.
const SHAPE_SLACK: f64 = 1e-7;
/// A shaped fit in the default windows has at most this many times the global fit's error.
const SHAPED_LOSS: f64 = 1.05;
/// Of this many cases over F_x, one has open ends.
const OPEN_SHARE: u64 = 3;

#[derive(Debug, Default)]
pub struct Tally {
    pub cases: u64,
    pub fits: u64,
    pub optimal: u64,
    /// How many fits said that they are no members of their space.
    pub outside: u64,
    /// How many bounds above zero were compared with other splines.
    pub bounds: u64,
    pub faults: Vec<String>,
}

impl Tally {
    pub fn with(mut self, other: Self) -> Self {
        self.faults.extend(other.faults);
        let (cases, fits) = (self.cases + other.cases, self.fits + other.fits);
        Self {
            cases,
            fits,
            optimal: self.optimal + other.optimal,
            outside: self.outside + other.outside,
            bounds: self.bounds + other.bounds,
            ..self
        }
    }

    pub fn require(&mut self, holds: bool, case: &Case, fault: impl FnOnce() -> String) {
        if !holds {
            let Case { loss, kind, window, shape, .. } = case;
            let size = format!("{} knots, {} points", case.knots.len(), case.x.len());
            self.faults.push(format!("{} [{loss:?}, {kind:?}, {window:?}, {size}, {shape:?}]", fault()));
        }
    }

    /// Fits a case that has a solution, and checks all that can be checked on the fit alone.
    pub fn fit(&mut self, case: &Case) -> Option<Fit> {
        self.fits += 1;
        let fit = case.fit().inspect_err(|error| self.require(false, case, || format!("refused: {error}"))).ok()?;
        let (report, norm) = (fit.report(), case.loss.norm().ok()?);
        let ((least, most), error) = (naive::error(case, &norm, fit.spline()), report.objective());
        let is_right = (least * (1.0 - 1e-12)..=most * (1.0 + 1e-12)).contains(&error);
        self.require(is_right, case, || format!("misreported: error {error:e}, not {least:e} to {most:e}"));
        self.require(has_shape(case, fit.spline()), case, || "misshapen".to_owned());
        if let (Status::Optimal, Some(bound)) = (report.status(), report.lower_bound()) {
            let slack = GAP * error + resolution(case, fit.spline()) + (most - least);
            self.require(error - bound <= slack, case, || format!("unbacked: optimal at {error:e}, bound {bound:e}"));
        }
        self.require(!(report.is_outside_space() && report.status() == Status::Optimal), case, || {
            "optimal, yet no member".to_owned()
        });
        self.outside += u64::from(report.is_outside_space());
        self.optimal += u64::from(report.status() == Status::Optimal);
        Some(fit)
    }
}

/// A bound covers only the members of the space. A fit that says it is none can be no rival, and may not be optimal.
fn member(fit: &Fit) -> Option<Spline> {
    (!fit.report().is_outside_space()).then(|| fit.spline().clone())
}

fn spread(case: &Case, spline: &Spline) -> f64 {
    case.y.iter().chain(spline.values()).fold(case.unit, |size, y| size.max((y - case.y[0]).abs()))
}

pub fn resolution(case: &Case, spline: &Spline) -> f64 {
    let (size, Ok(norm)) = (RESOLUTION * spread(case, spline), case.loss.norm()) else { return 0.0 };
    let size = size + if let Loss::OwnInsensitive(dead) = case.loss { dead } else { 0.0 };
    norm.accumulate(0.0, norm.loss(size).max(norm.loss(-size)), case.weights.iter().sum())
}

fn has_shape(case: &Case, spline: &Spline) -> bool {
    let (Shape { slope, curvature, lower, upper, pins }, spread) = (&case.shape, spread(case, spline));
    let narrowest = case.knots.windows(2).map(|ends| ends[1] - ends[0]).fold(f64::INFINITY, f64::min);
    let is_at_least = |x: f64, order: usize, sign: f64, least: f64| {
        let (value, terms) = naive::derivative(spline, x, order);
        sign * value >= least - SHAPE_SLACK * spread / narrowest.powi(order as i32) - 64.0 * f64::EPSILON * terms
    };
    let mut places = case
        .knots
        .windows(2)
        .flat_map(|ends| (0..=8).map(|k| ends[0] + (ends[1] - ends[0]) * 0.124_999 * f64::from(k)));
    places.all(|x| {
        is_at_least(x, 1, *slope, 0.0)
            && is_at_least(x, 2, *curvature, 0.0)
            && lower.is_none_or(|lower| is_at_least(x, 0, 1.0, lower))
            && upper.is_none_or(|upper| is_at_least(x, 0, -1.0, -upper))
    }) && pins.iter().all(|&(x, order, value)| is_at_least(x, order, 1.0, value) && is_at_least(x, order, -1.0, -value))
}

pub fn run(seed: u64) -> Tally {
    let caught = std::panic::catch_unwind(|| attempt(seed).with(relatives::attempt(seed)));
    let mut tally = caught.unwrap_or_else(|_| Tally { faults: vec!["panicked".to_owned()], ..Tally::default() });
    tally.faults.iter_mut().for_each(|fault| *fault = format!("seed {seed}: {fault}"));
    Tally { cases: 1, ..tally }
}

/// Pins the case to a member of its space that has its shape, so that it still has a solution.
fn pin(case: &mut Case, random: &mut Random, tally: &mut Tally) -> Option<Spline> {
    let (level, last) =
        (case.y.iter().copied().min_by(|a, b| a.abs().total_cmp(&b.abs()))?, case.knots[case.knots.len() - 1]);
    let x: Vec<f64> = case
        .knots
        .windows(2)
        .flat_map(|ends| [0.1, 0.3, 0.5, 0.7, 0.9].map(|s| ends[0] + s * (ends[1] - ends[0])))
        .collect();
    let (pace, phase) = (random.uniform(1.0, 6.0) / last, random.uniform(0.0, 6.0));
    let y = x.iter().map(|x| level + 2.0 * case.unit * (pace * x + phase).sin()).collect();
    let witness = tally
        .fit(&Case { weights: vec![1.0; x.len()], x, y, loss: Loss::L1, window: None, ..case.clone() })?
        .into_spline();
    for _ in 0..random.uniform(1.0, 4.0) as usize {
        let (x, order) =
            (random.uniform(-0.1 * last, 1.1 * last).clamp(0.0, last), usize::from(random.uniform(0.0, 1.0) < 0.3));
        let (value, Shape { lower, upper, .. }) = (witness.derivative(x, order).ok()?, &case.shape);
        let bounded = value.max(lower.unwrap_or(value)).min(upper.unwrap_or(f64::INFINITY));
        case.shape.pins.push((
            x,
            order,
            if order == 0 {
                bounded
            } else if value * case.shape.slope < 0.0 || value.abs() * last < f64::EPSILON * level.abs() {
                // That slope is the witness' rounding, and no exact spline of the shape may have it.
                0.0
            } else {
                value
            },
        ));
    }
    Some(witness)
}

fn attempt(seed: u64) -> Tally {
    let (mut random, mut tally) = (Random(seed), Tally::default());
    let mut case = Case::new(&mut random);
    if case.kind == Kind::L1Interpolants && seed % OPEN_SHARE == 1 {
        case.kind = Kind::OpenL1Interpolants;
    }
    let mut rivals =
        Vec::from_iter((random.uniform(0.0, 1.0) < 0.15).then(|| pin(&mut case, &mut random, &mut tally)).flatten());
    let global = Case { window: None, ..case.clone() };
    let mut fits = Vec::from_iter(tally.fit(&global));
    if let Some(windowed) = case.window.and_then(|_| tally.fit(&case))
        && let Some(whole) =
            fits.first().filter(|_| case.shape != Shape::default() && case.window == Some(Sliding::SFL7_3))
    {
        let [error, least] = [&windowed, whole].map(|fit| fit.report().objective());
        let holds = error <= SHAPED_LOSS * least + resolution(&case, whole.spline());
        tally.require(holds, &case, || format!("windows lose: {error:e} against {least:e}"));
    }
    fits.extend(case.loss.twin().and_then(|loss| tally.fit(&Case { loss, ..global.clone() })));
    rivals.extend(fits.iter().filter_map(member));
    let loss = if case.loss == Loss::L1 { Loss::L2 } else { Loss::L1 };
    rivals.extend(tally.fit(&Case { loss, ..global.clone() }).as_ref().and_then(member));

    let (mirrored, slope) = global.mirrored(case.unit * random.normal(1.0));
    if let Some(fit) = tally.fit(&mirrored) {
        let values = fit.spline().values().iter().rev().zip(&case.knots).map(|(value, x)| value + slope * x);
        let slopes = fit.spline().slopes().iter().rev().map(|own| slope - own);
        rivals.extend(member(&fit).and(Spline::new(case.knots.clone(), values.collect(), slopes.collect()).ok()));
        fits.push(fit);
    }
    if case.kind == Kind::OpenL1Interpolants {
        // F_x lies within the space of open ends.
        rivals.extend(tally.fit(&Case { kind: Kind::L1Interpolants, ..global.clone() }).as_ref().and_then(member));
    }
    if matches!(case.kind, Kind::Hermite | Kind::Natural) {
        let swinging = [1e-6, 1e-10, 1e-14].into_iter().flat_map(|cut| naive::swinging(&case, cut));
        rivals.extend(swinging.filter(|_| case.shape == Shape::default()));
    }
    let Ok(norm) = case.loss.norm() else { return tally };
    // Where constraints only just meet, the slightest breach can gain a lot.
    let constraints = case.space().constraints(&case.knots).unwrap_or_default();
    rivals.retain(|rival| constraints.iter().all(|constraint| naive::meets(rival, constraint, case.unit)));
    let least = rivals.iter().map(|rival| naive::error(&case, &norm, rival).1).fold(f64::INFINITY, f64::min);
    for bound in
        fits.iter().filter_map(|fit| fit.report().lower_bound()).filter(|&bound| bound > 0.0 && !rivals.is_empty())
    {
        tally.bounds += 1;
        tally.require(bound <= least * (1.0 + 1e-12), &case, || format!("false bound: {bound:e} above {least:e}"));
    }
    tally
}
