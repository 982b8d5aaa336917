//! Files as people save them.

use crate::random::Random;
use crate::{ECHO, assert_refused, output, read, run, table};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_form_gives_the_clean_result() {
    let expected = "1,2.5 2,-0.25 3.5,1200";
    for (flags, text) in [
        ("", "x,y\n1,2.5\n2,-0.25\n3.5,1200\n"),
        ("", "1,2.5\r\n2,-0.25\r\n3.5,1200"),
        ("", "\u{feff}x;y\r1;2,5\r2;-0,25\r3,5;1.200,0\r"),
        ("", "sep=;\nx;y\n1;2,5\n2;−0,25\n3,5;1 200\n"),
        ("", "t\tv\n1\t2,5\n2\t-0,25\n3,5\t1200\n"),
        ("", "  time   value\n  1.0   2.5\n  2.0  -2.5e-1\n  3.5   1.2D3\n"),
        ("", "Station 12\n1 2,5\n2 -0,25\n3,5 1200\n"),
        ("", "\"x\",\"y\"\n\"1\",\"2,5\"\n\"2\",\"-0,25\"\n\"3,5\",\"1200\"\n"),
        ("", "x, y\n1, 2.5\n2, -0.25\n3.5, \"1,200.0\"\n"),
        (
            "",
            "Run 3, second try\nExported,2024-01-05\n\n# raw\nt,v\n[s],[m]\n1,2.5\n,\n\n2,-0.25\n# pause\n3.5,1200\n\n",
        ),
        ("", "site,t,v,note\nA,1,2.5,\"two\nlines, 5\"\nB,2,-0.25,5\" pipe\nC,3.5,1200,\n"),
        ("", ",t,v\n0,1,2.5\n1,2,-0.25\n2,3.5,1200\n"),
        ("", "\"t\" \"v\"\n\"1\" 1 2.5\n\"2\" 2 -0.25\n\"3\" 3.5 1200\n"),
        ("", "id,Y,X\n7,2.5,1\n8,-0.25,2\n9,1200,3.5\n"),
        ("--x TIME --y höhe", "Höhe,n,time\n2.5,0,1\n-0.25,0,2\n1200,0,3.5\n"),
        ("--x 3 --y 1", "2.5,0,1\n-0.25,0,2\n1200,0,3.5\n"),
        ("--x t --y v", "# v t\n2.5 1\n-0.25 2\n1200 3.5\n"),
        ("--skip 1 --missing -999", "7,7\nx,y\n1,2.5\n1.5,-999\n2,-0.25\n3.5,1200\n"),
    ] {
        assert_eq!(read(flags, text), expected, "{text:?}");
    }
    let text = "t,höhe\r\n1,2.5\r\n2,-0.25\r\n3.5,1200\r\n";
    let (marked, latin) = (format!("\u{feff}{text}"), text.chars().map(|letter| letter as u8).collect());
    for bytes in
        [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes), utf16(text, u16::to_le_bytes), latin]
    {
        assert_eq!(read("--y höhe", bytes), expected);
    }
}

#[test]
fn long_files_read_alike_on_the_short_cut_and_the_general_path() {
    let mut random = Random(3);
    let cell = |index: usize| {
        let value = random.normal(1.0) * 10f64.powf(random.uniform(-8.0, 18.0));
        [format!("{value}"), format!("{value:e}"), format!("{value:.0}"), format!("{value:.7}")][index % 4].clone()
    };
    let cells: Vec<String> = (0..6000).map(cell).collect();
    let rows = |quote: &str, end: &str| {
        cells.iter().enumerate().map(|(x, y)| format!("{x},{quote}{y}{quote}{end}")).collect::<String>()
    };
    let expected = read("", rows("\"", "\n"));
    assert!(
        expected.split([' ', ',']).skip(1).step_by(2).map(str::parse::<f64>).eq(cells.iter().map(|cell| cell.parse()))
    );
    for end in ["\n", "\r\n", "\r"] {
        assert_eq!(read("", rows("", end)), expected);
        assert_refused(ECHO, rows("", end) + "6000,1.2.3" + end, "line 6001, column 2");
    }
}

#[test]
fn one_column_goes_against_its_row_number() {
    assert_eq!(read("", "level\n5\nNA\n7.5\n"), "0,5 2,7.5");
    assert_eq!(read("", "level\n5,05\n7,5\n"), "0,5.05 1,7.5");
    assert_eq!(read("--decimal comma", "5,5\n2,5\n"), "0,5.5 1,2.5");
    assert_eq!(read("--x row", "name,level\nA,5\nB,6\n"), "0,5 1,6");
}

