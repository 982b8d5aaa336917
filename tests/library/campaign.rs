//! The first cases of examples/campaign.

#[path = "../../examples/campaign/case.rs"]
mod case;
#[path = "../../examples/campaign/naive.rs"]
mod naive;
#[path = "../../examples/campaign/observed.rs"]
mod observed;
#[path = "../../examples/campaign/relatives.rs"]
mod relatives;
#[path = "../../examples/campaign/tilings.rs"]
mod tilings;
#[path = "../../examples/campaign/trial.rs"]
mod trial;

use rayon::prelude::*;
use trial::Tally;

use crate::support::random;

/// At these seeds, the scale of some terms lets a solver leave F_x.
const TERMS_OUTSIDE_SPACE: [u64; 5] = [10_406, 16_903, 22_005, 55_804, 120_909];
/// At these, an extreme outlier makes a pin hard to meet, or to tell from rounding.
const PINS_BESIDE_OUTLIERS: [u64; 4] = [82_001, 105_170, 115_052, 165_710];
/// At this one, an extreme outlier sets the level, and so rounds the values of an interpolant in another norm.
const VALUES_ROUNDED_BY_OUTLIER: u64 = 90_211;

#[test]
fn awkward_cases_show_no_false_bound_refusal_or_panic() {
    // At the four further seeds, a much better spline lies just outside a thin cone; pins leave so little room that a
    // miss of 4e-13 gains 8e-7 of the error; an outlier of −1e12 lets a solver leave F_x; and the bending at such an
    // outlier hides an excess elsewhere.
    let total = (0..2000)
        .into_par_iter()
        .chain([57_520, 55_762, 144_815, 50_610])
        .chain(TERMS_OUTSIDE_SPACE)
        .chain(PINS_BESIDE_OUTLIERS)
        .chain([VALUES_ROUNDED_BY_OUTLIER])
        .map(trial::run)
        .reduce(Tally::default, Tally::with);
    assert_eq!(total.faults, [""; 0]);
    // Saying that a fit is no member would be an easy way to keep it from being a rival.
    assert!(total.outside < total.fits / 200, "{total:?}");
    // Proving nothing would be an easy way to pass.
    assert!(total.optimal > total.fits * 4 / 5 && total.bounds > total.cases * 2, "{total:?}");
}
