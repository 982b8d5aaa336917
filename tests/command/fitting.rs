//! Each flag reaches the library.

use l1spline::*;

use crate::{assert_refused, output, points, run, table};

fn saved(arguments: &str) -> Fit {
    Fit::from_json(&output(arguments, table(120))).unwrap()
}

#[test]
fn the_nile_fell_after_1898() {
    let run = run("fit examples/data/nile.csv", "");
    let spline: Spline = Spline::from_json(&run.out).unwrap();
    assert!(spline.eval(1897.0).unwrap() > 1050.0 && spline.eval(1900.0).unwrap() < 900.0);
    assert!(run.err.contains("100 points") && run.err.contains("Status optimal"), "{}", run.err);
}

#[test]
fn fit_flags_choose_the_method() {
    let (x, y) = points(120);
    let (data, even) = (Discrete::new(&x, &y).unwrap(), knots::even(0.0, 29.75, 9).unwrap());
    let expected = |norm: &dyn Norm, space: &dyn Space, window: &dyn Window| {
        Approximator::new(norm, space, window).fit(&even, &data)
    };
    let (f_x, usual, method) = (&Interpolants(L1), &Sliding::SFL7_3, Approximator::default());
    let shaped = Shaped::new(f_x).at_least(-0.1).at_most(0.9).increasing().with_value(1.0, 0.0).with_slope(29.0, 0.0);
    for (flags, fit) in [
        ("", fit(&x, &y)),
        ("--knots 9 --threads 3", expected(&L1, f_x, usual)),
        ("--knots 9 --window global --space hermite", expected(&L1, &Hermite, &Global)),
        ("--knots 9 --window 5 --norm l2 --space l2-interpolants", expected(&L2, &Interpolants(L2), &Sliding::SFL5)),
        ("--knots 9 --window 5-3 --norm quantile:0.2", expected(&Quantile::new(0.2).unwrap(), f_x, &Sliding::SFL5_3)),
        ("--knots 9 --window 3 --norm huber:0.1", expected(&Huber::new(0.1).unwrap(), f_x, &Sliding::SFL3)),
        ("--knots 9 --window 3 --norm lp:1.5", expected(&Lp::new(1.5).unwrap(), f_x, &Sliding::SFL3)),
        ("--knots 9 --norm minimax", expected(&Minimax, f_x, usual)),
        ("--knots 9 --shape increasing --min -0.1 --max 0.9 --pin 1=0 --pin-slope 29=0", expected(&L1, &shaped, usual)),
        ("--knots 9 --smooth 0.5", smooth(&even, &data, 0.5)),
        (
            "--knots 9 --smooth 0.5 --norm quantile:0.1",
            smooth_quantiles(&even, &data, 0.5, &[0.1]).map(|mut fits| fits.remove(0)),
        ),
        ("--knots 9 --gap 0 --budget 3", method.clone().with_gap(0.0).with_budget(3).fit(&even, &data)),
        ("--knots-at -1,14,16,30", method.fit(&[-1.0, 14.0, 16.0, 30.0], &data)),
        ("--spacing 10", method.fit(&[0.0, 10.0, 20.0, 30.0], &data)),
        ("--knots 9 --placement quantile", method.fit(&knots::quantile(&data, 9).unwrap(), &data)),
        ("--knots 9 --placement adaptive", method.fit(&knots::adaptive_count(&data, 9).unwrap(), &data)),
        ("--max-error 0.3", method.fit_to_error(&data, 0.3)),
    ] {
        assert_eq!(saved(&format!("fit - --format json {flags}")), fit.unwrap(), "{flags}");
    }
}

#[test]
fn interpolate_flags_choose_the_method() {
    let (x, y) = points(120);
    for (flags, interpolator) in [
        ("", Interpolator::l1()),
        ("--norm l2 --within-range", Interpolator::l2().within_range()),
        ("--window 5 --flattest", Interpolator::l1().by_five_knots().flattest()),
    ] {
        assert_eq!(saved(&format!("interpolate - {flags}")), interpolator.interpolate(&x, &y).unwrap());
    }
}

#[test]
fn csv_has_fitted_values_and_residuals_in_the_files_order() {
    let input = "x,y,w\n2,5,1\n0,1,1\n9,1,0\n1,8,0.5\n3,7,1\n";
    let expected = "x,y,fitted,residual\n2,5,5,0\n0,1,1,0\n9,1,,\n1,8,3,5\n3,7,7,0\n";
    assert_eq!(output("fit - --knots 2 --weights w --format csv", input), expected);
    let band = output("fit - --knots 5 --norm quantile:0.9,0.1 --format csv", table(120));
    assert!(band.starts_with("x,y,fitted_q0.1,residual_q0.1,fitted_q0.9,residual_q0.9\n"));
}

#[test]
fn several_quantiles_come_in_order() {
    let rows =
        output("fit tests/data/faults/burst_overshoot.csv --knots 15 --norm quantile:0.95,0.05,0.5 --format csv", "");
    for row in rows.lines().skip(1) {
        let fitted: Vec<f64> = row.split(',').skip(2).step_by(2).map(|cell| cell.parse().unwrap()).collect();
        assert!(fitted.len() == 3 && fitted.is_sorted(), "{row}");
    }
}

