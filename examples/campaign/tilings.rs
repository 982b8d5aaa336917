//! The bound of a long global fit, held against a search of all its knots at once.

use l1spline::{Approximator, Discrete, Global, Spline, Status};

use super::case::{Case, Kind, Loss, Shape};
use super::naive;
use super::random::Random;
use super::trial::Tally;

/// Above this many knots, the fit that is tested goes by blocks.
const SEARCH_LIMIT: usize = 7;
/// It is loose enough for tilings to be tried.
const GAP: f64 = 0.01;
const RIVAL_BUDGET: u64 = 3000;
/// A gain in bending is clear above this share of the slopes.
const CLEARLY: f64 = 0.01;

/// Whether another slope at one knot would bend the two intervals beside it clearly less. A fit is in F_x only to a share
/// of its whole bending. So one that follows an extreme outlier can be far outside elsewhere, and is then no rival to a
/// bound from blocks, each of which has its own scale.
fn bends_needlessly(spline: &Spline) -> bool {
    (1..spline.knots().len() - 1).any(|knot| {
        let [x, y, slopes] = [spline.knots(), spline.values(), spline.slopes()].map(|all| &all[knot - 1..=knot + 1]);
        let bending = |slope: f64| {
            Spline::new(x.to_vec(), y.to_vec(), vec![slopes[0], slope, slopes[2]]).map_or(f64::MAX, |own| own.bending())
        };
        let chords = [0, 1].map(|side| (y[side + 1] - y[side]) / (x[side + 1] - x[side]));
        chords.iter().any(|&chord| bending(chord) + CLEARLY * (chord.abs() + bending(chord)) < bending(slopes[1]))
    })
}

pub fn attempt(random: &mut Random, tally: &mut Tally) -> Option<()> {
    let mut cases = std::iter::repeat_with(|| Case::new(random));
    let case = cases.find(|case| (SEARCH_LIMIT + 1..=15).contains(&case.knots.len()))?;
    // The general solver would take too long over so many blocks.
    let loss = if matches!(case.loss, Loss::L2 | Loss::Quantile(_)) { case.loss } else { Loss::L1 };
    let case = Case { kind: Kind::L1Interpolants, window: None, shape: Shape::default(), loss, ..case };
    let (data, norm) = (Discrete::weighted(&case.x, &case.y, &case.weights).ok()?, case.loss.norm().ok()?);
    let method = || Approximator::new(&norm, case.space(), Global);
    let fits = [
        method().with_search_limit(SEARCH_LIMIT).with_gap(GAP),
        method().with_search_limit(16).with_budget(RIVAL_BUDGET),
    ];
    tally.fits += 2;
    let [Ok(tiled), Ok(whole)] = fits.map(|method| method.fit(&case.knots, &data)) else {
        tally.require(false, &case, || "a long fit was refused".to_owned());
        return None;
    };
    tally.optimal += [&tiled, &whole].iter().filter(|fit| fit.report().status() == Status::Optimal).count() as u64;
    let bound = tiled
        .report()
        .lower_bound()
        .filter(|_| !whole.report().is_outside_space() && !bends_needlessly(whole.spline()))?;
    let most = naive::error(&case, &norm, whole.spline()).1;
    tally.bounds += u64::from(bound > 0.0);
    tally.require(bound <= most * (1.0 + 1e-12), &case, || {
        format!("false bound from a tiling: {bound:e} above {most:e}")
    });
    Some(())
}
