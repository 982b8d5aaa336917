//! Headers of several rows, series in rows, and cells that read in more than one way.

use crate::sources::EIGHT;
use crate::{ECHO, assert_refused, file, output, read, read_named, run};

#[test]
fn the_rows_of_a_header_are_joined() {
    assert_eq!(read("", file("two_row_header.csv")), EIGHT);
    assert!(read("", file("pandas_multiindex_columns.csv")).starts_with("0,3.75 5,4.5"));
    assert!(read("--y max", file("pandas_multiindex_columns.csv")).starts_with("0,4 5,4.75"));
    for (header, expected) in [
        (
            "Time,North,,South\n,temp,rain,temp",
            r#"x is "Time", y is "North temp". --y could also choose "North rain", "South temp""#,
        ),
        (",North,,South\nTime,temp,rain,temp", r#"x is "Time", y is "North temp""#),
        ("Report,,,\nTime,North,,\n,temp,rain,wind", r#"x is "Time", y is "North temp""#),
        (",v,v,w\n,Min,Max,Min\nt,,,", r#"x is "t", y is "v Min""#),
        ("what,v,v,w\nhow,mean,max,mean\nt,,,", r#"y is "v mean""#),
        ("Report,,,\nt,a,b,c\n,m/s,m/s,kg", r#"x is "t", y is "a""#),
        ("depth,2010,2011,2012", r#"x is "depth", y is "2010""#),
    ] {
        let said = run(ECHO, format!("{header}\n0,1.5,2.5,3.5\n5,2.5,1.5,0.5\n10,2,3,1.5\n")).err;
        assert!(said.contains(expected), "{header}: {said}");
    }
}

#[test]
fn series_in_rows_are_fitted_against_the_header() {
    let years = file("wide_years.csv");
    assert!(output(ECHO, &years).starts_with("country,x,y,fitted,residual\nPeru,2010,3.5,"));
    assert!(read_named("", &years).ends_with("Mali,2016,47.5 Mali,2017,56.25"));
    assert!(read("--y chad", &years).starts_with("2010,7 2011,8.5"));
    assert_eq!(output("eval - --curve Fiji --at 2011", output("interpolate -", &years)), "x,value\n2011,12.75\n");
    let plate = read_named("", file("plate.tsv"));
    assert!(plate.starts_with("A1,0,0.108 A1,600,0.101") && plate.split(' ').count() == 24 * 60);

    let bank =
        "Source,Made up,\n\nName,Code,Kind,1990,2000,2005,\nPeru,PER,size,1,,3,\nChad,TCD,size,4,5,6,\nSee the notes\n";
    assert_eq!(read_named("--fill", bank), "Peru,1990,1 Peru,2000, Peru,2005,3 Chad,1990,4 Chad,2000,5 Chad,2005,6");
    assert!(
        read_named("--by code", bank).starts_with("PER,1990,1") && run(ECHO, bank).err.contains("Left out 2 lines")
    );
    assert!(read_named("", "place,1/30/2024,1/31/2024,2/1/2024\nA,1,2,4\nB,2,2,3\n").starts_with("A,2024-01-30,1"));
    assert_refused(ECHO, "place,2001,2002,2003\nA,1,oops,4\nB,2,2,3\n", "line 2");

    assert_eq!(read("--transpose", "t,1,2,7\nv,4,6,5\n"), "1,4 2,6 7,5");
    assert_eq!(read("--transpose --x t --y v", "v,4,6,5\nw,0,0,1\nt,1,2,7\n"), "1,4 2,6 7,5");
    assert_eq!(read("--transpose", "4,6,5\n"), "0,4 1,6 2,5");
    assert_eq!(read_named("--transpose", "1,2\n4,6\n3,3\n"), "2,1,4 2,2,6 3,1,3 3,2,3");
    assert!(
        read_named("", "sample,400,410,425,450,470\nA,1.5,2,3,4,4\nB,2,3,4,1,1\n").starts_with("A,400,1.5 A,410,2")
    );
    assert!(run(ECHO, "2001,2002,2003,2004,2005\n1.5,2,3,4,4\n").err.contains("give --transpose"));
    // Rows of data that happen to be in order are no header.
    assert_eq!(read("", "A,1,2,3\nB,2,5,6\nC,3,4,4\n"), "1,2 2,5 3,4");
    assert_eq!(read("", "name,a,b,c\nA,2001,2002,2003\nB,2002,5,6\n"), "2001,2002 2002,5");
}

#[test]
fn y_is_chosen_by_what_it_holds() {
    assert!(read("", file("board.csv")).starts_with("1700000000.4232,2.0218"));
    let cycler = run(ECHO, file("cycler.csv")).err;
    assert!(cycler.contains(r#"y is "Voltage(V)""#) && !cycler.contains("warning"), "{cycler}");
    let rows =
        |first: fn(u32) -> u32| (0..40).map(move |row| format!("{},{},{}.5\n", 5 * row, first(row), row * 7 % 23));
    for (first, reason) in [((|row| row * row) as fn(u32) -> u32, "only counts up"), (|row| row % 3, "a few small")] {
        let run = run(&format!("{ECHO} --quiet"), format!("t,a,b\n{}", rows(first).collect::<String>()));
        assert!(
            run.out.contains("\n5,7.5,") && run.err.starts_with("warning") && run.err.contains(reason),
            "{}",
            run.err
        );
    }
    assert!(read("", format!("t,a,b\n{}", rows(|row| row * 5 % 31).collect::<String>())).starts_with("0,0 5,5 10,10"));
}

#[test]
fn dates_keep_their_zones_and_centuries() {
    for (name, start, end) in [
        ("spaced_dates", "2022-03-13T00:00:00,906.91", "2022-03-14T09:10:00,631.99"),
        ("js_dates", "2024-01-01T09:00:00Z,3.5", "2024-01-08T09:00:00Z,11.25"),
        ("unix_date", "2024-01-10T10:00:00Z,3.5", "2024-01-17T10:00:00Z,11.25"),
        ("bst", "2024-03-30T08:00:00Z,3.5 2024-03-31T08:00:00Z,4.25", "2024-04-01T09:00:00Z,6.5"),
        ("iso_week_day", "2020-12-21,3.5 2020-12-23,4.25", "2021-01-05,6.5"),
        ("bracket_zone", "2022-03-13T07:00:00Z,2.973", "2022-03-14T22:00:00Z,3.367"),
        ("zone_name_only", "2024-10-26T22:30:00Z,3.5", "2024-10-27T03:30:00Z,5.75"),
        ("months_1968", "1968-11-01,3.5 1968-12-01,4.25 1969-01-01,6.5", "1969-03-01,8.5"),
        ("fiscal_years", "2001,3.5 2002,4.25", "2005,8.5"),
    ] {
        let points = read("", file(&format!("{name}.csv")));
        assert!(points.starts_with(start) && points.ends_with(end), "{name}: {points}");
    }
    let years: String = (1940..2020)
        .flat_map(|year| ["Jan", "May", "Sep"].map(|month| format!("{month}-{:02},1\n", year % 100)))
        .collect();
    let years = read("", years);
    assert!(years.starts_with("1940-01-01") && years.ends_with("2019-09-01,1"));
    assert_eq!(read("", "t,y\nJan-70,1\nFeb-24,2\n"), "1970-01-01,1 2024-02-01,2");
    assert_eq!(read("", "t,y\n1999-00,1\n2012-2013,2\n"), "1999,1 2012,2");
    assert_eq!(read("", "t,y\n2001-02,1\n2001-03,2\n"), "2001-02-01,1 2001-03-01,2");
    assert_refused(ECHO, "t,y,z\n2024-01-01 10:00 IST,1,5\n2024-01-02 10:00 IST,2,3\n", r#"zone "IST""#);
    assert_refused(ECHO, "t,y\n2024-10-27T01:30[Europe/Paris],1\n2024-10-27T02:30[Europe/Paris],2\n", "clocks change");
}

#[test]
fn stray_marks_lose_no_rows() {
    assert_eq!(read("", file("ditto_quotes.csv")), EIGHT);
    assert_eq!(read("", file("semicolon_inch.csv")), EIGHT);
    for text in [
        "x,y,note\n1,2,ok\n2,3,\"\n3,5,\"\n",
        "x,a,b,y\n1,ok,ok,2\n2,\",\",3\n3,ok,ok,5\n",
        "x,y,n\n1,2,\"\nlong\"\n2,3,\n3,5,\n",
    ] {
        assert_eq!(read("", text), "1,2 2,3 3,5", "{text}");
    }
    assert!(run(ECHO, file("hash_amid_numbers.csv")).err.contains("1 row marked with # as a comment, on line 5"));
    assert!(run(ECHO, "x,y\n#0,1\n1,2\n2,3\n").err.contains("1 row marked with #"));
    assert_refused(ECHO, file("byte_sizes.csv"), "line 4, column 2");
    assert_eq!(read("", "x,y\n1,512B\n2,900B\n"), "1,512 2,900");
    assert_eq!(read("", "x,y\n1,900M\n2,2B\n"), "1,900000000 2,2000000000");
}
