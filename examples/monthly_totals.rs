//! From monthly totals to a daily curve that keeps each total, and never goes below zero.

use l1spline::{Approximator, BinMeans, Global, Hermite, L1, Shaped, Status};

/// Made-up rainfall, in millimetres.
const TOTALS: [f64; 12] = [96.0, 81.0, 55.0, 20.0, 2.0, 0.0, 0.0, 9.0, 140.0, 132.0, 110.0, 101.0];
const EDGES: [f64; 13] = [0.0, 31.0, 59.0, 90.0, 120.0, 151.0, 181.0, 212.0, 243.0, 273.0, 304.0, 334.0, 365.0];

fn main() -> l1spline::Result<()> {
    let means: Vec<f64> = (0..12).map(|month| TOTALS[month] / (EDGES[month + 1] - EDGES[month])).collect();
    let months = BinMeans::new(&EDGES[..12], &EDGES[1..], &means)?;
    // Many curves keep the totals, and the fit takes the least bent. Windows would each choose their own.
    let fit = Approximator::new(L1, Shaped::new(Hermite).at_least(0.0), Global).fit(&EDGES, &months)?;
    assert_eq!(fit.report().status(), Status::Optimal);

    println!("day,rain");
    let mut totals = [0.0; 12];
    for day in (0..365).map(f64::from) {
        let rain = fit.spline().integral(day, day + 1.0)?;
        totals[EDGES.partition_point(|&edge| edge <= day) - 1] += rain;
        assert!(rain > -1e-9);
        println!("{day},{:.3}", rain.max(0.0));
    }
    assert!(totals.iter().zip(TOTALS).all(|(found, given)| (found - given).abs() < 1e-5));
    Ok(())
}
