//! How many knots a fit of the data needs at each phase, to follow a season.
//!
//! The season's estimate draws on all the cycles, but a fit of the data sees each cycle alone. So the estimate's
//! degrees of freedom do not say how many knots that fit can bear. Instead one cycle is approximated by the polygon
//! with the least squared bias plus variance, by dynamic programming, and the polygon's corners become knots.

/// The variance that one more knot adds to an L1 fit, summed over its points, in units of the noise's variance.
const KNOT_VARIANCE: f64 = 3.0;
/// The most places at which a cycle is sampled.
const MOST_PLACES: f64 = 400.0;
/// A corner is sharp if its shorter side ends this many standard deviations of the noise off the line of the longer.
const SHARP_TURN: f64 = 4.0;
/// A shape whose typical wave is longer than this fraction of a period has no sharp corners.
const SMOOTH_WAVELENGTH: f64 = 0.7;

/// A side of the polygon, in steps.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Side {
    start: usize,
    pub length: usize,
}

/// For each of some even steps round a cycle from phase zero, the side that it lies on.
///
/// `shape` is in units of the noise, and takes a phase. A cycle has this many `steps` between its x, and this many
/// `points`. The shape's typical wave is this `wavelength` of a period long.
pub(super) fn polygon(shape: impl Fn(f64) -> f64, steps: f64, points: f64, wavelength: f64) -> Vec<Side> {
    let count = steps.round().clamp(2.0, MOST_PLACES) as usize;
    let all: Vec<f64> = (0..count).map(|place| shape(place as f64 / count as f64)).collect();
    // The polygon needs a corner to start from, and the sharpest bend surely is one.
    let bend = |&place: &usize| (all[(place + count - 1) % count] - 2.0 * all[place] + all[(place + 1) % count]).abs();
    let start = (0..count).max_by(|a, b| bend(a).total_cmp(&bend(b))).unwrap_or(0);
    let values: Vec<f64> = (0..=count).map(|place| all[(start + place) % count]).collect();
    // For each place: the least cost of a polygon that ends there, and its last corner before that.
    let mut best = vec![(f64::INFINITY, 0); count + 1];
    best[0].0 = 0.0;
    for from in 0..count {
        let (mut rises, mut products, mut runs) = (0.0, 0.0, 0.0);
        for to in from + 1..=count {
            let (run, rise) = ((to - from) as f64, values[to] - values[from]);
            (rises, products, runs) = (rises + rise * rise, products + run * rise, runs + run * run);
            let bias = (rises - 2.0 * (rise / run) * products + (rise / run).powi(2) * runs) * points / count as f64;
            let cost = best[from].0 + bias + KNOT_VARIANCE;
            best[to] = if cost < best[to].0 { (cost, from) } else { best[to] };
        }
    }
    let mut corners: Vec<usize> = std::iter::successors(Some(count), |&to| (to > 0).then(|| best[to].1)).collect();
    corners.reverse();
    if wavelength < SMOOTH_WAVELENGTH {
        corners.extend(guards(&corners, &values));
    }
    corners.sort_unstable();
    corners.dedup();
    let mut sides = vec![Side::default(); count];
    for pair in corners.windows(2) {
        let side = Side { start: pair[0], length: pair[1] - pair[0] };
        (pair[0]..pair[1]).for_each(|place| sides[(start + place) % count] = side);
    }
    sides
}

/// The spline's slope is continuous, so at a sharp corner a long side would swing out. Each such side gets another
/// corner nearby.
fn guards(corners: &[usize], values: &[f64]) -> Vec<usize> {
    let count = corners.len() - 1;
    let side = |index: usize| {
        let (from, to) = (corners[index % count], corners[index % count + 1]);
        (from, to, (values[to] - values[from]) / (to - from) as f64)
    };
    let guard = |index: usize| {
        let (before, after) = (side(index), side(index + 1));
        let lengths = [before.1 - before.0, after.1 - after.0];
        let short = lengths[0].min(lengths[1]);
        let is_needed =
            lengths[0].max(lengths[1]) >= 2 * short && (after.2 - before.2).abs() * short as f64 > SHARP_TURN;
        is_needed.then(|| if lengths[0] > short { before.1 - short } else { after.0 + short })
    };
    (0..count).filter_map(guard).collect()
}
