//! Many short series on one thread, against a Whittaker smoother that also tunes itself.

use std::f64::consts::PI;
use std::fmt::Write;

use crate::Outcome;
use crate::measure::{against, seconds};
use crate::peers::peer;
use crate::random::Random;
use crate::series::Series;

const SERIES: usize = 40;
/// The points of a series, and the targets of the default and of `--denoise`.
const ROWS: [(usize, f64, f64); 3] = [(50, 15.0, 4.0), (200, 8.0, 2.5), (1000, 4.0, 1.4)];

/// Sines with a step, in Student's noise of three degrees of freedom.
fn table(points: usize) -> Outcome<String> {
    let (mut random, mut table) = (Random(1), "x,y,series\n".to_owned());
    for (series, point) in (0..SERIES * points).map(|row| (row / points, row % points)) {
        let x = point as f64 / (points - 1) as f64;
        let spread = ((0..3).map(|_| random.normal(1.0).powi(2)).sum::<f64>() / 3.0).sqrt();
        let y = (3.0 * PI * x).sin() + 1.5 * f64::from(x > 0.55) + random.normal(0.1) / spread;
        writeln!(table, "{x},{y},{series}")?;
    }
    Ok(table)
}

pub fn run() -> Outcome {
    println!(
        "\n| points | Whittaker, ms | default, ms | ratio | target | `--denoise`, ms | ratio | target |\n|{}",
        "---|".repeat(8)
    );
    for (points, for_default, for_denoising) in ROWS {
        let file = Series::file(1000)?.with_file_name(format!("many_{points}.csv"));
        std::fs::write(&file, table(points)?)?;
        let theirs = peer("whittaker", &file, points).map(|measure| measure.seconds);
        let each = |seconds: f64| format!("{:.1}", 1e3 * seconds / SERIES as f64);
        let cells = |flags: &str, target: f64| -> Outcome<String> {
            let ours = seconds(3, &file, &format!("fit --x x --y y --by series --threads 1 {flags}"))?;
            Ok(format!(
                "{} | {}",
                each(ours),
                theirs.map_or("– | –".to_owned(), |theirs| against(ours / theirs, target))
            ))
        };
        let [default, denoised] = [cells("", for_default)?, cells("--denoise", for_denoising)?];
        println!("| {points} | {} | {default} | {denoised} |", theirs.map_or("skipped".to_owned(), each));
    }
    Ok(())
}
