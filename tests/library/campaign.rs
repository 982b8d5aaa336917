//! The first cases of examples/campaign.

#[path = "../../examples/campaign/case.rs"]
mod case;
#[path = "../../examples/campaign/naive.rs"]
mod naive;
#[path = "../../examples/campaign/relatives.rs"]
mod relatives;
#[path = "../../examples/campaign/trial.rs"]
mod trial;

use rayon::prelude::*;
use trial::Tally;

use crate::support::random;

#[test]
fn awkward_cases_show_no_false_bound_refusal_or_panic() {
    // At the last seed, a rival swings along the sliver that a thin cone leaves out.
    let total = (0..2000).into_par_iter().chain([57_520]).map(trial::run).reduce(Tally::default, Tally::with);
    assert_eq!(total.faults, [""; 0]);
    // Proving nothing would be an easy way to pass.
    assert!(total.optimal > total.fits * 4 / 5 && total.bounds > total.cases * 2, "{total:?}");
}
