//! Chooses whether to model log y, counts or binary data, and log x. Each is a candidate that must beat the plain
//! model's log evidence by one margin.
//!
//! **Log y** suits noise that is proportional to the level. Each point's miss from the chord of its two neighbours is
//! mostly noise, whatever the curve. Those misses are given Student's law with one scale, on y, on √y and on log y.
//! With the Jacobians, the three likelihoods are comparable, and the log must beat both others. The root is there so
//! that counts, whose noise grows more slowly, are not taken for proportional noise.
//!
//! **Log x** changes not the noise but how smooth the curve is, so it is chosen by the smoother's own evidence. It is
//! tried only where it is natural: on x that is spread over decades, and beside log y, where a power law becomes a
//! line.
//!
//! **Counts and binary data** are tried on whole numbers, and chosen by that evidence too. Noise from −½ to ½ is added
//! to their rival's y, which makes its density comparable with a probability.

use super::batches::Batches;
use super::dials::Dials;
use super::law::Law;
use super::medians::{median, size_quantile};
use super::raw_noise::chord_miss;
use super::scale::{Scale, Transform};
use super::state_space;
use crate::error::Result;
use crate::numeric::greatest_common_divisor;
use crate::problem::Samples;
use crate::solver::scatter;

/// The prior log odds of log x are this many times the log of how much better it centres the points.
const EVENNESS_WEIGHT: f64 = 3.5;
/// Counts may have this many times Poisson's variance on top of it.
const MAX_EXTRA_VARIANCE: f64 = 5.0;
/// The log evidence by which a log scale or a law must beat the plain model.
const MARGIN: f64 = 2.0;
/// The most points whose chord misses judge log y.
const MAX_CHORD_MISSES: usize = 4000;
/// The most points that are smoothed to judge log x or a law.
const MAX_EVIDENCE_POINTS: usize = 400;
/// The degrees of freedom of the Student's law that the misses are given.
const STUDENT_FREEDOM: f64 = 4.0;
/// The EM steps that find the scale of that law.
const SCALE_STEPS: usize = 8;
/// Misses below this share of y are rounding. If a third are, there is no noise to judge by.
const ROUNDING: f64 = 1e-9;
/// Up to this share of the y may be zero, as at the start of an outbreak. The log is then of y plus its least step from
/// zero.
const MOST_ZEROS: f64 = 0.02;
/// Log x needs x to span this factor.
const LEAST_SPAN: f64 = 3.0;
/// A law needs y to turn back this many times. A few spikes or a clean step are no random events.
const FEWEST_TURNS: usize = 8;
/// Greater whole numbers are not taken as counts unaided.
const GREATEST_COUNT: f64 = 1e9;

impl Transform {
    /// The scale and the law that the dials give, or else those of y that suit the data. Fails if the dials do not.
    pub(super) fn chosen(batches: &Batches, dials: &Dials) -> Result<Self> {
        let rows = batches.rows();
        match (dials.scale, dials.law) {
            (Some(scale), law) => Self::given(scale, rows)?.with_law(law.unwrap_or_default(), rows),
            (None, Some(law @ (Law::Counts | Law::Binary))) => Self::default().with_law(law, rows),
            (None, Some(_)) => Ok(Self::for_noise(batches)),
            (None, None) => {
                let continuous = Self::for_noise(batches);
                Ok(continuous.counted(batches).unwrap_or(continuous))
            }
        }
    }

    /// Log y if the noise asks for it, and linear x.
    fn for_noise(batches: &Batches) -> Self {
        let (y, linear) = (batches.rows().y(), Self::default());
        let data = &batches.means(linear, 1.0).samples;
        if data.len() < 3 || y.iter().any(|&y| y < 0.0) {
            return linear;
        }
        let zeros = y.iter().filter(|&&y| y == 0.0).count();
        let offset =
            if zeros == 0 { 0.0 } else { y.iter().copied().filter(|&y| y > 0.0).fold(f64::INFINITY, f64::min) };
        let likelihood = |g: fn(f64) -> f64, slope: fn(f64) -> f64| {
            likelihood_of_misses(data, |y| g(y + offset), |y| slope(y + offset))
        };
        let is_better = || {
            let log = likelihood(f64::ln, f64::recip)?;
            Some(log > likelihood(|y| y, |_| 1.0)? + MARGIN && log > likelihood(f64::sqrt, |y| 0.5 / y.sqrt())?)
        };
        let is_log = zeros as f64 <= MOST_ZEROS * y.len() as f64 && is_better() == Some(true);
        Self::new(is_log.then_some(offset), batches.rows())
    }

