//! The command, as a user runs it.

mod behaviour;
mod evaluation;
mod exact_tables;
mod exports;
mod findings;
mod fitting;
mod flags;
mod foreign;
mod generated;
mod groups;
mod jobs;
mod layouts;
#[cfg(target_os = "linux")]
mod outputs;
mod paths;
#[path = "../../examples/support/random.rs"]
mod random;
mod seasons;
mod sources;
mod tables;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

struct Run {
    is_success: bool,
    code: Option<i32>,
    out: String,
    err: String,
}

fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_l1spline"));
    command.args(arguments.split_whitespace()).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Whatever the input, the command must end by its own choice: with success, or with an error message.
fn run_in(folder: &Path, arguments: &str, input: impl AsRef<[u8]>) -> Run {
    let mut child = command(arguments).current_dir(folder).spawn().unwrap();
    let (mut pipe, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
    std::thread::spawn(move || pipe.write_all(&input));
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(
        output.status.success() || (matches!(output.status.code(), Some(1 | 2)) && err.starts_with("error:")),
        "{arguments}: {err}"
    );
    Run { is_success: output.status.success(), code: output.status.code(), out, err }
}

fn run(arguments: &str, input: impl AsRef<[u8]>) -> Run {
    run_in(Path::new(env!("CARGO_MANIFEST_DIR")), arguments, input)
}

#[track_caller]
fn output(arguments: &str, input: impl AsRef<[u8]>) -> String {
    let run = run(arguments, input);
    assert!(run.is_success, "{arguments}: {}", run.err);
    run.out
}

#[track_caller]
fn assert_refused(arguments: &str, input: impl AsRef<[u8]>, expected: &str) {
    let run = run(arguments, input);
    assert!(!run.is_success && run.err.contains(expected), "{arguments}: {:?} should hold {expected:?}", run.err);
}

/// Prints the points as they were read.
const ECHO: &str = "interpolate - --format csv";

/// The x and y of each row, as `x,y x,y …`.
#[track_caller]
fn read(flags: &str, input: impl AsRef<[u8]>) -> String {
    first_cells(2, &output(&format!("{ECHO} {flags}"), input))
}

/// The same for several series, as `name,x,y name,x,y …`.
#[track_caller]
fn read_named(flags: &str, input: impl AsRef<[u8]>) -> String {
    first_cells(3, &output(&format!("{ECHO} {flags}"), input))
}

fn first_cells(count: usize, csv: &str) -> String {
    csv.lines()
        .skip(1)
        .map(|row| row.split(',').take(count).collect::<Vec<_>>().join(","))
        .collect::<Vec<_>>()
        .join(" ")
}

fn file(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/data/files/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn empty_folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

/// A noisy step.
fn points(count: usize) -> (Vec<f64>, Vec<f64>) {
    let mut random = random::Random(1);
    let y = (0..count)
        .map(|index| f64::from(2 * index > count) + random.normal(0.1) + random.sometimes(0.02, 3.0))
        .collect();
    ((0..count).map(|index| index as f64 / 4.0).collect(), y)
}

fn table(count: usize) -> String {
    let (x, y) = points(count);
    x.iter().zip(y).fold("x,y\n".to_owned(), |table, (x, y)| table + &format!("{x},{y}\n"))
}

fn column(table: &str, name: &str) -> Vec<Option<f64>> {
    let place = table.lines().next().unwrap().split(',').position(|own| own == name).unwrap();
    table.lines().skip(1).map(|line| line.split(',').nth(place).unwrap().parse().ok()).collect()
}
