//! Other programs' formats are refused or read right, and never misread.

use crate::{ECHO, assert_refused, output, read, run};

const PAIRS: &str = "1 2.5\n2 3.5\n4 3\n";
const POINTS: &str = "1,2.5 2,3.5 4,3";

#[test]
fn directives_are_refused_until_the_user_has_looked() {
    for top in [
        "##TITLE=a\n##YFACTOR=0.001\n##XYDATA=(XY..XY)\n",
        "~CURVE\n DEPT.M    : depth\n GR  .GAPI : gamma\n~A\n",
        "# a run\n@TYPE xy\n@ legend \"Total\"\n",
        "#FORMAT      : EMSA\n#SPECTRUM    : starts here\n",
        "/begin_header\n/fields=a,b\n/end_header\n",
        "%%MatrixMarket matrix array real\n",
    ] {
        let (text, skip) = ([top, PAIRS].concat(), format!("--skip {}", top.lines().count()));
        assert_refused(ECHO, &text, "is a directive");
        assert_refused(ECHO, &text, &skip);
        assert_eq!([read(&skip, &text), read("--x 1 --y 2", &text)], [POINTS; 2]);
    }
}

#[test]
fn comments_and_titles_are_no_directives() {
    for top in [
        "% made by a script\n",
        "// t v\n",
        "## Results\n",
        "# UNITS: SI\n",
        "@ the lab\nt v\n",
        "$t v\n",
        "; a\n* b c d\n",
    ] {
        assert_eq!(read("", [top, PAIRS].concat()), POINTS, "{top}");
    }
    assert_eq!(read("--x t --y v", "% v t\n2.5 1\n3.5 2\n3 4\n"), POINTS);
    assert_eq!(read("--y %", "t,%\n1,2.5\n2,3.5\n4,3\n"), POINTS);
}

#[test]
fn a_comments_mark_names_no_column() {
    assert_refused(&format!("{ECHO} --x freq --y S11"), "! freq S11\n1 2.5 70\n2 3.5 60\n4 3 50\n", "do not line up");
    let noted = "1 2.5\n! port 50 0\n2 3.5\n! port 50 0\n4 3 ! last\n";
    assert_refused(ECHO, noted, "--comment '!'");
    assert_eq!(read("--comment !", noted), POINTS);
    assert_eq!(read("--comment % --y 2", "t,\"a % b\"\n1,2.5 % first\n%3,9\n2,3.5\n4,3\n"), POINTS);
    assert_eq!(run(&format!("{ECHO} --comment 1"), PAIRS).code, Some(2));
}

#[test]
fn a_block_that_would_be_partly_used_is_refused() {
    let value = |index: u32| format!(" {:.3}", (f64::from(index) / 9.0).sin());
    let rows = |cell: &dyn Fn(u32, u32) -> String| -> String {
        (0..12).map(|row| format!("{}{}\n", 10 * row, (0..5).map(|at| cell(row, at)).collect::<String>())).collect()
    };
    assert_refused(ECHO, rows(&|row, at| value(5 * row + at)), "run on from each row");
    // Replicates agree along a row too, but the next row does not go on from them.
    let replicates = rows(&|row, at| value(5 * row + at % 2));
    assert_eq!(read("", &replicates).split(' ').count(), 12);
    let (narrow, wide) = ("7\n8\n9\n".repeat(4), replicates);
    assert_refused(ECHO, format!("{narrow}second\n{wide}"), "block of numbers");
    assert_refused(ECHO, format!("{wide}\nsecond\n{narrow}"), "line 14");
}

#[test]
fn control_bytes_show_a_binary_file() {
    assert_refused(ECHO, format!("a.csv{}ustar\0x,y\n1,2\n2,3\n", "\0".repeat(252)), "control bytes");
}

#[test]
fn a_declared_null_that_is_fitted_gets_a_warning() {
    let text = "# missing values are -99.9.\nt,v\n1,2.5\n2,3.5\n3,-99.900\n4,3\n";
    assert!(run(ECHO, text).err.contains("y is -99.9 at 1 point"));
    assert!(!run(ECHO, text.replace("-99.900", "5")).err.contains("give --missing"));
    assert_eq!(read("--missing -99.9", text), POINTS);
    assert_eq!(read("--missing -99.9", text.replace(',', ";").replace('.', ",")), POINTS);
    assert!(output(ECHO, "t,v\n1,2\n2,-99.9\n").contains("-99.9"));
}
