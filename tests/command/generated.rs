//! Tables put together at random from the forms that the reader knows, each with the points that went into it.

use quickcheck::{Gen, QuickCheck};

use crate::random::Random;
use crate::sources::zip;
use crate::{read, read_named};

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[(random.uniform(0.0, choices.len() as f64) as usize).min(choices.len() - 1)]
}

/// The headers of x, and a row's cells and how they are shown.
type Places = (&'static str, fn(usize) -> (String, String));

const PLACES: [Places; 6] = [
    ("depth", |row| ((5 * row + 3).to_string(), (5 * row + 3).to_string())),
    ("Time", |row| [(); 2].map(|()| format!("{:02}:{:02}:30", (23 + (row + 55) / 60) % 24, (row + 55) % 60)).into()),
    ("Quarter", |row| [(); 2].map(|()| format!("{}-Q{}", 1950 + row / 4, 1 + row % 4)).into()),
    ("Date", |row| (format!("13 Mar {}", 1800 + row), format!("{}-03-13", 1800 + row))),
    ("Year|Month", |row| {
        (format!("{}|{}", 1950 + row / 12, 1 + row % 12), format!("{}-{:02}-01", 1950 + row / 12, 1 + row % 12))
    }),
    ("Date|Time", |row| {
        let (day, hour) = (format!("2024-03-{:02}", 1 + row / 12), format!("{:02}:15", 2 * (row % 12)));
        (format!("{day}|{hour}"), format!("{day}T{hour}:00"))
    }),
];

fn reads_back(seed: u64) -> bool {
    let random = &mut Random(seed);
    let (delimiter, mark) = pick(random, &[(",", "."), ("\t", "."), (";", ","), ("\t", ",")]);
    let ((names, place), (before, after)) =
        (pick(random, &PLACES), pick(random, &[("", ""), ("$", ""), ("", "%"), ("", " °C")]));
    let (lead, lead_cell) =
        pick(random, &[("", ""), ("|", "N|"), ("id|", "N|"), ("site|", "#7a|"), ("station|", "0042|")]);
    let (tail, tail_cell) = pick(random, &[("", ""), ("|note", "|fine"), ("|spare", "|N1")]);
    let (header, missing) =
        (format!("{lead}{names}|level{tail}\n"), pick(random, &["", "NaN", "null", ".", "-", "***"]));
    let mut text = pick(random, &["", "Made-up readings\n\n", "# version 2\n"]).to_owned() + &header;
    let (mut expected, repeat) = (Vec::new(), pick(random, &[5, usize::MAX]));
    for row in 0..pick(random, &[9, 40, 260]) {
        let ((cells, shown), value) = (place(row), (random.uniform(-900.0, 900.0).round() + 0.5) / 10.0);
        let is_missing = row % 7 == 3;
        let cell = if is_missing { missing.to_owned() } else { format!("{before}{value}{after}").replace('.', mark) };
        let [lead, tail] = [lead_cell, tail_cell].map(|cell| cell.replace('N', &row.to_string()));
        text += &format!("{}{lead}{cells}|{cell}{tail}\n", if row == repeat { &header } else { "" });
        expected.extend((!is_missing).then(|| format!("{shown},{value}")));
    }
    text += pick(random, &["", "End of export\n", "\nChecked|yes\nRows|9\n"]);
    let text = text.replace('|', delimiter).replace('\n', pick(random, &["\n", "\r\n"]));
    let found = read("", &text);
    let wrong = found.split(' ').zip(&expected).find(|(found, expected)| found != expected);
    assert_eq!(wrong, None, "{text:?}");
    found == expected.join(" ")
}

#[test]
fn any_mix_of_known_forms_reads_back() {
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 12)).tests(400).quickcheck(reads_back as fn(u64) -> bool);
}

/// A cell as CSV shows it, and whether it is a number.
type Cell = (String, bool);