#[test]
fn dates_are_read_and_shown_as_dates() {
    let days = "2024-01-02,1 2024-01-13,2";
    for (flags, first, second, expected) in [
        ("", "2024-01-02", "2024/01/13", days),
        ("", "02/01/2024", "13/01/2024", days),
        ("", "1/2/2024", "1/13/2024", days),
        ("", "02.01.2024", "13.01.2024", days),
        ("", "2-Jan-2024", "\"January 13, 2024\"", days),
        ("--dates mdy", "01/02/24", "01/13/24", days),
        ("--dates ymd", "20240102", "20240113", days),
        ("", "2024-01", "2024-02", "2024-01-01,1 2024-02-01,2"),
        ("", "2024-01-02 00:00", "2024-01-02 1:30:15.5 PM", "2024-01-02T00:00:00,1 2024-01-02T13:30:15.5,2"),
        ("", "2024-03-31T01:30:00+01:00", "2024-03-31T03:00:00+0200", "2024-03-31T00:30:00Z,1 2024-03-31T01:00:00Z,2"),
    ] {
        assert_eq!(read(flags, format!("when,y\n{first},1\n{second},2\n")), expected);
    }
    assert_eq!(read("", "2024-01-02 10:00 1\n2024-01-02 11:00 2\n"), "2024-01-02T10:00:00,1 2024-01-02T11:00:00,2");
    let saved = output("fit - --spacing 1d", "when,y\n1970-01-02,0\n1970-01-04,2\n");
    assert!(saved.contains("\"knots\":[86400.0,172800.0,259200.0]") && saved.contains("\"1970-01-03\""));
    assert_eq!(output("eval - --at 1970-01-04", saved), "x,value\n1970-01-04,2\n");

    // Only the 289th row shows that the day comes first.
    let hours: String = (0..300).map(|hour| format!("{:02}/01/2024 {:02}:00,1\n", 1 + hour / 24, hour % 24)).collect();
    assert!(read("", hours).ends_with("2024-01-13T11:00:00,1"));
}

#[test]
fn gaps_are_skipped_with_a_count() {
    let run = run("interpolate - --quiet", "x,y\n0,1\n1,\n2,NA\n#N/A,3\n4,n/a\n5,2\n");
    assert!(run.is_success && run.err.contains("Skipped 4 rows") && run.err.contains("line 3"), "{}", run.err);
}

#[test]
fn doubt_and_damage_are_errors_that_say_where_and_what_to_do() {
    for (flags, text, expected) in [
        ("", "d,y\n01/02/2024,1\n01/03/2024,2\n", "--dates dmy"),
        ("", "d,y\n01/02/24,1\n01/13/24,2\n", "two-digit year"),
        ("", "d,y\n13/02/2024,1\n02/14/2024,2\n", "line 3, column 1"),
        ("", "d,y\n2024-02-28,1\n2024-02-30,2\n", "line 3, column 1"),
        ("", "d,y\n2024-01-01T00:00Z,1\n2024-01-02T00:00,2\n", "zone"),
        ("", "x;y\n1;1.200\n2;950\n", "--decimal"),
        ("", "x,y\n1,\"1,200\"\n2,950\n", "--decimal"),
        ("", "5,5\n2,5\n5,1\n", "--decimal comma"),
        ("", "x;y\n1;2,5\n2;3.5\n", "line 3, column 2"),
        ("", "x,y\n1,5,2,5\n2,5,3,5\n", "line 2 has 4 columns"),
        ("", "1 2 3\n2 4\n3 5 6\n4 5 6\n", "line 2 has 2 columns"),
        ("", "x,y\n0,oops\n1,2\n2,3\n", "line 2, column 2"),
        ("", "0,oops\n1,2.5\n2,3\n", "line 1, column 2"),
        ("", "x,y\n0,1\n1,inf\n2,3\n", "line 3, column 2"),
        ("", "x,y\n0,1\n1,1e999\n2,3\n", "not a finite number"),
        ("", "x,y\n0,1\n#DIV/0!,2\n2,3\n", "line 3, column 1"),
        ("", "x,y,note\n0,1,\"open\n1,2,a\n2,3,b\n", "line 2: a quote"),
        ("", "x,y,note\n0,1,\"open\n1,2,\"a\"\n2,3,b\n", "line 2: a quote"),
        ("", "name,y\nA,1\nB,2\n", "--x row"),
        ("--y z", "x,y\n0,1\n1,2\n", "there are \"x\", \"y\""),
        ("--y 3", "x,y\n0,1\n1,2\n", "no column 3"),
        ("", "x,y\n", "no rows"),
        ("", "PK\u{3}\u{4}", "save it as CSV"),
    ] {
        assert_refused(&format!("{ECHO} {flags}"), text, expected);
    }
    assert_refused(
        "fit - --weights 3",
        table(300).replace('\n', ",1\n").replacen(",1", ",w", 1) + "99,1,-2\n",
        "line 302, column 3",
    );
    assert_refused(ECHO, "1".repeat(3 << 20), "line 1 is longer than the limit");
}

