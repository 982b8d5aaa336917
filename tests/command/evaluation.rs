//! Numbers and code from a saved curve, and the record of each window.

use std::process::Command;

use crate::{assert_refused, column, empty_folder, output, run_in, table};

/// y = x³ − x on uneven knots.
const CUBIC: &str = r#"{"format":1,"knots":[-1,0.5,2],"values":[0,-0.375,6],"slopes":[2,-0.25,11]}"#;

fn numbers(csv: &str, name: &str) -> Vec<f64> {
    column(csv, name).into_iter().map(Option::unwrap).collect()
}

#[test]
fn a_step_goes_from_the_first_knot_and_takes_lengths_of_time() {
    assert_eq!(output("eval - --step 1", CUBIC), "x,value\n-1,0\n0,0\n1,0\n2,6\n");
    assert_eq!(numbers(&output("eval - --step 0.1", CUBIC), "x").len(), 31);
    let dated = output("interpolate - -q", "day,y\n2024-02-27,0\n2024-03-02,8\n");
    assert_eq!(output("eval - --step 2d", &dated), "x,value\n2024-02-27,0\n2024-02-29,4\n2024-03-02,8\n");
    for (step, cause) in [("0", "--step"), ("1e-15", "--step")] {
        assert_refused(&format!("eval - --step {step}"), CUBIC, cause);
    }
}

#[test]
fn places_come_from_any_table_in_its_own_order() {
    let folder = empty_folder("at-file");
    for (text, flags) in
        [("2\n-1\n", ""), ("x;note\n2,0;a\n-1,0;b\n", ""), (r#"[{"n":7,"t":2},{"n":8,"t":-1}]"#, "--x t")]
    {
        std::fs::write(folder.join("at"), text).unwrap();
        let run = run_in(&folder, &format!("eval - --at-file at {flags}"), CUBIC);
        assert_eq!(run.out, "x,value\n2,6\n-1,0\n", "{text}: {}", run.err);
    }
}

#[test]
fn several_levels_are_read_backwards() {
    let roots = output("eval - --roots 0,6,1.875", CUBIC);
    assert_eq!(numbers(&roots, "level"), [0.0, 0.0, 0.0, 6.0, 1.875]);
    assert!(numbers(&roots, "from").iter().zip([-1.0, 0.0, 1.0, 2.0, 1.5]).all(|(a, b)| (a - b).abs() < 1e-9));
}

#[test]
fn quantiles_are_picked_by_level_or_taken_together() {
    let saved = output("fit - --knots 5 --norm quantile:0.1,0.97 --format json", table(200));
    let all = output("eval - --curve all", &saved);
    for (level, place) in [("0.1", 1), ("0.97", 2)] {
        let own = output(&format!("eval - --curve {level}"), &saved);
        assert_eq!(own, output(&format!("eval - --curve {place}"), &saved));
        assert_eq!(numbers(&all, &format!("value_{level}")), numbers(&own, "value"));
    }
    assert_refused("eval - --curve 0.5", &saved, "0.97");
}

#[test]
fn bands_and_gaps_are_saved_with_the_curve() {
    let data: String = table(300)
        .lines()
        .enumerate()
        .filter(|row| !(50..80).contains(&row.0))
        .map(|row| format!("{}\n", row.1))
        .collect();
    let flags = "fit - --denoise --band 0.95 --prediction 0.9 --max-gap 3";
    let (rows, saved) = (output(flags, &data), output(&format!("{flags} --format json"), &data));
    let again = output("eval - --at 0,1,15", &saved);
    for name in ["lower", "upper", "prediction_lower", "prediction_upper"] {
        let (first, later) = (numbers(&rows, name), column(&again, name));
        assert!((later[0].unwrap() - first[0]).abs() < 2e-3 && (later[1].unwrap() - first[4]).abs() < 2e-3, "{name}");
    }
    assert_eq!(column(&again, "value")[2], None);
    assert_refused("fit - --prediction 0.9", &data, "--denoise");
}

#[test]
fn exported_c_gives_the_same_values_everywhere() {
    if Command::new("cc").arg("--version").output().is_err() {
        return eprintln!("There is no C compiler, so the export is not tried.");
    }
    let (folder, at) = (empty_folder("export"), "-7.3,0,0.1,1,2.5,4,4.5,19.25");
    let hostile = "x,\"*/ #error a\\\n??/\"\n0,1\n1,3\n2.5,-2\n3,1e-7\n4,1\n";
    let saved = output("interpolate - --norm l2 --period 4", hostile);
    let main = format!(
        "#include <stdio.h>\nint main(void) {{ double at[] = {{{at}}}; int i; puts(\"value\");\n\
        for (i = 0; i < 8; i++) printf(\"%.17g\\n\", curve(at[i]));\nreturn 0; }}\n"
    );
    for rule in ["error", "constant", "linear", "cubic", "periodic"] {
        std::fs::write(
            folder.join("curve.c"),
            output(&format!("eval - --export c --extrapolate {rule}"), &saved) + &main,
        )
        .unwrap();
        let flags = ["-std=c99", "-pedantic", "-Wall", "-Werror", "curve.c", "-o", "curve", "-lm"];
        assert!(Command::new("cc").args(flags).current_dir(&folder).status().unwrap().success(), "{rule}");
        let printed = String::from_utf8(Command::new(folder.join("curve")).output().unwrap().stdout).unwrap();
        let known = if rule == "error" { "cubic" } else { rule };
        let expected = output(&format!("eval - --at {at} --extrapolate {known}"), &saved);
        for ((found, x), value) in
            numbers(&printed, "value").into_iter().zip(numbers(&expected, "x")).zip(numbers(&expected, "value"))
        {
            let is_refused = rule == "error" && !(0.0..=4.0).contains(&x);
            assert!(
                if is_refused { found.is_nan() } else { (found - value).abs() <= 1e-12 * (1.0 + value.abs()) },
                "{rule} at {x}"
            );
        }
    }
}

#[test]
fn each_window_has_a_row() {
    let rows = output("fit - --knots-at 0,1,2,3,4,5,6,7,8,9 --format windows", table(37));
    assert!(rows.starts_with(
        "from,to,kept_from,kept_to,status,error,lower_bound,solves,knots,values,slopes\n0,6,0,4,optimal,"
    ));
    assert_eq!(numbers(&rows, "to"), [6.0, 9.0]);
    for (error, bound) in numbers(&rows, "error").into_iter().zip(numbers(&rows, "lower_bound")) {
        assert!(bound <= error && error <= 1.001 * bound);
    }
    assert_refused("interpolate - --format windows", table(5), "windows");
}
