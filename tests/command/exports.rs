//! What instruments, loggers and websites export.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::{ECHO, assert_refused, file, output, read, run, table};

#[test]
fn each_layout_gives_its_measurement() {
    let (hours, days) = ("2024-03-13T00:00:00,4.1 2024-03-13T01:00:00,4.3", "2024-03-13,4.1 2024-03-14,4.3");
    for (name, count, start, said) in [
        ("counter_before_date", 8, hours, r#"x is "When", y is "Temp""#),
        ("constant_before_time", 8, "2024-03-13T00:00:00Z,4.1", r#"x is "_time", y is "_value""#),
        ("logger_4_headers", 8, hours, r#"x is "TIMESTAMP", y is "Temp""#),
        ("rdb", 8, days, r#"x is "day", y is "flow""#),
        ("year_month", 36, "2020.042,400 2020.125,400.2", r#"x is "column 3", y is "column 4""#),
        ("two_sensors", 16, "2024-03-13T00:00:00Z,19.1", "--by entity_id"),
        ("footer", 8, "400,4.1", "1 line of text below the data, on line 9"),
        ("footer_block", 8, "400,4.1", r#"x is "column 1""#),
        ("totals", 8, "2010,4.1", "1 row of totals, on line 10"),
        ("repeated_header", 8, "2010,4.1", "repeated header, on line 7"),
        ("scope", 8, "0,4.1 0.001,4.3", "notes beside 3 rows"),
        ("dollar", 8, days, r#""Close ($)". --y could also choose "Volume""#),
        ("percent", 8, days, "Rate (%)"),
        ("unit_suffix", 8, hours, "Room (°C)"),
        ("numeric_label", 8, days, r#"y is "level""#),
        ("dot_missing", 7, days, "Skipped 1 row"),
        ("nan_cells", 3, "1,4.1 3,4.2", "Skipped 2 rows"),
        ("clock", 8, "09:00:30,4.1 09:01:30,4.3", r#"y is "Speed""#),
        ("elapsed", 8, "00:30,4.1 01:30,4.3", "minutes:seconds"),
        ("quarter", 8, "2020Q1,4.1 2020Q2,4.3", r#"y is "Output""#),
        ("date_time_split", 8, "2024-03-13T00:00:00,4.1 2024-03-13T06:00:00,4.3", r#"y is "Level""#),
        ("short_zone", 3, "2024-01-02T11:00:00Z,4.1", "Read 3"),
        ("hash_row", 4, "1,4.1 2,4.3", "Read 4"),
    ] {
        let text = file(&format!("{name}.csv"));
        let (points, err) = (read("", &text), run(ECHO, &text).err);
        assert!(points.starts_with(start) && points.split(' ').count() == count, "{name}: {points}");
        assert!(err.contains(said), "{name}: {err}");
    }
    assert!(read("--dates mdy", file("month_name.csv")).starts_with("2024-01-02,4.1"));
    for (name, step) in
        [("clock", 60.0), ("elapsed", 60.0), ("quarter", 91.0 * 86_400.0), ("date_time_split", 21_600.0)]
    {
        let spline =
            l1spline::Spline::<f64>::from_json(&output("interpolate -", file(&format!("{name}.csv")))).unwrap();
        assert_eq!(spline.knots()[1] - spline.knots()[0], step);
    }
}

/// Six rows of a pattern, in which I counts from 1, J from 0, and V is a measurement that starts 4.1, 4.3.
fn rows(header: &str, pattern: &str) -> String {
    let row = |(index, value): (usize, &str)| {
        pattern.replace('I', &(index + 1).to_string()).replace('J', &index.to_string()).replace('V', value) + "\n"
    };
    format!("{header}\n")
        + &["4.1", "4.3", "4.2", "4.6", "4.8", "4.7"].into_iter().enumerate().map(row).collect::<String>()
}

#[test]
fn counters_names_and_calendar_parts_are_not_the_measurement() {
    let days = "2024-03-01,4.1 2024-03-02,4.3";
    for (header, pattern, expected) in [
        (",date,v", "J,2024-03-0I,V", days),
        ("Unnamed: 0,t,v", "J,I0,V", "10,4.1 20,4.3"),
        ("#,When,v", "I,2024-03-0I,V", days),
        ("id,depth,v", "I,I.5,V", "1.5,4.1"),
        ("sample,time,v", "I,0.I,V", "0.1,4.1"),
        ("station,t,v", "1042,I,V", "1,4.1"),
        ("date,sensor_id,v", "2024-03-0I,9I7,V", days),
        ("date,lat,lon,v\nUTC,degrees_north,degrees_east,m/s", "2024-03-0I,52.1,4.5,V", days),
        ("date,year,month,day,week,v", "2024-03-0I,2024,3,I,9,V", days),
        ("date,timestamp,v", "2024-03-0I,1709I00000,V", days),
        ("year,month,day,v", "2024,3,I,V", days),
        ("day,month,year,min,max", "I,Mar,2024,V,9", days),
        ("", "2024 3 I V", days),
        ("#YY MM DD hh mm v\n#yr mo dy hr mn m/s", "2024 03 01 00 J5 V", "2024-03-01T00:05:00,4.1"),
        ("Year,Month,v", "2024,I,V", "2024-01-01,4.1 2024-02-01,4.3"),
        ("date,hour,v", "2024-03-01,J,V", "2024-03-01T00:00:00,4.1 2024-03-01T01:00:00,4.3"),
        ("day,clock,v", "20240301,J:30,V", "2024-03-01T00:30:00,4.1"),
        ("_start,_time,v", "2024-01-01,2024-03-0I,V", days),
        ("v,other,timestamp", "V,1V,17I0", "1710,4.1"),
        ("lat,lon,height\n52.5,13.4,38\n\nt,v", "I,V", "1,4.1"),
        ("time,400,500", "I,V,7", "1,4.1"),
        // These were right before, and stay so.
        ("", "I,V,1V", "1,4.1 2,4.3"),
        ("index,value,error", "I,V,0.I", "1,4.1"),
        ("day,a,b", "I,I0,V", "1,10 2,20"),
        ("t,v,clock", "I,V,09:0I", "1,4.1"),
        ("year,doy,v", "200I,1J7,V", "2001,107"),
        ("date,n", "2024-03-0I,I", "2024-03-01,1"),
        ("t,run,v", "I,Run J,V", "1,4.1"),
    ] {
        let points = read("", rows(header, pattern));
        assert!(points.starts_with(expected), "{header}: {points}");
    }
    let late: String = (0..900).map(|row| format!("{row},{},{}\n", u8::from(row > 800), row % 7)).collect();
    assert!(run(ECHO, format!("t,rain,wind\n{late}")).err.contains(r#"y is "rain""#));
    assert_refused(ECHO, rows("#,When,State", "I,2024-03-0I,ok"), "choose y with --y. The columns are:\n  1: \"1\"");
    assert_refused(ECHO, rows("year,week,v", "2024,I,V"), "choose x with --x");
}

#[test]
fn units_go_with_the_number_and_must_agree() {
    for (cells, expected) in [
        (["$4.10", "-$2", "($1,200.50)"], "4.1 -2 -1200.5"),
        (["4,10 €", "-2 €", "1.200,5 €"], "4.1 -2 1200.5"),
        (["USD 4.1", "USD -2", "USD 3"], "4.1 -2 3"),
        (["pH 7.1", "pH 6.9", "pH 7"], "7.1 6.9 7"),
        (["950", "4.1K", "3M"], "950 4100 3000000"),
        (["$950", "$4.1K", "$2B"], "950 4100 2000000000"),
        (["950 W", "1.2 kW", "0"], "950 1200 0"),
        (["293.1 K", "294 K", "295 K"], "293.1 294 295"),
        (["1e-3 m/s2", "2 m/s2", "3 m/s2"], "0.001 2 3"),
    ] {
        let text = format!("x;y\n1;{}\n2;{}\n3;{}\n", cells[0], cells[1], cells[2]);
        let values: Vec<String> = read("", text).split(' ').map(|point| point[2..].to_owned()).collect();
        assert_eq!(values.join(" "), expected);
    }
    for [usual, odd] in [["4 °C", "40 °F"], ["$4", "€4"], ["4%", "0.04"], ["4", "4 kg"], ["4 min", "4 in"]] {
        let run = run(ECHO, format!("x,y,z\n1,{usual},7\n2,{odd},8\n3,{usual},6\n4,{usual},9\n"));
        assert!(
            run.err.contains("line 3, column 2") && run.err.contains("unit") && !run.err.contains("--missing"),
            "{}",
            run.err
        );
    }
    assert_refused(ECHO, "x,y\n1,2\n2,<0.5\n3,4\n", "it is a limit");
    assert_refused(ECHO, "x,y\n1,2\n2,lost\n3,4\n", "--missing");
}

#[test]
fn text_below_the_data_is_a_footer_and_amid_it_an_error() {
    let data = "x,y\n1,2\n2,3\n3,5\n";
    for footer in [
        "Mean,3.3\nCount,3\n",
        "\nGain,4\n",
        "Scan time:,12\n",
        "(3 rows)\n",
        "Notes\n1,provisional\n",
        ",\nSource: us,\n",
    ] {
        assert_eq!(read("", [data, footer].concat()), "1,2 2,3 3,5", "{footer}");
    }
    assert_eq!(read("", [data, "Subtotal,10\nPage 2\nx,y\n4,1\n"].concat()), "1,2 2,3 3,5 4,1");
    assert_eq!(read("", "x,y\n1,2,,mean,3\n2,3\n3,5\n"), "1,2 2,3 3,5");
    assert_eq!(read("", "level\n2\n3\nend\n"), "0,2 1,3");
    for rest in ["4,oops\n", "oops,4\n", "paused\n4,1\n", "oops,oops\n4,1\n", "4,1,5\n", "x,z\n4,1\n"] {
        assert_refused(ECHO, [data, rest].concat(), "line 5");
    }
    assert_refused(ECHO, table(9000) + "paused\n" + &"9999,1\n".repeat(9), "line 9002");
}

#[test]
fn times_and_dates_in_more_forms() {
    let moment = "2024-01-02T11:00:00Z";
    for (flags, cell, expected) in [
        ("", "2024-01-02 12:00 +1", moment),
        ("", "2024-01-02 16:30 GMT+5:30", moment),
        ("", "2024-01-02 12:00 +100", moment),
        ("", "2024-01-02 6:00 AM EST", moment),
        ("", "2024-01-02T12:00:00+01:00[Europe/Paris]", moment),
        ("", "20240102T110000Z", moment),
        ("", "Tue, 02 Jan 2024 12:00:00 +0100", moment),
        ("", "02/Jan/2024:04:00:00 -0700", moment),
        ("", "Tue Jan  2 11:00:00 2024", "2024-01-02T11:00:00"),
        ("--dates ymd", "202401021100", "2024-01-02T11:00:00"),
        ("--dates mdy", "02-Jan-24", "2024-01-02"),
        ("--dates dmy", "January 2nd, 2024", "2024-01-02"),
        ("", "2024 Jan", "2024-01-01"),
        ("", "Jan-24", "2024-01-01"),
        ("", "2024M01", "2024-01-01"),
        ("", "2024-W02", "2024-01-08"),
        ("", "Q3 2024", "Q3 2024"),
    ] {
        let later = cell.replace("24", "25").replace("Tue Jan", "Thu Jan").replace("Jan-25", "Feb-25");
        let points = read(flags, format!("when;y\n{cell};1\n{later};2\n"));
        assert!(points.starts_with(&format!("{expected},1")), "{cell}: {points}");
    }
    assert_refused(ECHO, "when,y\nJan-13,1\nJan-14,2\n", "without its year");

    let slopes = |flags: &str, text: &str| output(&format!("interpolate - --format knots {flags}"), text);
    assert_eq!(
        slopes("", "t,y\n23:59,0\n00:00,60\n00:01,120\n"),
        "x,value,slope\n23:59,0,1\n00:00,60,1\n00:01,120,1\n"
    );
    assert_eq!(
        slopes("", "t,y\n00:01,120\n00:00,60\n23:59,0\n"),
        "x,value,slope\n23:59,0,1\n00:00,60,1\n00:01,120,1\n"
    );
    assert_eq!(slopes("", "t,y\n59:58,0\n1:00:02,4\n"), "x,value,slope\n59:58,0,1\n60:02,4,1\n");
    assert_eq!(slopes("--times ms", "t,y\n1:00,0\n2:00,60\n"), "x,value,slope\n1:00,0,1\n2:00,60,1\n");
    assert_eq!(read("", "t,y\n0 days 23:00:00,1\n1 days 01:00:00,2\n"), "23:00:00,1 25:00:00,2");
}

#[test]
fn every_printed_knot_is_taken_back() {
    for (flags, first, last) in [
        ("", "2024-01-02T00:00:00.1234567", "2024-01-02T00:00:01.7654329"),
        ("", "1969-12-31T23:59:59.999999999Z", "1970-01-01T00:00:00.3Z"),
        ("", "0001-01-01", "9999-12-31"),
        ("--dates ymd", "20240105", "20240301"),
        ("", "2020Q1", "2021Q4"),
        ("", "23:50:00.1", "00:10:00"),
        ("", "59:50.3", "61:10.7"),
    ] {
        let text = format!("when,y\n{first},0\n{last},1\n");
        let saved = output(&format!("fit - --knots 8 {flags}"), &text);
        let knots = output(&format!("fit - --knots 8 --format knots {flags}"), &text);
        let rows: Vec<&str> = knots.lines().skip(1).map(|row| row.rsplit_once(',').unwrap().0).collect();
        let places: Vec<&str> = rows.iter().map(|row| row.split(',').next().unwrap()).collect();
        let values = output(&format!("eval - --at {}", places.join(",")), &saved);
        assert_eq!(values.lines().skip(1).collect::<Vec<_>>(), rows);
        assert!(run(&format!("eval - --at {first},{last}"), &saved).is_success);
    }
    let pinned = "fit - --dates ymd --knots-at 20240101,20240103 --pin 20240101=7 --format knots";
    assert!(output(pinned, "d,y\n20240101,0\n20240103,1\n").contains("2024-01-01,7"));
    assert!(run("fit - --spacing 2d", table(9)).err.contains("2d is 172800"));
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn gzip_is_unpacked_up_to_a_limit() {
    let packed = gzip(table(500).as_bytes());
    assert_eq!(read("", &packed), read("", table(500)));
    assert_eq!(output("fit - --stream --spacing 9", &packed), output("fit - --stream --spacing 9", table(500)));
    assert_refused(ECHO, &packed[..packed.len() - 9], "cannot read");
    assert_refused(ECHO, gzip(&b"1,1\n".repeat(1 << 18)).repeat(1025), "limit of 1 GiB");
}

#[test]
fn a_workbook_is_read_by_sheet() {
    let book = file("book.xlsx");
    assert!(read("", &book).starts_with("2024-03-13T00:00:00,4.1 2024-03-13T06:00:00,4.3 2024-03-13T18:00:00,4.6"));
    assert!(run(ECHO, &book).err.contains(r#"sheet "Levels": x is "When", y is "Level""#));
    assert_eq!(read("--sheet laps", &book), "09:00:30,1.5 09:01:30,2.5 09:02:30,2.25 09:03:30,3");
    assert_refused(&format!("{ECHO} --sheet 4"), &book, "line 3, column 2");
    assert_refused(&format!("{ECHO} --sheet Nope"), &book, r#""About", "Levels""#);
    assert_refused(ECHO, &book[..book.len() / 2], "no whole .xlsx");
}
