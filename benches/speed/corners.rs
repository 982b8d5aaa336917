//! The time of SFL7-3 on awkward data, over its time on the benchmark series with as many points and knots.

use std::path::Path;

use l1spline::{Approximator, Discrete, Status, knots};

use crate::Outcome;
use crate::measure::{against, best_of};
use crate::random::Random;
use crate::series::Series;

/// The y at an x.
type Recipe<'a> = &'a mut dyn FnMut(f64, &mut Random) -> f64;

const POINTS: usize = 100_000;

fn time(series: &Series, count: usize) -> Outcome<(f64, Status)> {
    let data = Discrete::new(&series.x, &series.y)?;
    let knots = knots::even(data.range().0, data.range().1, count)?;
    best_of((POINTS / series.x.len()).clamp(2, 20), || {
        Ok(Approximator::default().fit(&knots, &data)?.report().status())
    })
}

pub fn run(files: &[String]) -> Outcome {
    let (mut random, mut level) = (Random(1), 0.0);
    let kinds: [(&str, Recipe); 6] = [
        ("pure noise", &mut |_, random| random.normal(1.0)),
        ("flat", &mut |_, _| 3.3),
        ("straight", &mut |x, _| 0.1 * x + 7.0),
        ("rounded wave", &mut |x, random| (3.0 * (x / 400.0).sin() + random.normal(0.4)).round()),
        ("coin flips", &mut |_, random| f64::from(random.normal(1.0) > 0.0)),
        ("clean steps", &mut |_, random| {
            level += random.sometimes(2e-3, 1.0);
            level
        }),
    ];
    let x: Vec<f64> = (0..POINTS).map(|index| index as f64).collect();
    let mut all: Vec<(&str, Series)> = kinds
        .map(|(name, f)| (name, Series { y: x.iter().map(|&x| f(x, &mut random)).collect(), x: x.clone() }))
        .into();
    for file in files {
        all.push((
            Path::new(file).file_name().and_then(|name| name.to_str()).unwrap_or(file),
            Series::read(Path::new(file))?,
        ));
    }

    println!("\n| data | knots | status | over the series | target |\n|{}", "---|".repeat(5));
    for (name, series) in all {
        let (usual, mut counts) =
            (Series::generate(series.x.len()), [100, 10].map(|share| (series.x.len() / share + 1).max(7)).to_vec());
        counts.dedup();
        for count in counts {
            let (seconds, status) = time(&series, count)?;
            println!("| {name} | {count} | {status} | {} |", against(seconds / time(&usual, count)?.0, 5.0));
        }
    }
    Ok(())
}
