//! Medians, of a list and along one.

/// The median of |z| for a standard normal z.
pub(super) const MEDIAN_SIZE: f64 = 0.6745;
/// The points that give the noise near each, on either side.
pub(super) const NEIGHBOURHOOD: usize = 20;

/// Zero for no values. It reorders them.
pub(super) fn median(values: &mut [f64]) -> f64 {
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
