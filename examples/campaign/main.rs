//! Tries to catch the library in a false proof, a wrong refusal or a panic, on seeded awkward cases.
//!
//! `cargo run --release --example campaign -- FITS [FIRST SEED]` runs until it has made that many fits.

mod case;
mod naive;
mod observed;
#[path = "../support/random.rs"]
mod random;
mod relatives;
mod tilings;
mod trial;

use std::process::ExitCode;

use rayon::prelude::*;
use trial::Tally;

const BATCH: u64 = 500;

fn main() -> Result<ExitCode, std::num::ParseIntError> {
    let numbers = std::env::args().skip(1).map(|text| text.parse()).collect::<Result<Vec<u64>, _>>()?;
    let (wanted, mut seed) = (numbers.first().copied().unwrap_or(10_000), numbers.get(1).copied().unwrap_or(0));
    let mut total = Tally::default();
    while total.fits < wanted {
        let seeds = seed..seed + BATCH.min((wanted - total.fits).div_ceil(4));
        let batch = seeds.clone().into_par_iter().map(trial::run).reduce(Tally::default, Tally::with);
        batch.faults.iter().for_each(|fault| println!("{fault}"));
        (total, seed) = (total.with(batch), seeds.end);
    }
    let Tally { cases, fits, optimal, outside, bounds, faults } = total;
    println!(
        "{fits} fits of {cases} cases: {optimal} optimal, {outside} outside their space, {bounds} bounds held against rivals, {} faults",
        faults.len()
    );
    Ok(if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
