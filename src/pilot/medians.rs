//! Medians and means, of a list and along one.

use crate::numeric::parallel;

/// The median of |z| for a standard normal z.
pub(super) const MEDIAN_SIZE: f64 = 0.6745;
/// The points that give the noise near each, on either side.
pub(super) const NEIGHBOURHOOD: usize = 20;

/// Zero for no values. It reorders them.
pub(crate) fn median(values: &mut [f64]) -> f64 {
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1 }
}

/// Medians of `2·reach + 1` values, with the list mirrored at its ends.
pub(super) fn running_median(values: &[f64], reach: usize) -> Vec<f64> {
    let (last, reach) = (values.len() - 1, reach.min(values.len() - 1));
    let mirrored = |place: usize| values[last - last.abs_diff(place.abs_diff(reach))];
    let mut sorted: Vec<f64> = (0..=2 * reach).map(mirrored).collect();
    sorted.sort_by(f64::total_cmp);
    let mut medians = Vec::with_capacity(values.len());
    for index in 0..last {
        medians.push(sorted[reach]);
        let (leaving, entering) = (mirrored(index), mirrored(index + 2 * reach + 1));
        let [from, to] = [leaving, entering].map(|value| sorted.iter().filter(|&&other| other < value).count());
        if to > from {
            sorted.copy_within(from + 1..to, from);
            sorted[to - 1] = entering;
        } else {
            sorted.copy_within(to..from, to + 1);
            sorted[to] = entering;
        }
    }
    medians.push(sorted[reach]);
    medians
}

/// About the running median of `window` values, in linear time whatever the window: it is taken over the medians of
/// blocks.
pub(super) fn wide_running_median(values: &[f64], window: usize) -> Vec<f64> {
    /// A wide running median is taken over the medians of this many blocks.
    const BLOCKS_IN_WINDOW: usize = 15;
    let block = (window / BLOCKS_IN_WINDOW).max(1);
    if block == 1 {
        return running_median(values, window / 2);
    }
    let mut copy = values.to_vec();
    let medians_of = |run: &mut [f64]| run.chunks_mut(block).map(median).collect::<Vec<f64>>();
    let of_blocks = parallel::map(copy.chunks_mut(parallel::BLOCK.next_multiple_of(block)), medians_of).concat();
    let medians = running_median(&of_blocks, window / (2 * block));
    let at = |index: usize| {
        let place = ((index as f64 + 0.5) / block as f64 - 0.5).clamp(0.0, (medians.len() - 1) as f64);
        let left = place as usize;
        medians[left] + (place - left as f64) * (medians[(left + 1).min(medians.len() - 1)] - medians[left])
    };
    parallel::tabulate(values.len(), at)
}

/// The mean over a window of this width about each value, which need not be whole. Near the ends the window is cut
/// short.
pub(super) fn running_mean(values: &[f64], width: f64) -> Vec<f64> {
    let mut sums = vec![0.0; values.len() + 1];
    (0..values.len()).for_each(|index| sums[index + 1] = sums[index] + values[index]);
    let up_to = |end: f64| {
        let whole = (end as usize).min(values.len() - 1);
        sums[whole] + (end - whole as f64) * values[whole]
    };
    let at = |index: usize| {
        let (from, to) =
            ((index as f64 + 0.5 - width / 2.0).max(0.0), (index as f64 + 0.5 + width / 2.0).min(values.len() as f64));
        (up_to(to) - up_to(from)) / (to - from)
    };
    parallel::tabulate(values.len(), at)
}

/// The size that this share of the values do not pass, judged on up to a few thousand of them.
pub(super) fn size_quantile(values: &[f64], share: f64) -> f64 {
    let mut sizes: Vec<f64> = scattered(values.len(), 4096).map(|index| values[index].abs()).collect();
    let rank = (share * sizes.len() as f64) as usize;
    if sizes.is_empty() { 0.0 } else { *sizes.select_nth_unstable_by(rank, f64::total_cmp).1 }
}

/// The variance of up to a few thousand of the values, with the furthest clipped.
pub(super) fn robust_variance(values: &[f64]) -> f64 {
    let mut some: Vec<f64> = scattered(values.len(), 4096).map(|index| values[index]).collect();
    let centre = median(&mut some);
    some.iter_mut().for_each(|value| *value -= centre);
    let (limit, count) = (2.0 * size_quantile(&some, 0.9), some.len() as f64);
    let clipped = || some.iter().map(|value| value.max(-limit).min(limit));
    (clipped().map(|value| value * value).sum::<f64>() / count - (clipped().sum::<f64>() / count).powi(2)).max(0.0)
}

/// At most `most` of the indices below `count`, in order. They are jittered, since an even stride could keep meeting
/// one phase of a season.
pub(super) fn scattered(count: usize, most: usize) -> impl Iterator<Item = usize> + Clone {
    let stride = count.div_ceil(most).max(1);
    (0..count / stride).map(move |step| step * stride + (crate::solver::scatter(step) * stride as f64) as usize)
}

/// The correlation within pairs of mean zero, shrunk towards zero by its own standard error, and never below it.
///
/// It comes from the sizes of their sums and differences, which outliers hardly move.
pub(super) fn robust_correlation(pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (sums, differences, count) =
        pairs.fold((0.0, 0.0, 0.0), |all, (a, b)| (all.0 + f64::abs(a + b), all.1 + f64::abs(a - b), all.2 + 1.0));
    let ratio = (differences / sums).powi(2);
    let correlation = (1.0 - ratio) / (1.0 + ratio);
    (correlation - 1.0 / (count * correlation)).min(correlation).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_running_median_agrees_with_sorting_each_window() {
        let values: Vec<f64> = (0..40).map(|index| f64::from(index * index % 13)).collect();
        for reach in [0, 1, 4, 39] {
            let mirrored = |place: isize| values[39 - (39 - place.abs()).unsigned_abs()];
            let naive = |at: isize| median(&mut (at - reach..=at + reach).map(mirrored).collect::<Vec<f64>>());
            assert_eq!(running_median(&values, reach as usize), (0..40).map(naive).collect::<Vec<f64>>());
        }
    }
}
