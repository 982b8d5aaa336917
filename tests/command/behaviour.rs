//! Files, pipes, plots and help.

use std::fs;
use std::io::{BufRead, BufReader, Write};

use crate::{command, empty_folder, output, run_in, table};

#[test]
fn help_has_examples() {
    for name in ["", "fit", "interpolate", "eval"] {
        assert!(output(&format!("{name} --help"), "").contains(&format!("Examples:\n  l1spline {name}")));
    }
}

#[test]
fn a_failed_run_leaves_files_as_they_were() {
    let folder = empty_folder("failed");
    let files = [("data.csv", table(50)), ("fit.json", "old".to_owned()), ("fit.svg", "old".to_owned())];
    files.iter().for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
    for (arguments, input) in [
        ("fit - --output fit.json --plot fit.svg", table(50) + "oops,1\n"),
        ("fit data.csv --output fit.json --plot nowhere/fit.svg", String::new()),
        ("fit data.csv --output ./data.csv", String::new()),
        ("fit - --stream --spacing 5 --output fit.json", table(9000) + "oops,1\n"),
        ("eval - --at 99 --output fit.json --plot fit.svg", output("fit -", table(50))),
    ] {
        assert!(!run_in(&folder, arguments, input).is_success);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
        files.iter().for_each(|(name, text)| assert_eq!(&fs::read_to_string(folder.join(name)).unwrap(), text));
    }
    let run = run_in(&folder, "fit data.csv --output fit.json --quiet", "");
    assert_eq!(
        (run.out + &run.err, fs::read_to_string(folder.join("fit.json")).unwrap()),
        (String::new(), output("fit -", table(50)))
    );
}

#[test]
fn a_closed_pipe_is_quiet() {
    let mut child = command("fit - --knots 5 --format csv").spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(table(5000).as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn a_stream_answers_while_its_pipe_is_open() {
    let mut child = command("fit - --stream --spacing 5").spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(table(400).as_bytes()).unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.starts_with("65,")));
    drop(input);
    assert!(lines.last().unwrap().starts_with("100,") && child.wait().unwrap().success());
}

#[test]
fn plots_are_small_and_keep_text_as_text() {
    let folder = empty_folder("plots");
    let plot = |flags: &str, name: &str, input: &str| {
        assert!(run_in(&folder, &format!("fit - {flags} --plot {name}"), input).is_success);
        fs::read(folder.join(name)).unwrap()
    };
    let svg = |flags: &str, input: &str| String::from_utf8(plot(flags, "fit.svg", input)).unwrap();
    let marked_up = svg("", &table(40).replace("x,y", "<script>&\u{1},y"));
    assert!(marked_up.contains(">&lt;script&gt;&amp; <") && !marked_up.contains("<script"));
    assert!(svg("--knots 20", &table(300_000)).len() < 400_000);
    assert!(svg("--norm quantile:0.1,0.9", &table(99)).contains("fill-opacity"));
    assert!(svg("", "d,y\n2020-01-01,1\n2024-06-01,1\n").contains(">2022<"));
    for extreme in ["0,5\n1,5\n", "0,-1e300\n1e-300,-1e300\n", "0,0\n1e300,1e-300\n"] {
        let text = svg("", &format!("x,y\n{extreme}"));
        assert!(!text.contains("NaN") && !text.contains("inf"));
    }
    assert!(plot("", "fit.png", &table(40).replace("x,y", "時間,é")).starts_with(b"\x89PNG"));
}
