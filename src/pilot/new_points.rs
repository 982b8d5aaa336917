//! Where a new point would fall: a prediction interval.
//!
//! A point's *score* is its distance from the curve, in units of the noise and the curve's own error at its x. For counts
//! it is the signed root of the deviance. The model is fitted again without each tenth of the points, and the scores of
//! those show how far a new one may lie. So the interval follows the noise's level and law from the model, and its tails
//! from the data, and it also allows for what the model gets wrong. Every fit keeps the whole model's scale and law, since
//! scores under another would not compare.
//!
//! Reference: Vovk, "Cross-conformal predictors" (2015).

use super::dials::Dials;
use super::inference::Inference;
use super::normal;
use super::trend::Part;
use crate::numeric::cubic::bisect;
use crate::numeric::parallel;
use crate::problem::Samples;

const FOLDS: usize = 10;
/// No more folds are fitted once they hold this many distinct x.
const AMPLE_SCORES: usize = 2000;
/// With this many scores, each side's own quantile counts for as much as the quantile of both sides together.
const SCORES_FOR_SKEW: f64 = 100.0;
/// Multiples of this, less their whole part, spread evenly and share no period with any season.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
/// The most doublings in the search for a count that is too high.
const MAX_DOUBLINGS: i32 = 60;

/// The least and the greatest score of a new point.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ScoreLimits([f64; 2]);

impl ScoreLimits {
    /// A share `level` of new points is to lie within them. The `model` is that of the data, with these dials.
    pub fn new(level: f64, model: &Inference, data: &Samples, dials: Dials) -> Self {
        let mut scores = held_out_scores(model, data, dials);
        let count = scores.len() as f64;
        let mut sizes: Vec<f64> = scores.iter().map(|score| score.abs()).collect();
        sizes.sort_by(f64::total_cmp);
        scores.sort_by(f64::total_cmp);
        // Where the scores are too few to reach a level, the normal law carries on from the largest.
        let beyond = |reached: f64| (normal::quantile(level) / normal::quantile(reached)).max(1.0);
        let both = quantile(&sizes, level).map_or(normal::quantile(level), |size| size * beyond(count / (count + 1.0)));
        let trust = if (count + 1.0) * (1.0 - level) >= 2.0 { count / (count + SCORES_FOR_SKEW) } else { 0.0 };
        let limit = |side: f64| {
            let own = quantile(&scores, (1.0 + side * level) / 2.0).map_or(0.0, |score| (side * score).max(0.0));
            side * (trust * own + (1.0 - trust) * both)
        };
        Self([-1.0, 1.0].map(limit))
    }
}

/// The value below which a new one falls with this probability, as far as the sorted values reach.
fn quantile(sorted: &[f64], probability: f64) -> Option<f64> {
    let last = sorted.len().checked_sub(1)?;
    let rank = (probability * (sorted.len() + 1) as f64 - 1.0).clamp(0.0, last as f64);
    let (below, above) = (sorted[rank as usize], sorted[last.min(rank as usize + 1)]);
    Some(below + rank.fract() * (above - below))
}

/// Rows that share an x are held out together. The two ends never are, since no curve would reach them.
fn held_out_scores(whole: &Inference, data: &Samples, dials: Dials) -> Vec<f64> {
    let (x, y, mut distinct) = (data.x(), data.y(), 0);
    let fold_of = |row: usize| {
        distinct += usize::from(row > 0 && x[row] > x[row - 1]);
        let is_inner = x[0] < x[row] && x[row] < x[x.len() - 1];
        is_inner.then(|| ((distinct as f64 * GOLDEN_RATIO).fract() * FOLDS as f64) as u8)
    };
    let folds: Vec<Option<u8>> = (0..x.len()).map(fold_of).collect();
    let scores = |fold: usize| {
        let is_kept: Vec<bool> = folds.iter().map(|&own| own != Some(fold as u8)).collect();
        let model = is_kept.contains(&false).then(|| whole.of_subset(&data.filtered(&is_kept), dials))?.ok()?;
        let held_out = (0..x.len()).filter(|&row| !is_kept[row]);
        Some(
            held_out
                .map(|row| model.score(x[row], y[row], model.transform.model_weight(data.weight(row))))
                .collect::<Vec<f64>>(),
        )
    };
    let wanted = (FOLDS * AMPLE_SCORES).div_ceil(distinct + 1).min(FOLDS);
    parallel::map(0..wanted, scores).into_iter().flatten().flatten().filter(|score| score.is_finite()).collect()
}

impl Inference {
    /// The standard deviation of a new point of this weight about the curve, on the model's scale.
    fn deviation(&self, place: f64, weight: f64) -> f64 {
        (self.noise(place) * (self.usual_weight / weight).sqrt()).hypot(self.error(Part::Whole, place))
    }

    /// The weight is the model's.
    fn score(&self, x: f64, y: f64, weight: f64) -> f64 {
        let (place, mean) = (self.place(x), self.value(Part::Whole, x));
        let Some(likelihood) = self.likelihood() else { return self.residual(x, y) / self.deviation(place, weight) };
        let of_noise = self.noise(place) / self.deviation(place, self.usual_weight);
        (likelihood.deviance(y, mean, weight).sqrt() * of_noise).copysign(y - mean)
    }

    /// The lowest and the highest y of a new point of the usual weight.
    pub fn prediction_interval(&self, x: f64, ScoreLimits(limits): ScoreLimits) -> (f64, f64) {
        let (place, mean) = (self.place(x), self.value(Part::Whole, x));
        if self.likelihood().is_none() {
            let change = |score: f64| {
                self.transform.data_change(self.whole(place), score * self.deviation(place, self.usual_weight))
            };
            return limits.map(|score| mean + change(score)).into();
        }
        let (score, (least, most)) = (|y: f64| self.score(x, y, self.usual_weight), self.transform.law.range());
        let mut doubled =
            (0..=MAX_DOUBLINGS).map(|count| ((mean + self.usual_weight.recip()) * 2f64.powi(count)).min(most));
        let too_high = doubled.clone().find(|&y| score(y) > limits[1]).or(doubled.next_back()).unwrap_or(mean);
        let lower = if score(least) >= limits[0] { least } else { bisect(least, mean, |y| score(y) < limits[0]) };
        (lower, bisect(mean, too_high, |y| score(y) <= limits[1]))
    }
}
