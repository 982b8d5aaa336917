//! Tries to catch a fit in breaking a guarantee, on seeded mixes of options and awkward data.
//!
//! `cargo run --release --example mixes -- MIXES [FIRST SEED [FILE.csv ...]]`. Each file has a header, and then an x and a
//! y on each line. Excerpts of them join the generated data. A run of one mix prints its points to standard
//! error.

mod data;
mod draw;
mod outside;
#[path = "../support/random.rs"]
mod random;
mod trial;

use std::error::Error;
use std::process::ExitCode;

use data::Data;
use rayon::prelude::*;
use trial::Tally;

/// Faults are printed after each batch of this many mixes.
const BATCH: u64 = 1000;

fn read(name: &String) -> std::io::Result<Data> {
    let point = |line: &str| line.split_once(',').and_then(|(x, y)| x.parse().ok().zip(y.parse().ok()));
    let (x, y) = std::fs::read_to_string(name)?.lines().filter_map(point).unzip::<f64, f64, _, _>();
    Ok(Data { name: name.clone(), x, y })
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let number = |index: usize, default: u64| arguments.get(index).map_or(Ok(default), |text| text.parse());
    let (count, first) = (number(0, 1000)?, number(1, 0)?);
    let real = arguments.iter().skip(2).map(read).collect::<Result<Vec<Data>, _>>()?;
    if count == 1 {
        let Data { x, y, .. } = Data::new(&mut random::Random(first), &real);
        x.iter().zip(y).for_each(|(x, y)| eprintln!("{x},{y}"));
    }
    let mut total = Tally::default();
    for start in (first..first + count).step_by(BATCH as usize) {
        let seeds = start..(start + BATCH).min(first + count);
        let batch = seeds.into_par_iter().map(|seed| trial::run(seed, &real)).reduce(Tally::default, Tally::with);
        batch.faults.iter().chain(&batch.slow).for_each(|fault| println!("{fault}"));
        total = total.with(batch);
    }
    let Tally { mixes, refused, optimal, free, faults, .. } = total;
    println!(
        "{mixes} mixes: {refused} refused, {optimal} optimal, {free} equal to their free fit, {} faults",
        faults.len()
    );
    Ok(if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
