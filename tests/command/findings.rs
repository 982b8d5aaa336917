//! Denoising, the dials, and what the pilot found.

use l1spline::{Approximator, Dials, Discrete, Fit, Part, Pilot, knots};

use crate::{assert_refused, empty_folder, output, points, run, run_in, table};

fn rows(text: &str) -> Vec<Vec<f64>> {
    text.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

#[test]
fn each_dial_reaches_the_pilot() {
    let ((x, y), usual, method) = (points(120), Dials::default(), Approximator::default());
    let data = Discrete::new(&x, &y).unwrap();
    for (flags, dials) in [
        ("", usual),
        ("--smoothness 0.1", usual.with_smoothness(0.1)),
        ("--longest-excursion 0", usual.with_longest_excursion(0)),
        ("--noise correlated", usual.with_correlated_noise(true)),
        ("--noise independent", usual.with_correlated_noise(false)),
    ] {
        let saved = |more: &str| Fit::<f64>::from_json(&output(&format!("fit - {flags} {more}"), table(120))).unwrap();
        let pilot = Pilot::new(&data, dials).unwrap();
        assert_eq!(saved("").spline(), method.fit(&knots::from_pilot(&pilot), &data).unwrap().spline());
        assert_eq!(saved("--denoise").spline(), &pilot.spline(Part::Whole).unwrap());
        assert_eq!(
            saved("--denoise --space l1-interpolants").spline(),
            method.denoise(&knots::for_denoising(&pilot), &pilot).unwrap().spline()
        );
    }
}

#[test]
fn the_band_and_the_outliers_are_columns() {
    let found = run("fit - --denoise --band 0.95 --outliers", table(400));
    assert!(found.out.starts_with("x,y,fitted,residual,lower,upper,outlier\n"), "{}", found.out);
    assert!(found.err.contains("no bound is claimed") && !found.err.contains("optimal"), "{}", found.err);
    for row in rows(&found.out) {
        // The noise is 0.1.
        assert!(
            row[4] < row[2] && row[2] < row[5] && (row[5] - row[4] < 0.1 || (row[0] - 50.0).abs() < 1.0),
            "{row:?}"
        );
        assert!(row[6] == f64::from(row[3].abs() > 0.4) || (0.3..0.6).contains(&row[3].abs()), "{row:?}");
    }
}

#[test]
fn jumps_are_listed_summed_up_and_drawn() {
    let found = run("fit - --format jumps", table(400));
    let jumps = rows(&found.out);
    assert!(jumps.len() == 1 && jumps[0][0] == 50.125 && (jumps[0][1] - 1.0).abs() < 0.1, "{}", found.out);
    assert!(found.err.contains("The noise is about 0.") && found.err.contains("1 jump"), "{}", found.err);

    let folder = empty_folder("findings");
    assert!(run_in(&folder, "fit - --denoise --band 0.9 --plot fit.svg", table(400)).is_success);
    let plot = std::fs::read_to_string(folder.join("fit.svg")).unwrap();
    assert!(["90% band", ">jump<", ">outlier<", "noise 0."].iter().all(|word| plot.contains(word)));
}

#[test]
fn flags_that_cannot_work_are_refused() {
    assert_refused("fit - --band 0.95", table(50), "--denoise");
    assert_refused("fit - --denoise --band 95", table(50), "between 0 and 1");
    assert_refused("fit - --smoothness 0", table(50), "smoothness");
    assert_refused("fit - --denoise --stream --spacing 2", table(50), "--denoise");
    assert_refused("fit - --knots 5 --smoothness 2", table(50), "--smoothness");
}

#[test]
fn the_summary_gives_reasons_to_doubt_the_curve() {
    let mut random = crate::random::Random(1);
    let line: String = (0..200).map(|x| format!("{x},{}\n", f64::from(x) / 20.0 + random.normal(1.0))).collect();
    let summary = run("fit -", format!("x,y\n{line}")).err;
    assert!(summary.contains("A line predicts") && !summary.contains("end point"), "{summary}");
    let summary = run("fit -", format!("x,y\n{line}200,90\n")).err;
    assert!(summary.contains("The end point at 200 is set aside"), "{summary}");
    assert!(!run("fit -", table(400)).err.contains("predicts"));
}
