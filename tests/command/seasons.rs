//! Seasons, scales and missing values: their flags, columns, summary and plot.

use std::f64::consts::TAU;

use crate::random::Random;
use crate::{assert_refused, column, empty_folder, output, run, run_in};

const WEEKLY: &str = "fit tests/data/faults/weekly.csv";

fn truth(day: usize) -> f64 {
    20.0 + day as f64 / 10.0 + 4.0 * (TAU * day as f64 / 7.0).sin()
}

/// The days of January to March, with no value on the `missing` ones.
fn days(missing: impl Fn(usize) -> bool) -> String {
    let dates =
        [(1, 31), (2, 28), (3, 31)].into_iter().flat_map(|(month, last)| (1..=last).map(move |day| (month, day)));
    let mut random = Random(1);
    dates.enumerate().fold("date,y\n".to_owned(), |table, (index, (month, day))| {
        let y = if missing(index) { String::new() } else { (truth(index) + random.normal(0.2)).to_string() };
        table + &format!("2023-{month:02}-{day:02},{y}\n")
    })
}

#[test]
fn the_summary_names_the_period_and_the_other_part() {
    for flags in ["", "--season 7d", "--season 1w"] {
        let summary = run(&format!("fit - --denoise {flags}"), days(|_| false)).err;
        assert!(summary.contains("repeats every 7 days") && summary.contains("--part trend"), "{summary}");
    }
    assert!(!run("fit - --denoise --season none", days(|_| false)).err.contains("repeats"));
    let summary = run(WEEKLY, "").err;
    assert!(summary.contains("too few") && summary.contains("--denoise") && summary.contains("on log y"), "{summary}");
}

#[test]
fn the_parts_are_the_last_columns_and_add_up() {
    let table = output("fit - --denoise --band 0.9 --outliers --fill", days(|_| false));
    assert!(table.starts_with("x,y,fitted,residual,lower,upper,outlier,trend,season,filled\n"), "{table}");
    for (day, (trend, season)) in column(&table, "trend").into_iter().zip(column(&table, "season")).enumerate() {
        assert!((trend.unwrap() - 20.0 - day as f64 / 10.0).abs() < 0.2);
        assert!((trend.unwrap() + season.unwrap() - truth(day)).abs() < 0.3);
    }
}

#[test]
fn fill_keeps_what_is_known_and_predicts_the_rest() {
    let input = days(|day| day == 0 || day == 20 || (40..52).contains(&day) || day > 86);
    for (flags, empty) in [("--denoise", 0..0), ("", 0..0), ("--denoise --max-gap 5d", 40..52)] {
        let table = output(&format!("fit - --fill {flags}"), &input);
        for (day, (y, filled)) in column(&table, "y").into_iter().zip(column(&table, "filled")).enumerate() {
            assert_eq!(filled.is_none(), empty.contains(&day), "{flags}: day {day}");
            assert!(
                y.map_or(filled.is_none_or(|value| (value - truth(day)).abs() < 0.5), |_| y == filled),
                "day {day}"
            );
        }
        assert_eq!(column(&table, "fitted")[45].is_none(), !empty.is_empty());
    }
}

#[test]
fn the_plot_shows_the_trend_the_gaps_and_a_given_scale() {
    let folder = empty_folder("seasonal_plots");
    let plot = |flags: &str, input: &str| {
        assert!(run_in(&folder, &format!("fit - --denoise --plot a.svg {flags}"), input).is_success);
        std::fs::read_to_string(folder.join("a.svg")).unwrap()
    };
    let input = days(|day| (40..52).contains(&day));
    assert!(plot("", &input).contains("trend") && !plot("--season none", &input).contains("trend"));
    assert_ne!(plot("--max-gap 5d", &input), plot("", &input));
    assert_eq!(plot("--max-gap 20d", &input), plot("", &input));
    let has_tick =
        |svg: &str, label: &str| svg.lines().any(|line| line == label || line.contains(&format!(">{label}<")));
    let decades = include_str!("../data/faults/decades.csv");
    assert!(has_tick(&plot("--scale log-log", decades), "0.01") && !has_tick(&plot("", decades), "0.01"));
}

#[test]
fn what_does_not_suit_the_data_is_refused() {
    for (flags, cause) in [
        ("--season 1y", "less than two cycles"),
        ("--season 1d", "cannot show"),
        ("--season soon", "season"),
        ("--scale log-x --season 7d", "log"),
        ("--period 7d --part trend", "--part"),
    ] {
        assert_refused(&format!("fit - {flags}"), days(|_| false), cause);
    }
    assert_refused("fit - --scale log", "x,y\n1,2\n2,-3\n3,4\n", "y = -3 at x = 2");
}
