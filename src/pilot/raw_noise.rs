//! What the points show of their noise before any model is fitted: chord misses, rounding, and masses at a limit.

use super::medians::{NEIGHBOURHOOD, median, running_mean};

/// The least noise of rounded data, in steps. It is above 1/√12, since the errors of neighbours are alike.
pub(super) const ROUNDING_NOISE: f64 = 0.4;
/// A staircase needs this many equal steps to be taken for rounding.
const MIN_PLATEAU_STEPS: usize = 8;
/// Readings that differ by less than this are equal, though they were averaged in floating point.
const SAME_READING: f64 = 1e-9;
/// Below this rate of moves onto and off a mass, the points that leave it may be outliers.
const OUTLIER_MOVE_RATE: f64 = 0.1;
/// From this rate they are all ordinary noise.
const NOISE_MOVE_RATE: f64 = 0.3;
/// Beside a mass the noise is skewed, and its variance is about this many times what its median chord miss suggests.
const SKEWED_VARIANCE: f64 = 2.5;

/// The least variance of the noise near each point, given the `local` one that chord misses show.
///
/// Points on the least or the greatest y, as on dry days or at a sensor's ceiling, agree exactly. Where other points lie
/// among them, that is no evidence of small noise.
pub(super) fn noise_beside_masses(y: &[f64], local: &[f64]) -> Vec<f64> {
    let (low, high) = y.iter().fold((f64::MAX, f64::MIN), |ends, &y| (ends.0.min(y), ends.1.max(y)));
    let is_extreme = |t: usize| y[t] == low || y[t] == high;
    let moves: Vec<f64> = (0..y.len()).map(|t| f64::from(is_extreme(t) != is_extreme(t.saturating_sub(1)))).collect();
    // Any data makes up to four moves, at its least and its greatest point.
    let least_rate = OUTLIER_MOVE_RATE + 4.0 / y.len() as f64;
    let floor = |(rate, local): (f64, &f64)| {
        SKEWED_VARIANCE * local * ((rate - least_rate) / (NOISE_MOVE_RATE - OUTLIER_MOVE_RATE)).clamp(0.0, 1.0)
    };
    running_mean(&moves, (2 * NEIGHBOURHOOD + 1) as f64).into_iter().zip(local).map(floor).collect()
}

/// How far the middle one of three points lies off the chord of the other two, in units that make it a standard
/// deviation of the noise. Their variances are these multiples of the noise's.
pub(super) fn chord_miss(x: &[f64], y: &[f64], variances: &[f64]) -> f64 {
    let share = if x[2] > x[0] { (x[1] - x[0]) / (x[2] - x[0]) } else { 0.5 };
    let variance = variances[1] + share * share * variances[2] + (1.0 - share).powi(2) * variances[0];
    ((y[1] - y[0]) - share * (y[2] - y[0])).abs() / variance.sqrt()
}

/// The chord miss of each point. An end takes its neighbour's.
pub(super) fn misses(x: &[f64], y: &[f64], scales: &[f64]) -> Vec<f64> {
    let miss = |first: usize| chord_miss(&x[first..], &y[first..], &scales[first..]);
    (0..x.len()).map(|i| if x.len() < 3 { 0.0 } else { miss(i.clamp(1, x.len() - 2) - 1) }).collect()
}

/// The step that the data was rounded to, if many of its changes are one such step, or go up and down by one; otherwise
/// zero. y has a spread of about 1.
pub(super) fn rounding_step(y: &[f64]) -> f64 {
    let changes: Vec<f64> = y.windows(2).map(|pair| pair[1] - pair[0]).filter(|&change| change != 0.0).collect();
    let least = changes.iter().fold(f64::INFINITY, |least, change| least.min(change.abs()));
    let is_single = |change: f64| change.abs() < 1.5 * least;
    let singles = changes.iter().filter(|&&change| is_single(change)).count();
    let flickers =
        changes.windows(2).filter(|pair| is_single(pair[0]) && is_single(pair[1]) && pair[0] * pair[1] < 0.0).count();
    let is_rounded =
        10 * changes.len() < 9 * y.len() && (singles >= (y.len() / 8).max(6) || flickers >= (y.len() / 50).max(6));
    if is_rounded { least } else { 0.0 }.max(step_between_plateaus(y))
}

/// A slow signal on a coarse sensor rests on one reading after another. This is their step, if many are that far apart.
fn step_between_plateaus(y: &[f64]) -> f64 {
    let mut levels: Vec<f64> =
        y.windows(3).filter(|three| three[0] == three[1] && three[1] == three[2]).map(|three| three[0]).collect();
    levels.dedup();
    levels.sort_by(f64::total_cmp);
    let mut steps: Vec<f64> =
        levels.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > SAME_READING).collect();
    let step = median(&mut steps);
    let alike = steps.iter().filter(|&&other| (other - step).abs() < 0.01 * step).count();
    if alike >= MIN_PLATEAU_STEPS.max(steps.len() / 2) { step } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chord_miss_is_in_standard_deviations_of_one_point() {
        // The middle point less the mean of its neighbours has 1 + 1/4 + 1/4 times a point's variance.
        assert!((chord_miss(&[0.0, 1.0, 2.0], &[0.0, 4.0, 2.0], &[1.0; 3]) - 3.0 / 1.5f64.sqrt()).abs() < 1e-12);
    }

    #[test]
    fn a_staircase_shows_its_step_and_a_few_levels_do_not() {
        let staircase = |levels: u32| (0..400).map(|t| f64::from(t * levels / 400) / 8.0).collect::<Vec<f64>>();
        assert_eq!((rounding_step(&staircase(20)), rounding_step(&staircase(4))), (0.125, 0.0));
    }
}
