//! Takes steep slopes off the data before outliers are looked for.
//!
//! On a slope, one outlier shifts the medians of all its neighbours by one point's rise. Where that is more than the
//! noise, they would look like outliers too, and their replacements like a feature.

/// The rise from one point to the next, in standard deviations of the noise, that running medians can bear.
const BEARABLE: f64 = 1.5;

/// The data less a trend that follows the median of `2·reach + 1` chords. Jumps and outliers stay in it. `None` if it
/// is nowhere steep.
pub(super) fn levelled(x: &[f64], y: &[f64], reach: usize, noise: impl Fn(usize) -> f64) -> Option<Vec<f64>> {
    let count = x.len() - 1;
    let (mut levelled, mut trend, mut chords) = (None, 0.0, Vec::new());
    for index in 0..count {
        let half = reach.min(index.min(count - 1 - index).max(2));
        let start = index.saturating_sub(half).min(count.checked_sub(2 * half + 1)?);
        let (xs, ys) = (&x[start..=start + 2 * half + 1], &y[start..=start + 2 * half + 1]);
        let (noise, rises) = (noise(index), || ys[1..].iter().zip(ys).map(|(next, y)| next - y));
        if rises().filter(|&rise| rise > noise).count().max(rises().filter(|&rise| rise < -noise).count()) > half {
            chords.clear();
            chords.extend(
                rises().zip(xs.windows(2)).map(|(rise, x)| rise / (x[1] - x[0])).filter(|chord| chord.is_finite()),
            );
            let rise = super::cleaning::median(&mut chords) * (x[index + 1] - x[index]);
            let excess = rise - rise.clamp(-BEARABLE * noise, BEARABLE * noise);
            trend += if (trend + excess).is_finite() { excess } else { 0.0 };
        }
        if trend != 0.0 {
            levelled.get_or_insert_with(|| y.to_vec())[index + 1] -= trend;
        }
    }
    levelled
}
