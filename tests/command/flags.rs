//! Flags that are easy to misread, and bad ones.

use crate::{output, run, table};

const LINE: &str = r#"{"format":1,"knots":[-1,1],"values":[-1,1],"slopes":[1,1]}"#;

#[test]
fn a_hyphen_may_start_a_value_but_a_flag_is_never_one() {
    for (level, root) in [("-1e-3", -1e-3), ("-.5", -0.5), ("--quiet", 0.0)] {
        let found: f64 =
            output(&format!("eval - --roots {level}"), LINE).split(['\n', ',']).nth(2).unwrap().parse().unwrap();
        assert!((found - root).abs() < 1e-12);
    }
    assert!(run("fit - --missing --x- --missing -inf", "x,y\n0,1\n1,--x-\n2,-inf\n3,3\n").is_success);
}

#[test]
fn bad_flags_exit_with_two_and_bad_input_with_one() {
    let fits = "--missing --quiet; --gap 2; --gap nan; --knots 1; --knots 99999999; --knots-at a,b; --knots-at 99,-1; \
        --pin 3; --min nan; --min 2 --max 1; --smooth -1; --smoothness 0; --denoise --band 2; --plot a.gif; --stream; \
        --stream --spacing 1 --y 1,2; --stream --spacing 1 --window global; --y nope; --by 9; --range 5,1; --range 5; \
        --exclude a,b; --fill --format json; --sheet 1; --outliers --format json; --max-error -1; --spacing -1; \
        --norm l2 --smooth 1; --time-limit -1; --knots 5 --noise correlated";
    for flags in fits.split(';') {
        assert_eq!(run(&format!("fit - {flags}"), table(30)).code, Some(2), "{flags}");
    }
    for flags in ["--at x", "--grid 1", "--integral 1", "--curve 3", "--roots nan"] {
        assert_eq!(run(&format!("eval - {flags}"), LINE).code, Some(2), "{flags}");
    }
    assert_eq!(run("interpolate - --format jumps", table(30)).code, Some(2));
    for (arguments, input) in [("fit -", "x,y\n1,2\n"), ("fit -", "x,y\n1,a\n"), ("fit nowhere", ""), ("eval -", "{}")]
    {
        assert_eq!(run(arguments, input).code, Some(1), "{arguments}");
    }
}

#[test]
fn ppoly_follows_the_rule_beyond_the_knots() {
    let ppoly = |rule: &str| output(&format!("eval - --ppoly --extrapolate {rule}"), LINE);
    let zeros = "[0.0,0.0,0.0],[0.0,0.0,0.0]";
    let breaks = r#""x":[-3.0,-1.0,1.0,3.0]"#;
    assert_eq!(ppoly("constant"), format!("{{\"c\":[{zeros},[0.0,1.0,0.0],[-1.0,-1.0,1.0]],{breaks}}}\n"));
    assert_eq!(ppoly("linear"), format!("{{\"c\":[{zeros},[1.0,1.0,1.0],[-3.0,-1.0,1.0]],{breaks}}}\n"));
    assert!(ppoly("error").contains(r#""extrapolate":false"#) && !ppoly("cubic").contains("extrapolate"));
}

#[test]
fn a_time_limit_is_reported_and_still_gives_a_curve() {
    let late = run("fit - --knots 12 --time-limit 1e-9", table(300));
    assert!(late.is_success && late.out.contains("budget") && late.err.contains("time limit"));
    assert_eq!(output("fit - --knots 12 --time-limit 2h", table(300)), output("fit - --knots 12", table(300)));
}

#[test]
fn a_time_limit_covers_the_placing_of_knots() {
    let knots = |flags: &str| crate::column(&output(&format!("fit - --format knots {flags}"), table(300)), "x");
    assert_ne!(knots("--time-limit 1e-9"), knots(""));
    assert_eq!(knots("--time-limit 2h"), knots(""));
    assert!(run("fit - --time-limit 1e-9", table(300)).out.contains("budget"));
}

#[test]
fn a_clash_is_told_in_flags_and_the_help_gives_the_librarys_defaults() {
    assert!(
        run("fit - --max-error 1 --longest-excursion 3", "")
            .err
            .contains("--max-error does not take --longest-excursion")
    );
    let help = output("fit --help", "").split_whitespace().collect::<String>();
    for option in ["norm", "space", "window"] {
        let word = l1spline::recipe::Settings::default().word(option).unwrap();
        assert!(help.contains(&format!("[default:{word}]")), "{option}");
    }
}

#[test]
fn every_option_of_the_library_has_a_flag() {
    let help = output("fit --help", "") + &output("interpolate --help", "");
    let flags: Vec<&str> = help.split([' ', '\n', '[']).collect();
    // The command always omits rows with a missing value, and counts them in its summary. It records windows for
    // `--format windows`.
    let has_no_flag = |name: &str| ["nan_policy", "record_windows"].contains(&name);
    for option in l1spline::recipe::Settings::options().iter().filter(|option| !has_no_flag(option.name())) {
        assert!(flags.contains(&format!("--{}", option.name().replace('_', "-")).as_str()), "{}", option.name());
    }
}

#[test]
fn a_flag_that_changes_nothing_gets_a_warning() {
    let warned = run("fit - --space hermite --budget 5 --knots 4", table(30));
    assert!(warned.is_success && warned.err.contains("--budget does not change the curve"), "{}", warned.err);
    assert!(!run("fit - --budget 5 --knots 4", table(30)).err.contains("does not change"));
}
