//! Best-of-several timing, of calls and of the whole command.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use l1spline::Fit;

use crate::Outcome;

pub struct Measure {
    pub seconds: f64,
    /// The error or bending reached, and the status if it is ours.
    pub result: String,
    pub peak_bytes: Option<f64>,
}

pub fn best_of<R>(runs: usize, mut task: impl FnMut() -> Outcome<R>) -> Outcome<(f64, R)> {
    let mut once = || {
        let start = Instant::now();
        task().map(|result| (start.elapsed().as_secs_f64(), std::hint::black_box(result)))
    };
    (1..runs).try_fold(once()?, |best, _| once().map(|run| (run.0.min(best.0), run.1)))
}

pub fn describe(fit: &Fit) -> String {
    let report = fit.report();
    format!("{:.1}, {}", report.criterion().map_or(report.objective(), |criterion| criterion.value), report.status())
}

/// The command with these arguments on the file. Its result is saved beside the file.
fn on_file(file: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_l1spline"));
    command.args(arguments.split_whitespace()).args(["--quiet", "--output"]).arg(file.with_extension("json")).arg(file);
    command.stderr(Stdio::null());
    command
}

/// The best time of the command, with reading and writing.
pub fn seconds(runs: usize, file: &Path, arguments: &str) -> Outcome<f64> {
    let mut command = on_file(file, arguments);
    Ok(best_of(runs, || if command.status()?.success() { Ok(()) } else { Err("l1spline failed".into()) })?.0)
}

/// Times `l1spline fit` with these flags.
pub fn command(runs: usize, file: &Path, flags: &str) -> Outcome<Measure> {
    run(runs, file, &format!("fit {flags}"))
}

/// Times the command on one series. One more run watches its peak memory, where /proc shows that.
pub fn run(runs: usize, file: &Path, arguments: &str) -> Outcome<Measure> {
    let (seconds, saved, mut command) =
        (seconds(runs, file, arguments)?, file.with_extension("json"), on_file(file, arguments));
    let (mut child, mut peak_bytes) = (command.spawn()?, None);
    while child.try_wait()?.is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse::<f64>().ok());
        peak_bytes = kilobytes.map(|kilobytes| 1024.0 * kilobytes).or(peak_bytes);
        std::thread::sleep(Duration::from_millis(1));
    }
    Ok(Measure { seconds, result: describe(&Fit::from_json(&std::fs::read_to_string(saved)?)?), peak_bytes })
}

pub fn against(ratio: f64, target: f64) -> String {
    format!("{ratio:.3} | ≤ {target}{}", if ratio <= target { "" } else { " MISSED" })
}
