//! Our time over each peer's.

use std::path::Path;
use std::process::Command;

use l1spline::{Approximator, Discrete, Fit, Global, Interpolants, Interpolator, L2, knots};

use crate::Outcome;
use crate::measure::{Measure, against, best_of, command, describe};
use crate::series::{Series, peer_script};

/// `None` if the peer is not installed.
pub fn peer(name: &str, file: &Path, knots: usize) -> Option<Measure> {
    let mut command = Command::new(if name == "quantreg" { "Rscript" } else { "python3" });
    if name == "quantreg" {
        command.arg(peer_script("quantreg.R"))
    } else {
        command.arg(peer_script("peers.py")).arg(name)
    };
    let output = String::from_utf8(command.arg(file).arg(knots.to_string()).output().ok()?.stdout).ok()?;
    let numbers: Vec<f64> = output.split_whitespace().map(str::parse).collect::<Result<_, _>>().ok()?;
    let [seconds, error, peak] = numbers[..] else { return None };
    let result = if error.is_nan() { "–".to_owned() } else { format!("{error:.1}") };
    Some(Measure { seconds, result, peak_bytes: (peak > 0.0).then_some(peak) })
}

fn call(runs: usize, task: impl Fn() -> l1spline::Result<Fit>) -> Outcome<Measure> {
    let (seconds, fit) = best_of(runs, || Ok(task()?))?;
    Ok(Measure { seconds, result: describe(&fit), peak_bytes: None })
}

fn row(job: &str, ours: &Measure, name: &str, theirs: Option<&Measure>, target: Option<f64>) {
    let cells = |measure: &Measure| {
        let memory = measure.peak_bytes.map_or("–".to_owned(), |bytes| format!("{:.0}", bytes / 1e6));
        format!("{:.1} | {} | {memory}", 1e3 * measure.seconds, measure.result)
    };
    let comparison = theirs.map_or("skipped | | | |".to_owned(), |theirs| {
        let ratio = ours.seconds / theirs.seconds;
        format!("{} | {}", cells(theirs), target.map_or(format!("{ratio:.3} | –"), |target| against(ratio, target)))
    });
    println!("| {job} | {} | {name} | {comparison} |", cells(ours));
}

pub fn run() -> Outcome {
    let (file, long_file) = (Series::file(100_000)?, Series::file(1_000_000)?);
    println!("\n| job | ms | error | MB | peer | ms | error | MB | ratio | target |\n|{}", "---|".repeat(10));
    let (windows, quantreg) = (command(7, &file, "--knots 1001")?, peer("quantreg", &file, 1001));
    row("SFL7-3, 1,001 knots", &windows, "quantreg", quantreg.as_ref(), Some(0.15));
    let hermite = command(7, &file, "--knots 1001 --window global --space hermite")?;
    row("global L1 Hermite, 1,001 knots", &hermite, "quantreg", quantreg.as_ref(), Some(0.2));
    row(
        "global F_x, 1,001 knots",
        &command(3, &file, "--knots 1001 --window global")?,
        "our SFL7-3",
        Some(&windows),
        Some(10.0),
    );
    row(
        "SFL7-3, 10,001 knots",
        &command(3, &file, "--knots 10001")?,
        "quantreg",
        peer("quantreg", &file, 10_001).as_ref(),
        Some(0.8),
    );
    let natural = command(5, &file, "--knots 1001 --window global --space l2-interpolants")?;
    row("global L1 natural, 1,001 knots", &natural, "HiGHS", peer("highs", &file, 1001).as_ref(), None);
    row("SFL7-3, adaptive knots", &command(7, &file, "")?, "quantreg", quantreg.as_ref(), Some(0.8));
    row("`--smooth 1`, adaptive knots", &command(5, &file, "--smooth 1")?, "quantreg", quantreg.as_ref(), Some(1.0));
    row("`--denoise`", &command(3, &file, "--denoise")?, "quantreg", quantreg.as_ref(), None);

    let Series { x, y } = Series::read(&file)?;
    let (knots, method) = (knots::even(x[0], x[x.len() - 1], 1001)?, Approximator::new(L2, Interpolants(L2), Global));
    let squares = call(15, || method.fit(&knots, &Discrete::new(&x, &y)?))?;
    row("global L2, 1,001 knots", &squares, "make_lsq_spline", peer("least_squares", &file, 1001).as_ref(), Some(0.5));
    let global = call(5, || l1spline::interpolate(&x, &y))?;
    row("L1 interpolation, 100,000 knots", &global, "Clarabel", peer("clarabel", &file, 0).as_ref(), Some(0.02));

    let Series { x, y } = Series::read(&long_file)?;
    let local = call(5, || Interpolator::l1().by_five_knots().interpolate(&x, &y))?;
    row("five-knot interpolation, 1,000,000 knots", &local, "Akima", peer("akima", &long_file, 0).as_ref(), Some(1.0));
    let spline = method.fit(&knots::even(x[0], x[x.len() - 1], 1001)?, &Discrete::new(&x, &y)?)?.into_spline();
    let evaluation =
        Measure { seconds: best_of(15, || Ok(spline.eval_many(&x)?))?.0, result: "–".to_owned(), peak_bytes: None };
    row("evaluation, 1,000,000 points", &evaluation, "PPoly", peer("ppoly", &long_file, 1001).as_ref(), Some(0.5));
    Ok(())
}
