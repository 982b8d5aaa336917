//! Fits one mix of options, and holds the result against every guarantee.

use std::time::Instant;

use l1spline::recipe::{Job, Settings};
use l1spline::{Error, Fit, Result, Status};
use serde_json::Value;

use super::data::{Data, chance, range};
use super::draw::{CONSTRAINTS, mix, settings, with_budget};
use super::outside::{Grid, at};
use super::random::Random;

/// A curve is wild if it swings by this share of the range of y.
const WILD: f64 = 0.5;
/// A mix that takes longer is listed.
const SLOW_SECONDS: f64 = 2.0;
/// The inputs that the data itself can make a fit refuse: by too few cycles, a negative y, an error that is out of reach
/// and the like.
const UNSUITED: [&str; 8] = ["season", "scale", "noise", "mean error", "options", "pin", "baseline", "path"];

#[derive(Debug, Default)]
pub struct Tally {
    pub mixes: u64,
    pub refused: u64,
    pub optimal: u64,
    /// How many fits with constraints were compared with a free fit that kept them.
    pub free: u64,
    pub faults: Vec<String>,
    /// The mixes that took long. They are no faults, since that depends on the machine.
    pub slow: Vec<String>,
}

impl Tally {
    pub fn with(mut self, other: Self) -> Self {
        self.faults.extend(other.faults);
        Self {
            mixes: self.mixes + other.mixes,
            refused: self.refused + other.refused,
            optimal: self.optimal + other.optimal,
            free: self.free + other.free,
            faults: self.faults,
            slow: [self.slow, other.slow].concat(),
        }
    }
}

/// The curves, the data that each was fitted to, and whether a swing was warned of.
struct Outcome {
    fits: Vec<Fit>,
    points: Vec<(Vec<f64>, Vec<f64>)>,
    warns: bool,
    /// A season goes on through a gap, so the curve may rise and fall between two points.
    is_seasonal: bool,
}

fn fit(settings: &Settings, options: &Value, data: &Data, job: Job) -> Result<Outcome> {
    let errors: Vec<f64> = (0..data.x.len()).map(|index| 1.0 + (index % 3) as f64).collect();
    let weights = options["errors"].is_boolean().then_some(&errors[..]);
    let used =
        |all: &[f64]| (0..all.len()).filter(|&at| settings.selects(data.x[at])).map(|at| all[at]).collect::<Vec<f64>>();
    if job == Job::FitPath {
        let other: Vec<f64> = data.y.iter().rev().copied().collect();
        let path = settings.fit_path(Some(&data.x), &[&data.y, &other], weights)?;
        let points = [&data.y, &other].map(|y| (used(&data.x), used(y))).to_vec();
        return Ok(Outcome { fits: path.fits().to_vec(), points, warns: path.swing().is_some(), is_seasonal: false });
    }
    let fitted = settings.fit(&data.x, &data.y, weights)?;
    let (x, mut y) = (used(&data.x), used(&data.y));
    if let Some(findings) = fitted.findings() {
        for (y, (trend, season)) in y.iter_mut().zip(findings.trend_and_season(&x).into_iter().flatten()) {
            *y -= match options["part"].as_str() {
                Some("trend") => season,
                Some("season") => trend,
                _ => 0.0,
            };
        }
    }
    if let Some(turn) = fitted.turn().filter(|_| options["part"].is_null()) {
        let middle = fitted.fits()[fitted.fits().len() / 2].spline();
        y.iter_mut().zip(&x).for_each(|(y, &x)| *y = turn.nearest(*y, at(middle, x).0));
    }
    let is_seasonal = fitted.findings().is_some_and(|findings| !findings.periods().is_empty());
    Ok(Outcome { points: vec![(x, y)], warns: fitted.swing().is_some(), is_seasonal, fits: fitted.into_fits() })
}

