//! Tables put together at random from the forms that the reader knows, each with the points that went into it.

use quickcheck::{Gen, QuickCheck};

use crate::random::Random;
use crate::read;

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
