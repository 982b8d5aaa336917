//! Rows that share an x, and so may share their noise: one batch, one subject measured twice, or one row copied.
//!
//! ```text
//! y(x, row) = curve(x) + shared(x) + own(row).
//! ```
//!
//! The smoother sees one robust mean for each batch, and so learns the noise from neighbouring x alone. If `shared` has
//! a fraction `ρ` of a row's variance, a mean of `n` rows is worth `n / (1 + ρ·(n − 1))` of them. That is Kish's design
//! effect. It makes copies of a row count once, and independent rows count in full.
//!
//! Reference: Kish, "Survey sampling" (1965), section 5.4.

use std::borrow::Cow;
use std::ops::Range;

use super::law::Law;
use super::medians::{median, size_quantile};
use super::raw_noise::chord_miss;
use super::scale::Transform;
use crate::problem::Samples;
use crate::solver::scatter;

/// A row that lies this many typical offsets from its batch's median keeps a quarter of its weight.
const OUTLIER_REACH: f64 = 5.0;
/// The noise within batches is read at this low quantile of them, since it becomes a floor for all x.
const QUIET_BATCH_QUANTILE: f64 = 0.35;
/// Distinct x form a cluster if they span less than this fraction of the distance to the nearest other x.
const CLUSTER_WIDTH: f64 = 0.05;
/// A cluster with more distinct x could show a shape of its own, and is not merged.
const MAX_CLUSTER_SIZE: usize = 16;
/// Random x form a few clusters by chance. So clusters are batches only if merging them removes this fraction of the x.
const MIN_CLUSTERED_SHARE: f64 = 0.2;
/// There must also be this many. The least x of a table that spans decades look like one cluster.
const MIN_CLUSTERS: usize = 3;

pub(super) struct Batches<'a> {
    rows: Samples<'a>,
    /// The rows of each batch. It is empty if each row has its own x.
    ranges: Vec<Range<usize>>,
}

/// One point for each batch, in the data's units. A point's weight is that of as many rows as it is worth.
pub(super) struct Means<'a> {
    pub samples: Samples<'a>,
    /// The standard deviation of `own` on the model's scale, or zero if most x have one row. For counts, it is the root
    /// of their dispersion.
    pub noise_within: f64,
}

/// The summary of one batch, on the model's scale.
struct Batch {
    x: f64,
    mean: f64,
    /// That of a row of weight 1 about the mean. It is zero for a single row.
    variance: f64,
    rows: f64,
    row_weight: f64,
}

impl<'a> Batches<'a> {
    pub fn of(data: &'a Samples) -> Self {
        let rows = data.without_copies();
        let ranges = batch_ranges(rows.x());
        Self { ranges: if ranges.len() < rows.len() { ranges } else { Vec::new() }, rows }
    }

    pub fn rows(&self) -> &Samples<'a> {
        &self.rows
    }

    /// One row of each batch, taken at random.
    pub fn representatives(&self) -> Samples<'_> {
        let mut is_taken = vec![self.ranges.is_empty(); self.rows.len()];
        for (index, range) in self.ranges.iter().enumerate() {
            is_taken[range.start + (scatter(index) * range.len() as f64) as usize] = true;
        }
        if self.ranges.is_empty() { self.rows.borrowed() } else { self.rows.filtered(&is_taken) }
    }

    /// Whether the rows of some batch differ in y.
    pub fn has_spread(&self) -> bool {
        self.ranges.iter().any(|range| self.rows.y()[range.start] != self.rows.y()[range.end - 1])
    }

    /// The means are taken on the scale of the `transform`.
    pub fn means(&self, transform: Transform, usual_weight: f64) -> Means<'_> {
        if self.ranges.is_empty() {
            return Means { samples: transform.weighted(self.rows.borrowed()), noise_within: 0.0 };
        }
        let is_continuous = transform.law == Law::Continuous;
        let modelled = transform.apply(&self.rows);
        // Sums of squares are taken at unit size, so that they cannot overflow.
        let (low, high) = modelled.y_range();
        let unit = (high / 2.0 - low / 2.0).max(f64::MIN_POSITIVE);
        let batches: Vec<Batch> =
            self.ranges.iter().map(|range| self.summary(range, modelled.y(), unit, is_continuous)).collect();
        let shared = shared_fraction(&batches);
        let weights = batches.iter().map(|batch| batch.row_weight / (shared + (1.0 - shared) / batch.rows)).collect();
        let y = |(batch, range): (&Batch, &Range<usize>)| {
            let rows = &self.rows.y()[range.clone()];
            let (least, most) = rows.iter().fold((f64::MAX, f64::MIN), |ends, &y| (ends.0.min(y), ends.1.max(y)));
            if is_continuous { transform.data_y(unit * batch.mean) } else { unit * batch.mean }.max(least).min(most)
        };
        let noise = |batch: &Batch| match transform.law {
            Law::Continuous => unit * (batch.variance / usual_weight).sqrt(),
            Law::Counts => ((batch.variance / batch.mean - 1.0 / transform.model_weight(unit)).max(0.0) / batch.mean)
                .max(0.0)
                .sqrt(),
            Law::Binary => 0.0,
        };
        let (x, y) = (batches.iter().map(|batch| batch.x).collect(), batches.iter().zip(&self.ranges).map(y).collect());
        Means {
            samples: transform.weighted(Samples::trusted(Cow::Owned(x), Cow::Owned(y), Some(Cow::Owned(weights)))),
            noise_within: size_quantile(&batches.iter().map(noise).collect::<Vec<f64>>(), QUIET_BATCH_QUANTILE),
        }
    }

    fn summary(&self, range: &Range<usize>, y: &[f64], unit: f64, is_robust: bool) -> Batch {
        let (x, rows) = (&self.rows.x()[range.clone()], range.len() as f64);
        let mut y: Vec<f64> = y[range.clone()].iter().map(|y| y / unit).collect();
        let values = y.clone();
        let centre = median(&mut y).midpoint(-median(&mut values.iter().map(|y| -y).collect::<Vec<f64>>()));
        let offsets: Vec<f64> = values.iter().map(|y| y - centre).collect();
        let reach = OUTLIER_REACH * size_quantile(&offsets, 0.6);
        let trust =
            |offset: f64| if is_robust && offset != 0.0 { (1.0 + (offset / reach).powi(2)).powi(-2) } else { 1.0 };
        let weights: Vec<f64> =
            range.clone().zip(&offsets).map(|(row, &off)| self.rows.weight(row) * trust(off)).collect();
        let total: f64 = weights.iter().sum();
        let average = |of: &dyn Fn(usize) -> f64| (0..x.len()).map(|row| weights[row] / total * of(row)).sum::<f64>();
        let (shift, row_weight) =
            (average(&|row| offsets[row]), range.clone().map(|row| self.rows.weight(row) / rows).sum());
        Batch {
            x: (x[0] + average(&|row| x[row] - x[0])).min(x[x.len() - 1]),
            mean: centre + shift,
            variance: row_weight * average(&|row| (offsets[row] - shift).powi(2)) * rows / (rows - 1.0).max(1.0),
            rows,
            row_weight,
        }
    }
}

