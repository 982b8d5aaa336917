//! Workbooks, JSON and archives, whose cells have types.

use std::io::{Cursor, Write};

use crate::random::Random;
use crate::{ECHO, assert_refused, file, output, read, read_named, run, table};

pub const EIGHT: &str = "0,3.5 2,4.25 4,6.5 6,5.75 8,8.5 10,7.25 12,9.5 14,11.25";

#[test]
fn a_workbook_keeps_its_types() {
    for (name, start, end) in [
        ("text_comma_cell", "0,4.25 2,2.125 4,3.125", "14,8.125"),
        ("merged_year", "2020Q1,3.5 2020Q2,4.25", "2021Q4,11.25"),
        ("dates_before_1900", "1890-01-01,3.5 1891-01-01,4.25", "1897-01-01,11.25"),
        ("times_past_midnight", "20:00:00,3.5", "24:00:00,8.5 25:00:00,7.25 26:00:00,9.5 27:00:00,11.25"),
        ("submillisecond", "00:00:00,3.5 00:00:00.00025,4.25", "00:00:00.00175,11.25"),
        ("date_and_duration", "2024-01-01,3500 2024-01-02,4250", "2024-01-08,11250"),
        ("percent", "0,0.035 2,0.0425", "14,0.1125"),
        ("merged_header", EIGHT, EIGHT),
    ] {
        let points = read("", file(&format!("{name}.xlsx")));
        assert!(
            points.starts_with(start) && points.ends_with(end) && points.split(' ').count() == 8,
            "{name}: {points}"
        );
    }
    assert!(read("--y sleep", file("date_and_duration.xlsx")).starts_with("2024-01-01,12600 "));
    assert!(run(ECHO, file("merged_header.xlsx")).err.contains(r#"x is "Time", y is "North temp""#));
    assert_refused(ECHO, file("formula_uncached.xlsx"), "the formula in B2 has no stored value");
    assert_eq!(read("--y cost", file("formula_uncached.xlsx")), EIGHT);
    assert!(
        read_named("--by site", file("pandas_multiindex_rows.xlsx"))
            .starts_with("A,0,3.5 A,2,4.25 A,4,6.5 A,6,5.75 B,0,8.5")
    );
}

#[test]
fn old_and_open_workbooks_are_read_and_damaged_ones_refused() {
    let mut random = Random(2);
    for book in ["sites.xls", "sites.ods"].map(file) {
        let points = read_named("--by site", &book);
        assert!(points.starts_with("A,2024-03-01T06:00:00,3.5 A,2024-03-02T06:00:00,4.25 "), "{points}");
        assert!(points.contains("5.75 B,2024-03-05T06:00:00,8.5") && points.ends_with("B,2024-03-08T06:00:00,11.25"));
        assert_refused(ECHO, &book[..book.len() / 3], "save it as CSV");
        for _ in 0..60 {
            let mut damaged = book.clone();
            damaged[random.uniform(8.0, book.len().min(2200) as f64) as usize] ^= 1 << random.uniform(0.0, 7.9) as u8;
            assert!(!run(ECHO, damaged).err.contains("panicked"));
        }
    }
}

#[test]
fn json_is_read_in_each_shape() {
    assert_eq!(read("", file("records.json")), EIGHT);
    assert_eq!(read("", file("arrays.jsonl")), EIGHT);
    for json in [
        r#"[{"t":10,"v":1.5},{"v":2.125,"t":20},{"t":30,"v":null},{"t":35,"v":NaN},{"t":40,"v":"3"}]"#,
        r#"[["t","v"],[10,1.5],[20,2.125],[40,3]]"#,
        r#"{"t":[10,20,40],"v":[1.5,2.125,3]}"#,
        r#"{"t":{"0":10,"1":20,"2":40},"v":{"0":1.5,"1":2.125,"2":3}}"#,
        r#"{"0":{"t":10,"v":1.5},"1":{"t":20,"v":2.125},"2":{"t":40,"v":3}}"#,
        r#"{"columns":["t","v"],"index":[0,1,2],"data":[[10,1.5],[20,2.125],[40,3]]}"#,
        r#"{"schema":{"fields":[1,2,3,4]},"data":[{"t":10,"v":1.5},{"t":20,"v":2.125},{"t":40,"v":3}]}"#,
        r#"{"10":1.5,"20":2.125,"40":3}"#,
        r#"{"ok":true,"result":{"rows":[{"t":10,"wind":{"v":1.5}},{"t":20,"wind":{"v":2.125}},{"t":40,"wind":{"v":3}}]}}"#,
        "\u{feff}{\"t\":10,\"v\":1.5}\r\n\r\n{\"t\":20,\"note\":\"NaN, \\\"\",\"v\":2.125}\r\n{\"t\":40,\"v\":3}",
    ] {
        assert_eq!(read("", json), "10,1.5 20,2.125 40,3", "{json}");
    }
    assert_eq!(read("", "[5,null,7.5]"), "0,5 2,7.5");
    assert_eq!(read("", "[s],[m]\n1,2.5\n2,3\n"), "1,2.5 2,3");
    assert_refused(ECHO, "[{\"t\":1,\"v\":2},\n{\"t\":2,", "JSON is damaged");
    assert_refused(ECHO, "[1,2]\n[2,3]\n[3,\n", "line 3");
    assert_refused(ECHO, r#"[{"t":1,"v":2},{"t":2,"v":"x"},{"t":3,"v":1}]"#, "line 2");
    assert_refused(ECHO, r#"{"a":[1,2,3],"b":[4,5]}"#, "has 2 values, but another has 3");
    assert_refused(ECHO, r#"{"a":1}"#, "no list");

    let lines: String =
        table(400).lines().skip(1).map(|row| format!("{{\"x\":{}}}\n", row.replace(',', ",\"y\":"))).collect();
    assert_eq!(output("fit - --stream --spacing 9", lines), output("fit - --stream --spacing 9", table(400)));
}

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn archives_are_unpacked_and_other_formats_named() {
    assert_eq!(read("", file("csv_in.zip")), EIGHT);
    assert_eq!(read("", file("zero_padded.gz")), EIGHT);
    let book = file("merged_header.xlsx");
    assert_eq!(read("", zip(&[("README.txt", b"1 2"), ("a/b.xlsx", &book), ("__MACOSX/a/._b.xlsx", b"")])), EIGHT);
    let two = zip(&[("a.csv", b"1,1\n2,2\n"), ("b.csv", b"1,5\n2,6\n")]);
    assert_refused(ECHO, &two, r#""a.csv", "b.csv" with --sheet"#);
    assert_eq!(read("--sheet b.csv", &two), "1,5 2,6");
    assert_refused(ECHO, b"PAR1\x15\x04\x15", "Parquet file, which the command does not read: in Python");
    assert_refused(ECHO, b"\x93NUMPY\x01\x00", "numpy.load");
    assert_refused(ECHO, zip(&[("arr_0.npy", b"\x93NUMPY\x01\x00")]), "numpy.load");
}

#[test]
fn pandas_json_is_read_as_its_csv_would_be() {
    for json in [
        r#"{"0":{"0":0.5,"1":1.0,"2":4.0},"1":{"0":2.5,"1":3.75,"2":3.0}}"#,
        r#"{"0":{"0":0.5,"1":2.5},"1":{"0":1.0,"1":3.75},"2":{"0":4.0,"1":3.0}}"#,
        r#"[{"0":0.5,"1":2.5},{"0":1.0,"1":3.75},{"0":4.0,"1":3.0}]"#,
        r#"{"schema":{},"data":[{"index":0,"a":0.5,"b":2.5},{"index":1,"a":1,"b":3.75},{"index":2,"a":4,"b":3}]}"#,
    ] {
        assert_eq!(read("", json), "0.5,2.5 1,3.75 4,3", "{json}");
    }
    assert_eq!(read("--x index", r#"{"schema":{},"data":[{"index":0,"a":5},{"index":1,"a":7}]}"#), "0,5 1,7");
    for json in [
        r#"[{"date":1709251200000,"v":5.5},{"date":1709337600000,"v":7}]"#,
        r#"{"v":{"1709251200000":5.5,"1709337600000":7}}"#,
    ] {
        assert_eq!(read("", json), "2024-03-01,5.5 2024-03-02,7");
    }
    assert_eq!(
        read("", r#"[{"bytes":1709251200001,"v":5},{"bytes":1709337600001,"v":7}]"#),
        "1709251200001,5 1709337600001,7"
    );
    let unshared: Vec<String> = (0..3000).map(|key| format!(r#"{{"k{key}":1}}"#)).collect();
    assert_refused(ECHO, format!("[{}]", unshared.join(",")), "share no keys");
}

#[test]
fn a_placeholder_is_no_value_and_an_empty_result_is_a_missing_one() {
    assert_refused(ECHO, file("placeholders.xlsx"), "the formula in B2 has no stored value");
    assert_eq!(read("", file("empty_string.ods")), "1,2 2,5 3,10 5,26 6,37 7,50 8,65");
}