    /// The same, with log x too if the curve is much simpler on that.
    pub(super) fn with_best_x(self, data: &Samples, all_x: &[f64], usual_weight: f64) -> Self {
        let (x, Some(with_log)) = (data.x(), self.with_log_x(all_x)) else { return self };
        // How near the middle of the axis the median x lies: 1/2 at best.
        let balance = |transform: Self| {
            let [first, middle, last] =
                [x[0], x[x.len() / 2].midpoint(x[(x.len() - 1) / 2]), x[x.len() - 1]].map(|x| transform.model_x(x));
            (middle - first).min(last - middle) / (last - first)
        };
        let (evening, span) =
            ((balance(with_log) / balance(self)).ln(), with_log.model_x(x[x.len() - 1]) - with_log.model_x(x[0]));
        if !(span >= LEAST_SPAN.ln() && (evening > 0.0 || (self.scale() == Scale::Log && x[0] * x[x.len() - 1] > 0.0)))
        {
            return self;
        }
        let some = data.thinned(MAX_EVIDENCE_POINTS);
        let [linear, log] = state_space::evidences(
            [self, with_log].map(|own| (own.apply(&some), self.law)),
            usual_weight,
            &independent().with_longest_excursion(0),
        );
        if log.evidence + EVENNESS_WEIGHT * evening.max(0.0) > linear.evidence + MARGIN { with_log } else { self }
    }

    /// The transform for counts or binary data, if that explains the points better than noise on this scale does.
    fn counted(self, batches: &Batches) -> Option<Self> {
        let rows = batches.rows();
        let (y, is_unweighted) = (rows.y(), rows.weights().is_none_or(|all| all.iter().all(|&weight| weight == 1.0)));
        if !is_unweighted || !y.iter().all(|y| (0.0..=GREATEST_COUNT).contains(y) && y.fract() == 0.0) {
            return None;
        }
        let rises = || y.windows(2).filter(|pair| pair[0] != pair[1]).map(|pair| pair[1] > pair[0]);
        rises().zip(rises().skip(1)).filter(|(before, after)| before != after).nth(FEWEST_TURNS - 1)?;
        let step = y.iter().fold(0, |step, &y| greatest_common_divisor(step, y as usize)) as f64;
        let law = if rows.y_range().1 == 1.0 { Law::Binary } else { Law::Counts };
        let counted = Self::of_law(law, rows).with_count_step(step);
        if law == Law::Binary && batches.has_spread() {
            return Some(counted);
        }
        let representatives = batches.representatives();
        let some = representatives.thinned(MAX_EVIDENCE_POINTS);
        let dithered = some.y().iter().enumerate().map(|(index, y)| self.model_y(y + step * (scatter(index) - 0.5)));
        let rival = some.with_y(dithered.collect::<Vec<f64>>());
        let jacobian: f64 = rival.y().iter().map(|&modelled| (step / self.unit_at(modelled)).ln()).sum();
        let counts = some.with_y(some.y().iter().map(|y| y / step).collect::<Vec<f64>>());
        let [continuous, of_law] =
            state_space::evidences([(rival, Law::Continuous), (counts, law)], 1.0, &independent());
        // Any positive numbers with skewed noise fit a negative binomial law. Only Poisson's part of it shows counting.
        let is_counted =
            of_law.dispersion * some.y().iter().sum::<f64>() / some.len() as f64 / step < MAX_EXTRA_VARIANCE;
        (is_counted && of_law.evidence > continuous.evidence + jacobian + MARGIN).then_some(counted)
    }
}

fn independent() -> Dials {
    Dials::default().with_correlated_noise(false)
}

/// The log likelihood of y, from the misses of `g(y)`, whose derivative is `slope`. `None` if there is no noise.
fn likelihood_of_misses(data: &Samples, g: impl Fn(f64) -> f64, slope: impl Fn(f64) -> f64) -> Option<f64> {
    let (x, y) = (data.x(), data.y());
    let inner = (1..x.len() - 1).step_by(x.len().div_ceil(MAX_CHORD_MISSES));
    let miss = |i: usize| {
        let (around, variances) =
            ([i - 1, i, i + 1].map(|j| g(y[j])), [i - 1, i, i + 1].map(|j| data.weight(j).recip()));
        chord_miss(&x[i - 1..], &around, &variances)
    };
    let misses: Vec<f64> = inner.clone().map(miss).collect();
    let (count, size) = (
        misses.len() as f64,
        median(&mut inner.clone().map(|i| g(y[i]).abs() * data.weight(i).sqrt()).collect::<Vec<f64>>()),
    );
    let is_noisy = size_quantile(&misses, 1.0 / 3.0) > ROUNDING * size;
    let unit = Some(median(&mut misses.clone())).filter(|&unit| is_noisy && unit.is_normal())?;
    let squares: Vec<f64> = misses.iter().map(|miss| (miss / unit).powi(2)).collect();
    let step = |variance: f64, _| {
        squares
            .iter()
            .map(|square| (STUDENT_FREEDOM + 1.0) * square / (STUDENT_FREEDOM + square / variance))
            .sum::<f64>()
            / count
    };
    let variance = (0..SCALE_STEPS).fold(1.0, step);
    let fit: f64 = squares.iter().map(|square| (square / (STUDENT_FREEDOM * variance)).ln_1p()).sum();
    let jacobian: f64 = inner.map(|i| slope(y[i]).ln()).sum();
    Some(jacobian - count * (unit.ln() + 0.5 * variance.ln()) - 0.5 * (STUDENT_FREEDOM + 1.0) * fit)
}