#[test]
fn mangled_input_never_crashes() {
    let saved = output("fit - --knots 4", table(30));
    let samples = [
        (ECHO, table(12)),
        (ECHO, "when;höhe\n\"01.02.2024 10:00\";1,5\n2 Feb 2024 3:00 PM;2\n".to_owned()),
        (ECHO, "id,Time,Price\n#a,23:59:30,$1.2K\nb,0:01 AM,($4.10)\nc,01:00,€3\nTotal,,4\n".to_owned()),
        (ECHO, "year,month,day,hour,v\n2020,Jan,1,0,5 kW\n2020,Jan,1,6,9 W\n2020Q1,Feb,2,1,3 W\n".to_owned()),
        ("eval -", saved),
    ];
    let mut random = Random(5);
    for (arguments, text) in samples.iter().cycle().take(750) {
        let (mut bytes, mut pick) =
            (text.clone().into_bytes(), |count: usize| random.uniform(0.0, count as f64) as usize);
        for _ in 0..1 + pick(5) {
            let (start, noise) = (pick(bytes.len()), b",;\t \"\n\r#-+.:/eT09\0\xff\xc3");
            bytes.splice(start..bytes.len().min(start + pick(3)), [noise[pick(noise.len())]]);
        }
        let run = run(arguments, bytes);
        assert!(!run.out.contains("NaN") && !run.out.contains("inf"), "{}", run.out);
    }
}

#[test]
fn a_rule_is_neither_a_name_nor_a_row() {
    for rule in ["|---:|---:|---:|", "| :-- | :-: | --- |", "|---|---|---|", "+===+===+===+"] {
        let run = run(
            ECHO,
            format!("| id | load | sag |\n{rule}\n| 1 | 0.5 | 2 |\n| 2 | 1.5 | 3 |\n| 3 | 4 | 1 |\n{rule}\n"),
        );
        assert!(run.err.contains(r#"x is "load", y is "sag""#) && !run.err.contains(" line"), "{}", run.err);
    }
}

#[test]
fn a_frame_of_one_column_has_one_name() {
    assert_eq!(read("--y level", ",level\n0,2.5\n1,3.75\n"), "0,2.5 1,3.75");
    assert_eq!(read("", ",count\n0,12\n1,15\n2,11\n"), "0,12 1,15 2,11");
}

#[test]
fn tenors_are_months_and_doses_are_converted() {
    for (name, cells, expected) in [
        ("tenor", "1M 2M 5M", "1 2 5"),
        ("x", "3M 6M 12M", "3 6 12"),
        ("x", "6M 1Y 30Y", "6 12 360"),
        ("x", "6m 2y 3y", "6 24 36"),
        ("sales", "1M 1.2M 3M", "1000000 1200000 3000000"),
        ("dose", "300nM 1µM 2mM", "300 1000 2000000"),
        ("dose", "10mM 100mM 1M", "10 100 1000"),
        ("dose", "500ng/mL 1µg/mL 3µg/mL", "500 1000 3000"),
    ] {
        let rows: String = cells.split(' ').map(|cell| format!("{cell},0.5\n")).collect();
        assert_eq!(read("", format!("{name},rate\n{rows}")).replace(",0.5", ""), expected, "{cells}");
    }
}

#[test]
fn a_zone_in_brackets_has_its_summer_time() {
    let points = read("", "t,y\n2024-01-15T08:00:00[CET],1\n2024-07-15T08:00:00[CET],2\n");
    assert_eq!(points, "2024-01-15T07:00:00Z,1 2024-07-15T06:00:00Z,2");
}
