//! The season: up to two repeating terms, each `amplitude(x)·shape(x + slide(x) mod period)`.
//!
//! 1. `period.rs` and `spectrum.rs` look for a period. If there is none, which is the usual case, nothing else runs. A
//!    doubtful one is first tried on a few points.
//! 2. `backfitting.rs` fits its term, a `component.rs`, in turn with a rigid trend.
//! 3. What is left is searched once more: first for a whole multiple of the period, such as the week, then for any
//!    other.
//! 4. The terms are fitted a last time, beside a quick run of the state-space smoother.
//! 5. They are subtracted from the data, unless `evidence.rs` finds that this makes it harder to smooth.
//!
//! Invariants: each shape has a mean of zero over its period, so the level belongs to the trend; and a season must
//! stand out of the spectrum around it, so a trend or correlated noise, however strong, is no evidence for one.
//!
//! Reference: Cleveland and others, "STL: a seasonal-trend decomposition procedure based on loess" (1990), for
//! backfitting.

mod backfitting;
mod component;
mod evidence;
mod modulation;
mod period;
mod rescoring;
mod resolution;
mod scaled;
mod shape;
mod spectrum;

use std::borrow::Cow;

use component::{Component, MOST_CELLS};
use period::{Candidate, Series, points_per_cycle};
use resolution::Side;
use scaled::Scaled;
use shape::Shape;

use super::dials::{Dials, SeasonDial};
use super::law::Law;
use super::medians::{scattered, size_quantile};
use crate::error::{Error, Result, short};
use crate::numeric::parallel;
use crate::problem::Samples;

/// A fit of the data does not follow a season with fewer points in a cycle, since it would smooth nothing.
const MIN_POINTS_PER_CYCLE: f64 = 7.5;
/// Nor does it follow one whose shape's typical wave has fewer points than this.
const MIN_POINTS_PER_WAVE: f64 = 6.0;
/// With this many points in a cycle, it follows a shape of any sharpness.
const AMPLE_POINTS_PER_CYCLE: f64 = 23.5;
/// The log evidence that overrules the spectrum: it rejects a sure season, or confirms a doubtful one. It is large
/// because the period was the best of very many.
const SEASON_MARGIN: f64 = 12.0;
/// A season that makes the data harder to smooth is still reported if it explains this share of the variance about the
/// trend, as a clean damped wave does.
const MIN_EXPLAINED_SHARE: f64 = 0.9;
/// Fewer points than this are not searched.
const FEWEST_POINTS: usize = 16;
/// A period that is given must fit into the data this many times.
const MIN_GIVEN_CYCLES: f64 = 2.0;
/// A period that is given is refused as too short beyond this many cycles for each point.
const MAX_CYCLES_PER_POINT: f64 = 10.0;
/// A wave or noise below this share of the data's spread does not count.
const FINEST: f64 = 1e-4;
/// If the data also repeats at up to this multiple of the period, that period was only a harmonic.
const HARMONIC_MULTIPLES: usize = 4;
/// A second period counts as a sideband of the first if their ratio is within this share of a whole number.
const SIDEBAND: f64 = 0.15;
/// Lone spikes that repeat only after this many steps are outliers, such as a logger's glitches, and no season.
const RARE_SPIKE_STEPS: f64 = 30.0;

#[derive(Debug, Clone)]
pub(super) struct Season {
    /// The shortest period first. They are in units of `unit`.
    components: Vec<Component>,
    unit: f64,
    spread: Shape,
    /// The usual distance between points.
    pub step: f64,
    /// What rounding alone gives the noise. Once the season is subtracted, the data no longer shows it.
    pub least_noise: f64,
    /// False if the smoother follows the data better alone. That is so where the noise is far below the differences
    /// between the cycles, as in a clean damped wave. The season then only says what to average over for a trend.
    pub is_subtracted: bool,
}

