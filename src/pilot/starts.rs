//! The starts that the models learn from. Each was kept for what it adds to those before it, on signals of every kind.

use super::model::Start;

const USUAL: Start = Start {
    order: 2,
    is_robust: true,
    events_first: true,
    is_correlated: false,
    is_rough: false,
    is_local: false,
    drift: Some(1.5),
    period: None,
};
const SMOOTH_FIRST: Start = Start { events_first: false, ..USUAL };
const PLAIN: Start = Start { is_robust: false, ..SMOOTH_FIRST };

/// The first is the one that seldom goes far wrong.
const ALL: [Start; 13] = [
    Start { is_local: true, ..USUAL },
    Start { order: 3, is_rough: true, ..SMOOTH_FIRST },
    Start { is_rough: true, drift: Some(5.0), ..PLAIN },
    Start { order: 3, is_correlated: true, ..PLAIN },
    Start { drift: Some(5.0), ..SMOOTH_FIRST },
    Start { order: 1, is_local: true, ..USUAL },
    Start { order: 3, drift: None, ..USUAL },
    Start { order: 1, is_correlated: true, ..USUAL },
    Start { order: 3, drift: Some(0.4), ..SMOOTH_FIRST },
    Start { is_correlated: true, ..USUAL },
    Start { order: 1, ..PLAIN },
    Start { order: 3, ..PLAIN },
    Start { order: 1, is_robust: false, ..USUAL },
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

pub(super) fn for_cycle(period: usize) -> Start {
    Start { order: 3, is_rough: true, period: Some(period), ..SMOOTH_FIRST }
}
