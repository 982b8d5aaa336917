//! The starts that the models learn from. Each was kept for what it adds to those before it, on signals of every kind.

use super::model::Start;

/// Robust, and looks for jumps before it smooths.
const USUAL: Start = Start {
    order: 2,
    is_robust: true,
    events_first: true,
    is_correlated: false,
    is_rough: false,
    is_local: false,
    drift: Some(1.5),
};
/// Smooths before it looks for jumps, so that a steep rise is not taken for one.
const SMOOTH_FIRST: Start = Start { events_first: false, ..USUAL };
/// Expects no outliers, so that a sharp peak is not taken for some.
const PLAIN: Start = Start { is_robust: false, ..SMOOTH_FIRST };

/// The usual start, with an AR(1) state for correlated noise.
pub(super) const CORRELATED: Start = Start { is_correlated: true, ..USUAL };

/// The first is the one that seldom goes far wrong.
const ALL: [Start; 12] = [
    Start { is_local: true, ..USUAL },
    Start { order: 3, is_rough: true, ..SMOOTH_FIRST },
    Start { is_rough: true, drift: Some(5.0), ..PLAIN },
    Start { order: 3, is_correlated: true, ..PLAIN },
    Start { drift: Some(5.0), ..SMOOTH_FIRST },
    Start { order: 1, is_local: true, ..USUAL },
    Start { order: 3, drift: None, ..USUAL },
    Start { order: 1, is_correlated: true, ..USUAL },
    Start { order: 3, drift: Some(0.4), ..SMOOTH_FIRST },
    CORRELATED,
    Start { order: 1, ..PLAIN },
    Start { order: 3, ..PLAIN },
];

/// All of them, with the noise's kind overruled if it is given.
pub(super) fn all(is_correlated: Option<bool>) -> Vec<Start> {
    let mut starts = Vec::new();
    for start in ALL.map(|start| Start { is_correlated: is_correlated.unwrap_or(start.is_correlated), ..start }) {
        if !starts.contains(&start) {
            starts.push(start);
        }
    }
    starts
}

/// A few starts without an AR(1) state, for a curve that is only a step on the way to the result.
pub(super) const FEW: [Start; 3] = [ALL[0], ALL[1], ALL[4]];

/// A short series is cheap to learn, and has few points to each turn of its curve. So it also starts rough in more
/// ways.
pub(super) const FOR_SHORT_SERIES: [Start; 3] = [
    Start { order: 3, is_rough: true, ..PLAIN },
    Start { order: 3, is_rough: true, drift: None, ..PLAIN },
    Start { is_rough: true, drift: None, ..PLAIN },
];

/// A random walk of one roughness, which real series often are. It would make the mean of counts ragged.
pub(super) const RANDOM_WALK: Start = Start { order: 1, drift: None, ..SMOOTH_FIRST };

/// A baseline is smooth throughout.
pub(super) fn for_baseline(is_correlated: bool) -> Vec<Start> {
    let kinds = [(3, None), (3, Some(0.4)), (2, None)];
    kinds.map(|(order, drift)| Start { order, drift, is_correlated, ..PLAIN }).to_vec()
}
