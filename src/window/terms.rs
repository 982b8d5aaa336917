//! What windows need in order to fit terms.
//!
//! A window that holds only slopes or differences is *floating*: its fit has a shape, but any level. It is fitted
//! through an arbitrary point, and then moved up or down to meet its neighbours.

use super::Span;
use super::bridge::KnotEstimate;
use crate::problem::Samples;
use crate::solver::Term;

/// With this many values for each knot, the default window has about ten, which settle its level.
const AMPLE_LEVELS_PER_KNOT: f64 = 1.5;

pub(crate) fn is_floating(own: &Samples) -> bool {
    !own.is_empty() && own.x().is_empty() && !own.terms().iter().any(Term::fixes_level)
}

/// Whether slopes or differences join a few observations of the level. Each window then takes its level from its own one
/// or two, and neighbours can disagree.
pub(crate) fn have_rival_levels(samples: &Samples, knots: usize) -> bool {
    let of_terms = samples.terms().iter().filter(|term| term.fixes_level()).count();
    let levels = of_terms + samples.len();
    of_terms < samples.terms().len() && levels > 1 && (levels as f64) < AMPLE_LEVELS_PER_KNOT * knots as f64
}

/// The observations of a floating window, and a first value of zero. Meeting that costs nothing.
pub(crate) fn anchored(own: &Samples) -> Samples<'static> {
    let anchor = Term::new(0, [1.0], 0.0).with_weight(own.terms()[0].weight);
    Samples::none().with_terms([&[anchor], own.terms()].concat())
}

/// Whether every term lies within some span, and each floating span overlaps fitted ones on its sides. `may_float` says
/// whether such a span can be moved at all.
pub(crate) fn suit(spans: &[Span], knots: &[f64], samples: &Samples, may_float: bool) -> bool {
    // For each first knot, the end of the furthest span that holds it.
    let mut reach = vec![0; knots.len()];
    for Span { fitted, .. } in spans {
        reach[fitted.start..fitted.end - 1].iter_mut().for_each(|end| *end = fitted.end.max(*end));
    }
    let own = |Span { fitted, .. }: &Span| {
        samples.on_span(samples.between(knots[fitted.start], knots[fitted.end - 1]), fitted.clone())
    };
    let can_meet = |pair: &[Span]| {
        let sides = [own(&pair[0]), own(&pair[1])];
        !sides.iter().any(is_floating) || (may_float && seam(pair).is_some() && !sides.iter().any(Samples::is_empty))
    };
    samples.terms().iter().all(|term| term.row.last_knot() < reach[term.row.knot]) && spans.windows(2).all(can_meet)
}

/// The knot that two spans share which is nearest to where the second takes over.
fn seam(pair: &[Span]) -> Option<usize> {
    let (first, end) = (pair[0].fitted.start.max(pair[1].fitted.start), pair[0].fitted.end.min(pair[1].fitted.end));
    (first < end).then(|| pair[1].kept.start.clamp(first, end - 1))
}

/// Moves the estimates of each floating span. `fits` says of each span whether it floats, and gives its coefficients.
/// Between two spans that have a level, what the floating ones fail to rise is spread evenly over their seams.
pub(crate) fn settle(spans: &[Span], fits: &[(bool, Vec<f64>)], estimates: &mut [Vec<KnotEstimate>]) {
    // How far each span must move to continue the first.
    let mut chained = vec![0.0];
    for (index, pair) in spans.windows(2).enumerate() {
        let value = |side: usize, knot: usize| fits[index + side].1[2 * (knot - pair[side].fitted.start)];
        chained.push(chained[index] + seam(pair).map_or(0.0, |knot| value(0, knot) - value(1, knot)));
    }
    let fixed: Vec<usize> = (0..spans.len()).filter(|&index| !fits[index].0).collect();
    for index in (0..spans.len()).filter(|&index| fits[index].0) {
        let after = fixed.partition_point(|&other| other < index);
        let drift = match fixed[after.saturating_sub(1)..fixed.len().min(after + 1)] {
            [a, b] => chained[a] + (chained[b] - chained[a]) * (index - a) as f64 / (b - a) as f64,
            [only] => chained[only],
            _ => 0.0,
        };
        for estimate in &mut estimates[index] {
            if let KnotEstimate::Fitted { value, .. } = estimate {
                *value += chained[index] - drift;
            }
        }
    }
}
