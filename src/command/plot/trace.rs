//! A curve as a line of few points.

use l1spline::Spline;

use super::scale::Spacing;

/// Points of a curve's derivative of this order: at least one a pixel and every knot, cut down to four for each column
/// of pixels.
pub fn trace(spline: &Spline, order: usize, spacing: Spacing, width: f64) -> Vec<(f64, f64)> {
    let ((first, last), mut points) = (spline.domain(), Vec::new());
    let (start, end) = (spacing.place(first), spacing.place(last));
    // Halves cannot overflow, however far apart the ends are.
    let share = |x: f64| (spacing.place(x) / 2.0 - start / 2.0) / (end / 2.0 - start / 2.0);
    let column = |x: f64| (width * share(x).clamp(0.0, 1.0)) as usize;
    let places = spline.knots().windows(2).flat_map(|ends| {
        let steps = column(ends[1]).saturating_sub(column(ends[0])).max(4);
        let (from, to) = (spacing.place(ends[0]), spacing.place(ends[1]));
        (0..steps).map(move |step| spacing.value(from + (to - from) * (step as f64 / steps as f64)).max(ends[0]))
    });
    let mut all = places.chain([last]).filter_map(|x| Some((x, spline.derivative(x, order).ok()?))).peekable();
    while let Some(start) = all.next() {
        let mut kept = [start; 4];
        while let Some(next) = all.next_if(|next| column(next.0) == column(start.0)) {
            kept = [
                start,
                if next.1 < kept[1].1 { next } else { kept[1] },
                if next.1 > kept[2].1 { next } else { kept[2] },
                next,
            ];
        }
        kept.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.extend(kept);
    }
    points.dedup();
    points
}