impl Season {
    /// The season, if there is one, and the samples to smooth: less the season if it [is
    /// subtracted](Self::is_subtracted), and then with weights that allow for noise that changes with the phase.
    ///
    /// The season of [counts or binary data](Self::of_counts) is always subtracted.
    pub fn find<'a>(
        samples: &'a Samples,
        usual_weight: f64,
        dials: &Dials,
        law: Law,
    ) -> Result<Option<(Self, Samples<'a>)>> {
        let x = samples.x();
        let is_automatic = dials.season == SeasonDial::Automatic;
        let is_late = || is_automatic && dials.deadline.has_passed();
        if dials.season == SeasonDial::Forbidden || (is_automatic && x.len() < FEWEST_POINTS) || is_late() {
            return Ok(None);
        }
        let scaled = Scaled::of(samples, law);
        let series = scaled.series(x);
        let first = match dials.season {
            SeasonDial::Period(period) => Some(checked(period, x, series.step)?),
            _ => match series.candidate() {
                Some(Candidate::Sure(period)) => Some(period),
                Some(Candidate::Doubtful(period)) => is_confirmed(samples, usual_weight, law, period).then_some(period),
                None => None,
            },
        };
        let Some(first) = first.filter(|_| !is_late()) else { return Ok(None) };

        let mut fitting = scaled.backfitting(samples, usual_weight, first);
        if is_late() {
            return Ok(None);
        }
        let rest = Series { y: &fitting.adjusted, ..series };
        if let Some(periods) = with_second_period(&rest, first, is_automatic) {
            fitting.fit(&periods);
        }
        if is_late() {
            return Ok(None);
        }
        let may_be_spikes = is_automatic && fitting.longest_period() >= RARE_SPIKE_STEPS * series.step;
        let (is_spikes, (explained, (mut season, adjusted))) = rayon::join(
            || may_be_spikes && series.repeats_only_by_spikes(first),
            || (fitting.explained_share(), scaled.finish(fitting, samples, usual_weight)),
        );
        if is_spikes {
            return Ok(None);
        }
        if let Some(index) = adjusted.iter().position(|y| !y.is_finite()) {
            return Err(Error::Overflow { x: x[index] });
        }
        if law == Law::Continuous && evidence::gain(samples, &adjusted, usual_weight, &season, false) < -SEASON_MARGIN {
            season.is_subtracted = false;
            let repeats = !is_automatic || explained > MIN_EXPLAINED_SHARE;
            return Ok(repeats.then(|| (season, samples.borrowed())));
        }
        let weights =
            parallel::tabulate(x.len(), |index| samples.weight(index) / season.spread_at(x[index]).powi(2)).into();
        Ok(Some((season, Samples::trusted(Cow::Borrowed(x), Cow::Owned(adjusted), Some(weights)))))
    }

    pub fn periods(&self) -> Vec<f64> {
        self.components.iter().map(|component| component.period).collect()
    }

    pub fn shortest_period(&self) -> f64 {
        self.components[0].period
    }

    pub fn longest_period(&self) -> f64 {
        self.components[self.components.len() - 1].period
    }

    pub fn at(&self, x: f64) -> f64 {
        self.unit * self.components.iter().map(|component| component.at(x)).sum::<f64>()
    }

    /// The standard error of that value.
    pub fn error_at(&self, x: f64) -> f64 {
        self.unit * self.components.iter().map(|component| component.variance_at(x)).sum::<f64>().sqrt()
    }

    /// Whether a jump of this size between two x is mostly the season's own.
    pub fn explains_jump(&self, from: f64, to: f64, size: f64) -> bool {
        (self.at(to + 2.0 * self.step) - self.at(from - 2.0 * self.step)) / size > 0.5
    }

    /// The noise's size at this x's phase, against its usual size.
    pub fn spread_at(&self, x: f64) -> f64 {
        self.spread.at(self.components[0].phase(x)).exp()
    }

    /// The distance between places that show all of the season's detail.
    pub fn resolution(&self) -> f64 {
        let (period, cells) = (self.shortest_period(), self.components[0].shape.values.len());
        if period < 1.99 * self.step { period / cells as f64 } else { self.step.max(period / MOST_CELLS as f64) }
    }

    /// The knots that a fit of these x needs to follow the season, in noise of this size.
    pub fn knot_density(&self, x: &[f64], noise: f64) -> KnotDensity {
        let of = |component: &Component| {
            let largest = size_quantile(
                &scattered(x.len(), 512).map(|index| component.amplitude(x[index])).collect::<Vec<f64>>(),
                0.8,
            );
            let shape = |phase: f64| largest * self.unit * component.shape.at(phase) / noise;
            let (steps, points) = (component.period / self.resolution(), points_per_cycle(x, component.period));
            resolution::polygon(shape, steps, points, component.shape.wavelength())
        };
        let tables: Vec<Vec<Side>> = self.components.iter().map(of).collect();
        // Points that are missing here and there do not change what the series is.
        let points = points_per_cycle(x, self.shortest_period()).max(self.shortest_period() / self.step);
        let wave = points * self.components[0].shape.wavelength();
        let is_too_quick =
            points < MIN_POINTS_PER_CYCLE || (points < AMPLE_POINTS_PER_CYCLE && wave < MIN_POINTS_PER_WAVE);
        KnotDensity { tables, is_too_quick }
    }

    /// The knot intervals for each unit of x at the second of two nearby places, and whether a corner lies between
    /// them.
    pub fn knots_at(&self, density: &KnotDensity, around: [f64; 2]) -> (f64, bool) {
        let of = |(component, table): (&Component, &Vec<Side>)| {
            let [before, after] = around
                .map(|x| component.phase(x))
                .map(|phase| table[(((phase - phase.floor()) * table.len() as f64) as usize).min(table.len() - 1)]);
            (table.len() as f64 / after.length as f64 / component.period, before != after)
        };
        self.components
            .iter()
            .zip(&density.tables)
            .map(of)
            .fold((0.0, false), |all, own| (own.0.max(all.0), all.1 || own.1))
    }
}