/// `ρ`, by the method of moments: the means miss their neighbours' chord by more than the rows' own noise explains.
fn shared_fraction(batches: &[Batch]) -> f64 {
    let (mut within, mut freedom) = (0.0, 0.0);
    for batch in batches {
        (within, freedom) = (within + (batch.rows - 1.0) * batch.variance, freedom + batch.rows - 1.0);
    }
    let miss = |three: &[Batch]| {
        let column = |of: fn(&Batch) -> f64| [0, 1, 2].map(|index| of(&three[index]));
        chord_miss(&column(|batch| batch.x), &column(|batch| batch.mean), &column(|batch| batch.row_weight.recip()))
    };
    let count = batches.len() as f64;
    let between = std::f64::consts::FRAC_PI_2 * (batches.windows(3).map(miss).sum::<f64>() / (count - 2.0)).powi(2);
    let own = within / freedom;
    let shared = (between - own * batches.iter().map(|batch| batch.rows.recip()).sum::<f64>() / count).max(0.0);
    if own > 0.0 { shared / (shared + own) } else { 1.0 }
}

/// The rows of each distinct x, or of each cluster of them.
fn batch_ranges(x: &[f64]) -> Vec<Range<usize>> {
    let mut starts: Vec<usize> = (0..x.len()).filter(|&row| row == 0 || x[row] != x[row - 1]).collect();
    let (distinct, mut clusters, mut first) = (starts.len(), Vec::new(), 0);
    let at = |index: usize| starts.get(index).map_or(f64::INFINITY, |&row| x[row]);
    while first < distinct {
        let before = if first == 0 { f64::INFINITY } else { at(first) - at(first - 1) };
        let width = |last: usize| (at(last) - at(first)) / CLUSTER_WIDTH;
        // All the x together are no cluster.
        let most = (distinct - usize::from(first == 0)).min(first + MAX_CLUSTER_SIZE);
        let candidates = (first + 1..most).take_while(|&last| width(last) < before);
        clusters.push(starts[first]);
        first = candidates.filter(|&last| width(last) < at(last + 1) - at(last)).last().unwrap_or(first) + 1;
    }
    let merged = clusters.windows(2).filter(|pair| x[pair[0]] != x[pair[1] - 1]).count();
    if merged >= MIN_CLUSTERS && (clusters.len() as f64) < (1.0 - MIN_CLUSTERED_SHARE) * distinct as f64 {
        starts = clusters;
    }
    let ends = starts.iter().skip(1).copied().chain([x.len()]);
    starts.iter().zip(ends).map(|(&start, end)| start..end).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_x_and_tight_clusters_are_batches() {
        assert_eq!(batch_ranges(&[0.0, 0.0, 1.0, 2.0, 2.0]), [0..2, 2..3, 3..5]);
        assert_eq!(batch_ranges(&[0.0, 0.01, 1.0, 1.01, 2.0, 2.01, 3.0]), [0..2, 2..4, 4..6, 6..7]);
        // One close pair is chance.
        assert_eq!(batch_ranges(&[0.0, 0.01, 1.0, 2.0]).len(), 4);
    }

    #[test]
    fn a_mean_is_worth_its_rows_unless_they_share_their_noise() {
        let worth = |offset: f64| {
            let row = |batch: i32, own: f64| (f64::from(batch), offset * f64::from(batch % 2) + own);
            let (x, y): (Vec<f64>, Vec<f64>) =
                (0..20).flat_map(|batch| [-3.0, -1.0, 1.0, 3.0].map(|own| row(batch, own))).unzip();
            let samples = Samples::new(x, y).unwrap();
            Batches::of(&samples).means(Transform::default(), 1.0).samples.weight(5)
        };
        assert!((worth(0.0) - 4.0).abs() < 1e-9 && (worth(1e4) - 1.0).abs() < 1e-6);
    }
}
