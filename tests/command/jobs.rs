//! Counts, slopes, baselines, changes and standard errors: their flags, columns and words.

use crate::random::Random;
use crate::{assert_refused, column, output, run};

fn table(count: usize, mut y: impl FnMut(f64) -> f64) -> String {
    (0..count).fold("x,y\n".to_owned(), |table, x| table + &format!("{x},{}\n", y(x as f64)))
}

#[test]
fn a_median_of_rare_events_points_to_the_mean() {
    let mut random = Random(1);
    let events = table(300, |_| f64::from(random.uniform(0.0, 1.0) < 0.15));
    assert!(run("fit -", events.clone()).err.contains("--denoise gives the mean"));
    let mean = column(&output("fit - --denoise --noise binary --format csv", events), "fitted")[150].unwrap();
    assert!((mean - 0.15).abs() < 0.06, "{mean}");
    let arrivals = table(300, |_| (0..40).map(|_| f64::from(random.uniform(0.0, 1.0) < 0.04)).sum());
    assert!(run("fit -", arrivals).err.contains("as counts"));
    assert_refused("fit - --noise counts", table(9, |x| 3.0 - x), "counts cannot be negative");
}

#[test]
fn slopes_come_as_a_column_and_have_roots() {
    let parabola = table(21, |x| (x - 8.0).powi(2));
    let slopes = column(&output("fit - --knots 3 --space hermite --slope", parabola.clone()), "slope");
    assert!((slopes[10].unwrap() - 4.0).abs() < 1e-6);
    let saved = output("fit - --knots 3 --space hermite", parabola.clone());
    assert!((column(&output("eval - --derivative 1 --roots", saved.clone()), "from")[0].unwrap() - 8.0).abs() < 1e-6);
    assert!((column(&output("eval - --derivative 1 --extrema", saved), "value")[1].unwrap() - 24.0).abs() < 1e-6);
    assert_refused("fit - --slope --format json", parabola, "--slope");
}

#[test]
fn the_residual_of_a_baseline_is_the_peak() {
    for (flags, sign) in [("--baseline -", 1.0), ("- --baseline upper", -1.0)] {
        let mut random = Random(1);
        let spectrum =
            table(400, |x| x / 10.0 + sign * 50.0 * (-((x - 200.0) / 8.0).powi(2)).exp() + random.normal(0.3));
        let residual = column(&output(&format!("fit {flags} --format csv"), spectrum), "residual")[200].unwrap();
        assert!((residual - sign * 50.0).abs() < 1.5, "{residual}");
    }
}

#[test]
fn changes_list_both_kinds() {
    let mut random = Random(1);
    let listing = output(
        "fit - --format changes",
        table(400, |x| (x - 100.0).abs() / 50.0 + f64::from(x > 300.0) + random.normal(0.02)),
    );
    let kinds: Vec<&str> = listing.lines().map(|line| line.split(',').nth(1).unwrap()).collect();
    assert!(listing.starts_with("x,kind,size,from,to\n") && kinds == ["kind", "kink", "jump"], "{listing}");
}

#[test]
fn a_larger_error_counts_for_less() {
    // The weighted mean of 0 ± 1 and 10 ± 3 is 1.
    let points = "x,y,sd\n0,0,1\n0,10,3\n1,0,1\n1,10,3\n";
    for flags in ["--knots 2", "--stream --spacing 1"] {
        let fitted = column(&output(&format!("fit - --errors sd --norm l2 {flags} --format csv"), points), "fitted");
        assert!((fitted[0].unwrap() - 1.0).abs() < 1e-6);
        assert_refused(&format!("fit - --errors sd {flags}"), points.replace("1,0,1", "1,0,0"), "line 4");
    }
    assert_refused("fit - --errors sd --weights sd", points, "--weights");
}

#[test]
fn a_second_pass_is_a_warning() {
    assert!(
        run("fit tests/data/faults/two_passes.csv --knots 9 --quiet", "").err.contains("starts again at point 901")
    );
}

#[test]
fn short_help_has_few_flags_and_long_help_all() {
    let (short, long) = (output("fit -h", ""), output("fit --help", ""));
    assert!(short.contains("--denoise") && !short.contains("--budget") && long.contains("--budget"));
}

#[test]
fn a_bare_length_below_the_step_of_dates_is_a_warning() {
    let days = (1..=29).fold("day,y\n".to_owned(), |table, day| table + &format!("2024-01-{day:02},{day}\n"));
    assert!(run("fit - --period 365 --knots 4 --quiet", &days).err.contains("--period 365 is in seconds"));
    for spacing in ["7D", "1W", "604800"] {
        let quiet = run(&format!("fit - --spacing {spacing} --format knots --quiet"), &days);
        assert_eq!((quiet.err.as_str(), column(&quiet.out, "value").len()), ("", 5));
    }
}
