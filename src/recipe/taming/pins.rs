//! Knots for pins. The pilot knows nothing of those, so its own may be too few to meet them.

use crate::space::Shape;

/// The intervals that are put between two pins, if the automatic knots were too few to meet them.
const INTERVALS_BETWEEN_PINS: u8 = 6;
/// A knot within this fraction of the range of x from one that is added for a pin gives way to it.
const SAME_KNOT: f64 = 1e-6;

/// The knots, with one on each pin, and several between each two and towards the ends.
pub(in crate::recipe) fn with_room_for_pins(knots: &[f64], shapes: &[&Shape]) -> Vec<f64> {
    let (first, last) = (knots[0], knots[knots.len() - 1]);
    let pins = shapes.iter().flat_map(|shape| &shape.pins);
    let mut places: Vec<f64> = pins.map(|pin| pin.0.clamp(first, last)).chain([first, last]).collect();
    places.sort_by(f64::total_cmp);
    let part =
        |ends: &[f64], part: u8| ends[0] + (ends[1] - ends[0]) * f64::from(part) / f64::from(INTERVALS_BETWEEN_PINS);
    let mut all: Vec<f64> =
        places.windows(2).flat_map(|ends| (0..INTERVALS_BETWEEN_PINS).map(|at| part(ends, at))).collect();
    all.push(last);
    let is_apart = |knot: &&f64| all.iter().all(|added| (*knot - added).abs() > SAME_KNOT * (last - first));
    all.extend(knots.iter().filter(is_apart).copied().collect::<Vec<f64>>());
    all.sort_by(f64::total_cmp);
    all.dedup();
    all
}
