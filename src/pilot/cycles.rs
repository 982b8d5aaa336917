//! Finds a cycle in what a model leaves over. Correlated noise can pass for a quick cycle, but it does not swing back.

use super::medians::median;

/// The longest half period that is looked for, in points. The likelihood sees slower cycles for itself.
const LONGEST_LAG: usize = 20;
/// The autocorrelation must fall below minus this at half the period, and rise above it again at the whole.
const SWING: f64 = 0.2;
/// It must also pass this many standard errors of independent noise.
const SIGNIFICANT: f64 = 4.0;
/// Residuals beyond this many times their median size have no say: regular spikes are no cycle.
const WILD: f64 = 4.0;

/// The period, in points.
pub(super) fn period(mut residuals: Vec<f64>) -> Option<usize> {
    let (count, limit) = (residuals.len(), WILD * median(&mut residuals.iter().map(|r| r.abs()).collect::<Vec<f64>>()));
    residuals.iter_mut().for_each(|residual| *residual = if residual.abs() < limit { *residual } else { 0.0 });
    let mean = residuals.iter().sum::<f64>() / count as f64;
    residuals.iter_mut().for_each(|residual| *residual -= mean);
    let covariance = |lag: usize| {
        // In four sums, which the compiler can add at once.
        let fours = residuals.as_chunks::<4>().0.iter().zip(residuals[lag..].as_chunks::<4>().0);
        fours.fold([0.0; 4], |sums, (a, b)| std::array::from_fn(|k| sums[k] + a[k] * b[k])).iter().sum::<f64>()
    };
    let least = covariance(0) * SWING.max(SIGNIFICANT / (count as f64).sqrt());
    let swings =
        |&half: &usize| covariance(half) < -least && (2 * half - 1..2 * half + 2).any(|lag| covariance(lag) > least);
    let halves = (3..=LONGEST_LAG.min(count / 8)).skip_while(|half| !swings(half)).take_while(swings);
    halves.min_by(|&a, &b| covariance(a).total_cmp(&covariance(b))).map(|half| 2 * half)
}
