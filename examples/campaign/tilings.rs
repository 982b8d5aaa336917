//! The bound of a long global fit, held against a search of all its knots at once.

use l1spline::{Approximator, Discrete, Global, Status};

use super::case::{Case, Kind, Loss, Shape};
use super::naive;
use super::random::Random;
use super::trial::Tally;

/// Above this many knots, the fit that is tested goes by blocks.
const SEARCH_LIMIT: usize = 7;
/// It is loose enough for tilings to be tried.
const GAP: f64 = 0.01;
const RIVAL_BUDGET: u64 = 3000;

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
    let bound = tiled.report().lower_bound().filter(|_| !whole.report().is_outside_space())?;
    let most = naive::error(&case, &norm, whole.spline()).1;
    tally.bounds += u64::from(bound > 0.0);
    tally.require(bound <= most * (1.0 + 1e-12), &case, || {
        format!("false bound from a tiling: {bound:e} above {most:e}")
    });
    Some(())
}