/// The rows as CSV, as a workbook, as JSON or as JSON Lines. Some come in a zip.
fn saved(random: &mut Random, rows: &[Vec<Cell>]) -> Vec<u8> {
    let joined = |cell: &dyn Fn(&Cell) -> String, (open, between, close): (&str, &str, &str), rows_apart: &str| {
        let row = |row: &Vec<Cell>| format!("{open}{}{close}", row.iter().map(cell).collect::<Vec<_>>().join(between));
        rows.iter().map(row).collect::<Vec<_>>().join(rows_apart)
    };
    let json = |cell: &Cell| if cell.1 { cell.0.clone() } else { format!("{:?}", cell.0) };
    let xml = |cell: &Cell| match cell {
        (number, true) => format!("<c><v>{number}</v></c>"),
        (text, false) => format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>"),
    };
    let bytes = match pick(random, &["csv", "semicolons", "xlsx", "json", "lines"]) {
        "csv" => joined(&|cell| cell.0.clone(), ("", ",", ""), "\n").into_bytes(),
        "semicolons" => joined(&|cell| cell.0.replace('.', ","), ("", ";", ""), "\r\n").into_bytes(),
        "json" => format!("[{}]", joined(&json, ("[", ",", "]"), ",")).into_bytes(),
        "lines" => joined(&json, ("[", ", ", "]"), "\n").into_bytes(),
        _ => workbook(&joined(&xml, ("<row>", "", "</row>"), "")),
    };
    if pick(random, &[true, false, false]) { zip(&[("table", &bytes)]) } else { bytes }
}

fn workbook(rows: &str) -> Vec<u8> {
    let link = |kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationships><Relationship Id="a" Type="{kind}" Target="{target}"/></Relationships>"#)
    };
    zip(&[
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml").as_bytes()),
        ("xl/workbook.xml", br#"<workbook><sheets><sheet name="S" sheetId="1" r:id="a"/></sheets></workbook>"#),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/a.xml").as_bytes()),
        ("xl/worksheets/a.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>").as_bytes()),
    ])
}

fn series_read_back(seed: u64) -> bool {
    let random = &mut Random(seed);
    let (text, number) = (|text: &str| (text.to_owned(), false), |number: f64| (number.to_string(), true));
    let names = &["Ash", "Elm", "Fir", "Oak", "Yew"][..pick(random, &[2, 3, 5])];
    let places: [fn(usize) -> Cell; 3] = [
        |at| ((1900 + at).to_string(), true),
        |at| ((600 * at).to_string(), true),
        |at| (format!("{}-{:02}-15", 2001 + at / 12, 1 + at % 12), false),
    ];
    let x: Vec<Cell> = (0..pick(random, &[6, 30, 130])).map(pick(random, &places)).collect();
    let mut value = |_| number((2.0 * random.uniform(-900.0, 900.0).round() + 1.0) / 4.0);
    let y: Vec<Vec<Cell>> = names.iter().map(|_| x.iter().map(&mut value).collect()).collect();
    let row = |first: Cell, rest: Vec<Cell>| [vec![first], rest].concat();
    let in_columns = || (0..x.len()).map(|at| row(x[at].clone(), y.iter().map(|own| own[at].clone()).collect()));
    let all_columns = format!("--y {}", names.join(","));
    let (rows, flags, prefix): (Vec<Vec<Cell>>, &str, &str) =
        match pick(random, &["long", "columns", "stacked", "rows"]) {
            "long" => {
                let points = (0..x.len()).flat_map(|at| (0..names.len()).map(move |own| (own, at)));
                let points = points.map(|(own, at)| vec![text(names[own]), x[at].clone(), y[own][at].clone()]);
                ([["tree", "t", "height"].map(text).to_vec()].into_iter().chain(points).collect(), "--by tree", "")
            }
            "columns" => {
                let header = row(text("t"), names.iter().map(|name| text(name)).collect());
                ([header].into_iter().chain(in_columns()).collect(), &all_columns, "")
            }
            "stacked" => {
                let upper =
                    row(text("t"), (0..names.len()).map(|at| text(if at == 0 { "Wood" } else { "" })).collect());
                let lower = row(text(""), names.iter().map(|name| text(name)).collect());
                ([upper, lower].into_iter().chain(in_columns()).collect(), &all_columns, "Wood ")
            }
            _ => {
                let series = names.iter().zip(&y).map(|(name, own)| row(text(name), own.clone()));
                (
                    [row(text("tree"), x.clone())].into_iter().chain(series).collect(),
                    pick(random, &["", "--transpose"]),
                    "",
                )
            }
        };
    let found = read_named(flags, saved(random, &rows)).replace("Wood ", "Wood_");
    let point =
        |own: usize, at: usize| format!("{}{},{},{}", prefix.replace(' ', "_"), names[own], x[at].0, y[own][at].0);
    let mut expected: Vec<String> =
        (0..names.len()).flat_map(|own| (0..x.len()).map(move |at| point(own, at))).collect();
    let mut found: Vec<&str> = found.split(' ').collect();
    expected.sort();
    found.sort();
    found == expected
}

#[test]
fn random_series_read_back_from_any_layout_and_source() {
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 24)).tests(300).quickcheck(series_read_back as fn(u64) -> bool);
}
