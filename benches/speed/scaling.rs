//! Time and memory of the command as the data grows, and its gain from a second thread.

use crate::Outcome;
use crate::measure::{against, command};
use crate::series::Series;

/// The flags for this many points.
type Flags = fn(usize) -> String;

pub fn run() -> Outcome {
    println!(
        "\n| SFL7-3 | points | seconds | error | bytes a point | over a tenth of the points | target |\n|{}",
        "---|".repeat(7)
    );
    let ways: [(&str, Flags); 4] = [
        ("100 points a knot", |points| format!("--knots {}", points / 100 + 1)),
        ("1,001 knots", |_| "--knots 1001".to_owned()),
        ("adaptive knots", |_| String::new()),
        ("denoised", |_| "--denoise".to_owned()),
    ];
    for (name, flags) in ways {
        let (sizes, mut before) = ([100_000, 1_000_000, 10_000_000], None);
        let time = |points: usize, runs: usize| command(runs, &Series::file(points)?, &flags(points));
        let mut measures = [time(sizes[0], 3)?, time(sizes[1], 1)?, time(sizes[2], 1)?];
        // In turns, so that a busy spell of the machine does not fall on one size alone.
        for size in [1, 0, 1, 0] {
            measures[size].seconds = measures[size].seconds.min(time(sizes[size], 1)?.seconds);
        }
        for (points, measure) in sizes.into_iter().zip(measures) {
            let memory = measure.peak_bytes.map_or("–".to_owned(), |bytes| format!("{:.0}", bytes / points as f64));
            let growth = before
                .replace(measure.seconds)
                .map_or("– | –".to_owned(), |before| against(measure.seconds / before, 12.0));
            println!("| {name} | {points} | {:.2} | {} | {memory} | {growth} |", measure.seconds, measure.result);
        }
    }

    println!("\n| SFL7-3, 100,000 points | one thread over two | target |\n|---|---|---|");
    for knots in [1001, 10_001] {
        // In turns, so that a busy spell of the machine slows both.
        let mut best = [f64::INFINITY; 2];
        for threads in [1, 2].repeat(3) {
            let seconds = command(2, &Series::file(100_000)?, &format!("--knots {knots} --threads {threads}"))?.seconds;
            best[threads - 1] = best[threads - 1].min(seconds);
        }
        let gain = best[0] / best[1];
        println!("| {knots} knots | {gain:.2} | ≥ 1.7{} |", if gain >= 1.7 { "" } else { " MISSED" });
    }
    Ok(())
}