#[test]
fn eval_answers_each_question() {
    // x² − 1.
    let parabola = r#"{"format":1,"knots":[-2,2],"values":[3,3],"slopes":[-4,4]}"#;
    for (flags, expected) in [
        ("--at -2,0.5", "x,value\n-2,3\n0.5,-0.75\n"),
        ("--grid 3 --derivative 1", "x,derivative\n-2,-4\n0,0\n2,4\n"),
        ("--at 3 --extrapolate linear", "x,value\n3,7\n"),
        ("--integral 2,3 --extrapolate constant", "3\n"),
        ("--roots -1", "from,to\n0,0\n"),
        ("--extrema", "kind,from,to,value\nmaximum,-2,-2,3\nminimum,0,0,-1\nmaximum,2,2,3\n"),
        ("--ppoly", "{\"c\":[[0.0],[1.0],[-4.0],[3.0]],\"x\":[-2.0,2.0]}\n"),
    ] {
        assert_eq!(output(&format!("eval - {flags}"), parabola), expected);
    }
    assert_refused("eval - --at 3", parabola, "--extrapolate");
    assert_refused("eval -", parabola.replace(":1", ":7"), "newer");
    assert_refused("eval -", &parabola[..30], "damaged");
    assert_refused("eval -", table(5), "it is CSV");
}

#[test]
fn a_stream_gives_what_the_whole_file_does() {
    for format in ["knots", "csv"] {
        let fit = |mode: &str| output(&format!("fit - --spacing 7 --format {format} {mode}"), table(9000));
        assert_eq!(fit("--stream"), fit(""));
    }
    let evaluated =
        |mode: &str| output("eval -", output(&format!("fit - --spacing 7 --format json {mode}"), table(9000)));
    assert_eq!(evaluated("--stream"), evaluated(""));
    assert_refused("fit - --stream --spacing 7", table(9000) + "5,1\n", "line 9002: a stream must be sorted");
    assert_refused("fit - --stream", table(9), "--spacing");
    assert_refused("fit - --stream --spacing 1 --shape convex", table(9), "whole fit");
}

#[test]
fn bad_requests_name_their_cause() {
    for (arguments, expected) in [
        ("fit - --knots 1", "at least two knots"),
        ("fit - --knots 99999999999", "limit"),
        ("fit - --spacing 1e-12", "limit"),
        ("fit - --knots-at 0,2,1", "out of order"),
        ("fit - --knots-at 0,1", "line 7: x = 1.25 lies outside the knots"),
        ("fit - --norm quantile:1.5", "between 0 and 1"),
        ("fit - --norm l7", "use l1, l2"),
        ("fit - --smooth 1 --norm l2", "l1 and quantile"),
        ("fit - --window 6-3", "window"),
        ("fit - --gap -1", "invalid gap"),
        ("fit - --min 2 --max 1", "contradictory"),
        ("fit - --plot fit.pdf", ".svg or .png"),
        ("fit no-such-file.csv", "cannot open no-such-file.csv"),
    ] {
        assert_refused(arguments, table(20), expected);
    }
    assert_refused("interpolate -", "x,y\n0,1\n\n1,2\n0,3\n", "line 5: repeated x: 0 is also on line 2");
}

#[test]
fn periods_and_tolerances() {
    let hours = (0..96)
        .map(|hour| format!("2024-03-0{} {:02}:00,{},0.1\n", 1 + hour / 24, hour % 24, (hour % 24 - 9i32).abs()));
    let days = format!("when,load,error\n{}", hours.collect::<String>());
    for flags in ["", "--denoise", "--spacing 3h --space five-knot", "--knots-at 2024-03-01T06:00,2024-03-01T18:00"] {
        let saved = output(&format!("fit - --period 1d {flags}"), &days);
        let values = output("eval - --at 2024-03-01T05:00,2031-07-09T05:00", &saved);
        let values: Vec<&str> = values.lines().filter_map(|row| row.split(',').nth(1)).collect();
        assert!(saved.starts_with(r#"{"format":2,"#) && values[1] == values[2], "{flags}: {values:?}");
        assert!(output("eval - --ppoly", saved).contains(r#""extrapolate":"periodic""#));
    }
    assert_eq!(output("interpolate - --period 24h --format knots", &days).lines().count(), 26);
    assert_eq!(output("interpolate - --tolerance error", &days), output("interpolate - --tolerance 0.1", &days));
    assert!(crate::run("interpolate - --tolerance 99", &days).err.contains("Kept 2 knots of 96, 48 times fewer"));
    for flags in ["--tolerance -1", "--tolerance nan", "--tolerance 1 --norm l2", "--tolerance nope", "--period 0"] {
        assert_eq!(crate::run(&format!("interpolate - {flags}"), &days).code, Some(2), "{flags}");
    }
}

#[test]
fn a_swing_on_given_knots_is_warned_of_with_its_place_and_size() {
    let found = run("fit - --knots 2 --space hermite --quiet", "x,y\n0,0\n0.01,1\n0.99,1\n1,0\n");
    assert!(found.is_success && found.err.contains("swings 24.3 away from the data near x = 0.5:"), "{}", found.err);
}