/// See [`resolution`].
#[derive(Debug, Clone)]
pub(super) struct KnotDensity {
    tables: Vec<Vec<Side>>,
    /// Whether a fit that followed the season would need a knot at nearly every point, and so smooth nothing.
    pub is_too_quick: bool,
}

/// Whether a season of this period makes a few of the samples, spread over all of them, much easier to smooth.
fn is_confirmed(samples: &Samples, usual_weight: f64, law: Law, period: f64) -> bool {
    let some = samples.thinned(evidence::EXCERPT_POINTS);
    if checked(period, some.x(), 0.0).is_err() {
        return false;
    }
    let scaled = Scaled::of(&some, law);
    let (season, adjusted) = scaled.finish(scaled.backfitting(&some, usual_weight, period), &some, usual_weight);
    adjusted.iter().all(|y| y.is_finite())
        && evidence::gain(&some, &adjusted, usual_weight, &season, true) > SEASON_MARGIN
}

/// Fails unless the points show a given period.
fn checked(period: f64, x: &[f64], step: f64) -> Result<f64> {
    let span = x[x.len() - 1] - x[0];
    let is_at_first_phase = |x_i: &f64| ((x_i - x[0]) / period - ((x_i - x[0]) / period).round()).abs() < 1e-6;
    let reason = if (span + step) * (1.0 + 1e-2) < MIN_GIVEN_CYCLES * period || x.len() < 4 {
        format!("the data spans {}, which is less than two cycles of {}", short(&span), short(&period))
    } else if span > MAX_CYCLES_PER_POINT * x.len() as f64 * period || x.iter().all(is_at_first_phase) {
        format!("points that lie about {} apart cannot show a period of {}", short(&step), short(&period))
    } else {
        return Ok(period);
    };
    Err(Error::invalid("season", reason))
}

/// The periods to fit afresh, if what the `first` leaves of the series still repeats. That one may be replaced, unless
/// given.
fn with_second_period(rest: &Series, first: f64, may_replace: bool) -> Option<Vec<f64>> {
    let is_sideband = |other: f64| {
        let ratio = first / other;
        ratio.round() >= 1.0 && (ratio - ratio.round()).abs() < SIDEBAND
    };
    rest.grids().find_map(|grid| match grid.multiple_of(first) {
        Some(multiple @ ..=HARMONIC_MULTIPLES) if may_replace => Some(vec![multiple as f64 * first]),
        Some(multiple) => Some(vec![first, multiple as f64 * first]),
        None => rest
            .period(&grid)
            .filter(|&other| !is_sideband(other))
            .map(|other| vec![first.min(other), first.max(other)]),
    })
}