/// The first guarantee that the outcome breaks.
fn fault(outcome: &Outcome, options: &Value, job: Job) -> Option<String> {
    let is_given = options["knots"].is_number() || options["spacing"].is_number();
    let is_automatic = !is_given || options["placement"] == "adaptive";
    let grids: Vec<Grid> = outcome.fits.iter().map(|fit| Grid::of(fit.spline())).collect();
    for ((fit, grid), (x, y)) in outcome.fits.iter().zip(&grids).zip(outcome.points.iter().cycle()) {
        let (spline, report) = (fit.spline(), fit.report());
        if let Some(name) = grid.broken(spline, options, y, 1.0) {
            return Some(format!("broken {name}"));
        }
        let swing = grid.swing(spline, options, (x, y), outcome.is_seasonal);
        if swing.is_nan() || (swing > WILD && (is_automatic || !outcome.warns)) {
            return Some(format!("wild by {swing:.2}"));
        }
        if report.status() == Status::Optimal && report.is_outside_space() {
            return Some("optimal outside its space".to_owned());
        }
        let seam = [spline.values(), spline.slopes()].map(|all| all[0] - all[all.len() - 1]);
        if options["period"].is_number() && seam != [0.0; 2] {
            return Some("open seam".to_owned());
        }
        let mean_error = x.iter().zip(y).map(|(&x, y)| (y - at(spline, x).0).abs()).sum::<f64>() / x.len() as f64;
        let is_plain = job == Job::Fit && ["errors", "angle"].iter().all(|name| options[name].is_null());
        let rounding = 1e-7 * (range(y).1.abs() + range(y).0.abs() + mean_error) + 1e-20;
        if is_plain
            && report.status() != Status::Budget
            && options["max_error"].as_f64().is_some_and(|most| mean_error > most + rounding)
        {
            return Some("above max_error".to_owned());
        }
        if is_plain && options["norm"].is_null() && (report.objective() / x.len() as f64 - mean_error).abs() > rounding
        {
            return Some("misreported".to_owned());
        }
    }
    let rounding =
        1e-13 * grids.iter().flat_map(|grid| &grid.values).fold(0.0, |size: f64, value| size.max(value.abs()));
    let crosses = |pair: &[Grid]| pair[0].values.iter().zip(&pair[1].values).any(|(low, high)| low - high > rounding);
    (job == Job::Fit && grids.windows(2).any(crosses)).then(|| "crossing quantiles".to_owned())
}

fn attempt(
    given: &[(&str, l1spline::recipe::Value)],
    data: &Data,
    job: Job,
    tally: &mut Tally,
) -> Result<Option<String>> {
    let own = settings(given)?;
    let options = serde_json::to_value(&own).unwrap_or_default();
    let outcome = fit(&own, &options, data, job)?;
    tally.optimal += u64::from(outcome.fits.iter().all(|fit| fit.report().status() == Status::Optimal));
    let free: Vec<_> = given.iter().filter(|option| !CONSTRAINTS.contains(&option.0)).cloned().collect();
    // Without the shape, a global fit is only tried if windows have that shape.
    let is_tried = options["angle"].is_null() && (options["shape"].is_null() || options["window"] != "global");
    if let Some(Ok(free)) = (free.len() < given.len() && is_tried).then(|| fit(&settings(&free)?, &options, data, job))
    {
        let keeps =
            |fit: &Fit| Grid::of(fit.spline()).broken(fit.spline(), &options, &free.points[0].1, 1e-3).is_none();
        if free.fits.iter().all(|fit| keeps(fit) && is_clear_of_bounds(fit, &options)) {
            tally.free += 1;
            if free.fits != outcome.fits {
                return Ok(Some("not the free fit".to_owned()));
            }
        }
    }
    Ok(fault(&outcome, &options, job))
}

/// The grid can miss an extremum, and these are exact.
fn is_clear_of_bounds(fit: &Fit, options: &Value) -> bool {
    let (least, most) = (options["min"].as_f64().unwrap_or(f64::MIN), options["max"].as_f64().unwrap_or(f64::MAX));
    fit.spline().extrema().iter().all(|peak| (least..=most).contains(&peak.value))
}

pub fn run(seed: u64, real: &[Data]) -> Tally {
    let mut random = Random(seed);
    let (data, job) = (Data::new(&mut random, real), if chance(&mut random, 0.05) { Job::FitPath } else { Job::Fit });
    let (given, start) = (with_budget(mix(&mut random, &data, job), job), Instant::now());
    let mut tally = Tally { mixes: 1, ..Tally::default() };
    let caught = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| attempt(&given, &data, job, &mut tally)));
    let options = settings(&given).map(|own| serde_json::to_string(&own).unwrap_or_default()).unwrap_or_default();
    let description = format!("seed {seed}: {job:?} of {} with {options}", data.name);
    let fault = match caught {
        Ok(Ok(fault)) => fault,
        Ok(Err(error)) => {
            tally.refused += 1;
            let is_fair = matches!(error, Error::TooFewPoints { .. })
                || matches!(error, Error::Invalid { name, .. } if UNSUITED.contains(&name));
            (!is_fair).then(|| format!("refused: {error}"))
        }
        Err(_) => Some("panicked".to_owned()),
    };
    tally.faults.extend(fault.map(|fault| format!("{fault} [{description}]")));
    let seconds = start.elapsed().as_secs_f64();
    tally.slow.extend((seconds > SLOW_SECONDS).then(|| format!("slow: {seconds:.0} s [{description}]")));
    tally
}
