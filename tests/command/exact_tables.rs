//! The flags of `interpolate` for precise tables.

use crate::{assert_refused, column, output, run};

fn table_of(x: impl IntoIterator<Item = f64>, f: impl Fn(f64) -> f64) -> String {
    x.into_iter().fold("x,y\n".to_owned(), |table, x| table + &format!("{x},{}\n", f(x)))
}

fn value(flags: &str, table: &str, at: &str) -> f64 {
    column(&output(&format!("eval - --at {at}"), output(&format!("interpolate - {flags}"), table)), "value")[0].unwrap()
}

#[test]
fn open_ends_are_suggested_for_a_smooth_table_alone() {
    let storage = table_of((0..=10).map(|step| 2.0 * f64::from(step)), |h| 400.0 * h * h + 30.0 * h * h * h);
    assert!(run("interpolate -", &storage).err.contains("--ends open"));
    assert!(!run("interpolate -", crate::table(30)).err.contains("--ends open"));
    assert!((value("--ends open", &storage, "1") - 430.0).abs() < 1e-6);
}

#[test]
fn slopes_scales_and_repeats_have_flags() {
    let motion = table_of([0.0, 0.25, 0.5, 1.0, 1.5, 2.0], |t| 50.0 * (1.0 - (std::f64::consts::FRAC_PI_2 * t).cos()));
    assert!((value("--pin-slope 0=0 --pin-slope 2=0", &motion, "0.125") - 0.96).abs() < 0.05);
    let law = table_of([1.0, 10.0, 100.0], |x| 200.0 * x.powf(-1.5));
    assert!((value("--scale log-log", &law, "3") - 38.490).abs() < 1e-3);
    let twice = "x,y\n0,0\n1,1\n1,3\n2,4\n";
    assert_refused("interpolate -", twice, "--repeats");
    assert_eq!(value("--repeats mean", twice, "1"), 2.0);
    assert!(
        (value("--repeats jump", twice, "0.5") - 0.5).abs() + (value("--repeats jump", twice, "1.5") - 3.5).abs()
            < 1e-9
    );
}

#[test]
fn a_swing_is_told_with_its_remedy() {
    let edge = "x,y\n5,64\n10,10\n20,1.5\n20.0001,9.2\n30,3\n50,0.8\n";
    let warning = run("interpolate - --norm l2", edge).err;
    assert!(warning.contains("swings") && warning.contains("near x = 2") && warning.contains("--within-range"));
    assert!(!run("interpolate - --norm l2 --within-range", edge).err.contains("swings"));
}

#[test]
fn a_path_goes_through_every_point() {
    let rows = output("interpolate - --path a,b --period 4 --format csv", "a,b\n0,0\n1,0\n1,1\n0,1\n");
    assert_eq!([column(&rows, "fitted_a"), column(&rows, "fitted_b")], [column(&rows, "a"), column(&rows, "b")]);
    assert_eq!(output("interpolate - --path a,b", "a,b\n0,0\n1,0\n1,1\n").lines().count(), 2);
}
