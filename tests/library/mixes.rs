//! The first mixes of examples/mixes.

#[path = "../../examples/mixes/data.rs"]
mod data;
#[path = "../../examples/mixes/draw.rs"]
mod draw;
#[path = "../../examples/mixes/outside.rs"]
mod outside;
#[path = "../../examples/mixes/trial.rs"]
mod trial;

use rayon::prelude::*;
use trial::Tally;

use crate::support::random;

#[test]
fn every_guarantee_holds_under_mixes_of_options() {
    let total = (0..400).into_par_iter().map(|seed| trial::run(seed, &[])).reduce(Tally::default, Tally::with);
    assert_eq!(total.faults, [""; 0]);
    // Refusing every mix, or proving nothing, would be an easy way to pass.
    assert!(total.refused < total.mixes / 8 && total.optimal > total.mixes / 2, "{total:?}");
    assert!(total.free > total.mixes / 10, "{total:?}");
}
