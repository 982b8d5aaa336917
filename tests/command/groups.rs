//! Several series in one table, and a choice of rows.

use crate::{assert_refused, empty_folder, file, output, run, run_in, table};

/// Two lines, and a group of one point.
fn mixed() -> String {
    let rows = (0..6).map(|x| format!("\"=a,b\",{x},{x},{}\n<b>,{x},{},1\n", 2 * x, 10 - x));
    format!("name,t,u,v\n{}lone,1,1,1\n", rows.collect::<String>())
}

fn rounded(csv: &str) -> String {
    let cell = |cell: &str| {
        cell.parse::<f64>().map_or(cell.to_owned(), |value| ((value * 1e9).round() / 1e9 + 0.0).to_string())
    };
    csv.lines().map(|row| row.split(',').map(cell).collect::<Vec<_>>().join(",") + "\n").collect()
}

#[test]
fn each_group_and_column_is_fitted_as_if_alone() {
    let rows = |name: &str, count: usize| {
        table(count).lines().skip(1).map(|row| format!("{name},{row}\n")).collect::<String>()
    };
    let saved = output("fit - --by g", format!("g,x,y\n{}{}", rows("a", 300), rows("b", 120)));
    for (name, number, count) in [("a", 1, 300), ("b", 2, 120)] {
        let alone = output("eval -", output("fit -", table(count)));
        assert_eq!(output(&format!("eval - --curve {name}"), &saved), alone);
        assert_eq!(output(&format!("eval - --curve {number}"), &saved), alone);
    }
    assert_refused("eval -", saved, r#""a", "b""#);

    let both = run("fit - --by name --y u,v --format csv --quiet", mixed());
    let start =
        "name,column,x,y,fitted,residual\n\"'=a,b\",u,0,0,0,0\n\"'=a,b\",v,0,0,0,0\n<b>,u,0,10,10,0\n<b>,v,0,1,1,0\n";
    assert!(rounded(&both.out).starts_with(start) && both.out.ends_with("lone,v,1,1,,\n"), "{}", both.out);
    assert!(both.is_success && both.err.contains(r#""lone", "u" was not fitted"#), "{}", both.err);
    assert!(output("interpolate - --by name --format knots", mixed()).contains("<b>,5,5,-1"));
    assert!(run("fit -", mixed()).err.contains("--by name"));
    let flags: String =
        table(300).lines().enumerate().map(|(row, line)| format!("{line},{}\n", ["A", "P"][row / 9 % 2])).collect();
    assert!(!run("fit -", flags).err.contains("--by"));
}

#[test]
fn groups_share_a_plot_and_wild_points_go_to_its_edge() {
    let folder = empty_folder("groups");
    let svg = |flags: &str, input: String| {
        assert!(run_in(&folder, &format!("fit - {flags} --plot fit.svg"), input).is_success);
        std::fs::read_to_string(folder.join("fit.svg")).unwrap()
    };
    let groups = svg("--by name", mixed());
    assert!(groups.contains(">&lt;b&gt;<") && groups.contains(">=a,b<") && !groups.contains("<b>"));
    let wild = (0..60).map(|x| format!("{x},{}\n", if x % 15 == 7 { 1e6 } else { f64::from(x % 3) }));
    let wild = svg("--knots 3", format!("x,y\n{}", wild.collect::<String>()));
    assert!(wild.contains("4 points off the scale") && wild.contains(">2.0<"), "{wild}");
}

#[test]
fn rows_are_chosen_spanned_and_filled() {
    let text = "x,y\n0,50\n1,2\n2,4\n3,\n4,99\n5,99\n6,12\n7,99\n8,16\n9,18\n10,NA\n";
    let expected = "x,y,fitted,residual\n1,2,2,0\n2,4,4,0\n3,,6,\n4,99,8,91\n5,99,10,89\n6,12,12,0\n7,99,14,85\n8,16,16,0\n9,18,18,0\n10,,,\n";
    for command in ["fit -", "interpolate -", "fit - --stream --spacing 8"] {
        let flags = "--range 1, --exclude 4,5 --exclude 7,7 --fill";
        let table = rounded(&output(&format!("{command} {flags}"), text));
        let (rows, filled): (Vec<&str>, Vec<&str>) = table.lines().map(|line| line.rsplit_once(',').unwrap()).unzip();
        assert_eq!((rows.join("\n") + "\n", filled[0], filled[4]), (expected.to_owned(), "filled", "99"), "{command}");
        assert!((filled[3].parse::<f64>().unwrap() - 6.0).abs() < 1e-6, "{command}");
    }
    let days = "d,y\n2024-01-01,9\n2024-01-02,1\n2024-01-03,2\n";
    assert!(
        output("fit - --range 2024-01-02,2024-02-01 --format knots", days).starts_with("x,value,slope\n2024-01-02,")
    );
    assert_refused("fit - --range 20,30", text, "--range");
    let band = output("fit - --denoise --band 0.9 --outliers --fill", table(200) + "5.1,\n");
    let filled: Vec<bool> = band.lines().last().unwrap().split(',').map(|cell| !cell.is_empty()).collect();
    assert_eq!(filled, [true, false, true, false, true, true, false, true]);
}

#[test]
fn groups_go_by_several_columns_and_are_found_by_name_first() {
    let text = "site,depth,x,y\nA,1,0,1\nA,2,0,5\nB,1,0,7\nA,1,1,2\nA,2,1,6\nB,1,1,8\n";
    for flags in ["--by site,depth", "--by site --by depth"] {
        assert!(
            output(&format!("interpolate - --format csv {flags}"), text)
                .starts_with("site,depth,x,y,fitted,residual\nA,1,0,1,")
        );
        assert_eq!(
            output("eval - --curve A,2 --at 1", output(&format!("interpolate - {flags}"), text)),
            "x,value\n1,6\n"
        );
    }
    assert_eq!(
        output("eval - --curve 1 --at 0", output("interpolate - --by g", file("numeric_groups.csv"))),
        "x,value\n0,10\n"
    );
}

#[test]
fn many_groups_get_small_panels_up_to_a_limit() {
    let folder = empty_folder("panels");
    let rows: String = (0..6000).map(|row| format!("g{},{},{}\n", row / 6, row % 6, row * row % 17)).collect();
    let run = run_in(&folder, "fit - --by g --knots 3 --quiet --plot fit.svg", format!("g,x,y\n{rows}"));
    assert!(run.err.contains(r#"first 30 series. Left out 970 more, from "g30" on"#), "{}", run.err);
    let svg = std::fs::read_to_string(folder.join("fit.svg")).unwrap();
    assert!(svg.contains(">g29<") && !svg.contains(">g30<") && svg.contains("30 of 1000") && svg.len() < 300_000);
}
