//! Keeps each piece of an interpolant between its two values.

/// Returns whether any slope changed.
pub(super) fn cut_back(slopes: &mut [f64], chords: &[f64], is_periodic: bool) -> bool {
    let mut changed = false;
    for (interval, chord) in chords.iter().enumerate() {
        for slope in &mut slopes[interval..interval + 2] {
            let allowed = slope.clamp((3.0 * chord).min(0.0), (3.0 * chord).max(0.0));
            changed |= allowed != *slope;
            *slope = allowed;
        }
    }
    if is_periodic {
        // Each end was cut towards zero by its own interval.
        let (first, last) = (slopes[0], slopes[chords.len()]);
        [slopes[0], slopes[chords.len()]] = [if first.abs() < last.abs() { first } else { last }; 2];
    }
    changed
}
