//! Fits many short series in parallel, and prints the seconds. python/benches/many_series.py compares itself with it.
//!
//! `many_series POINTS KNOTS` reads rows of POINTS native `f64` from standard input. The first row is x. Zero KNOTS
//! means adaptive ones.

use std::io::Read;
use std::time::Instant;

use l1spline::{Approximator, Discrete, Fit, knots};
use rayon::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let numbers = std::env::args().skip(1).map(|text| text.parse()).collect::<Result<Vec<usize>, _>>()?;
    let (&[points @ 1..=usize::MAX, count], mut bytes) = (&numbers[..], Vec::new()) else {
        return Err("give POINTS and KNOTS".into());
    };
    std::io::stdin().read_to_end(&mut bytes)?;
    let values: Vec<f64> = bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect();
    let (x, rows) = values.split_at_checked(points).ok_or("there is no row of x")?;
    let fit = |y: &[f64]| match count {
        0 => l1spline::fit(x, y),
        _ => Approximator::default().fit(&knots::even(x[0], x[points - 1], count)?, &Discrete::new(x, y)?),
    };
    let start = Instant::now();
    let fits: Vec<Fit> = rows.par_chunks(points).map(fit).collect::<Result<_, _>>()?;
    println!("{} {}", start.elapsed().as_secs_f64(), fits.iter().map(|fit| fit.report().objective()).sum::<f64>());
    Ok(())
}
