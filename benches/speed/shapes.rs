//! Shapes and tolerances, against the plain fit of the same series.

use crate::Outcome;
use crate::measure::{against, command, run as measured};
use crate::series::Series;

const JOBS: [(&str, f64); 3] =
    [("fit --knots 10001 --shape convex", 25.0), ("fit --knots 1001 --shape increasing", 8.0), (TOLERANCE, 8.0)];
const TOLERANCE: &str = "interpolate --tolerance 0.3";

pub fn run() -> Outcome {
    let file = Series::file(100_000)?;
    println!("\n| job | ms | error or bending | ratio | target |\n|{}", "---|".repeat(5));
    let plain = command(7, &file, "--knots 1001")?.seconds;
    for (job, target) in JOBS {
        let own = measured(5, &file, job)?;
        println!("| `{job}` | {:.0} | {} | {} |", 1e3 * own.seconds, own.result, against(own.seconds / plain, target));
        if job == TOLERANCE {
            let long = measured(2, &Series::file(1_000_000)?, job)?;
            let ratio = against(long.seconds / own.seconds, 12.0);
            println!(
                "| the same on 1,000,000 points, over that | {:.0} | {} | {ratio} |",
                1e3 * long.seconds,
                long.result
            );
        }
    }
    Ok(())
}
