//! The saved form.

use l1spline::*;

use crate::support::*;

/// Never edit this file: every release must read it.
const FORMAT_1: &str = include_str!("../data/format-1.json");

#[test]
fn format_1_opens_whole() {
    let fit = Fit::<f64>::from_json(FORMAT_1).unwrap();
    let expected = Spline::new(vec![0.0, 0.1, 2.5], vec![1.0, -1e-300, 3.0], vec![0.5, 0.0, -2.0]).unwrap();
    assert_eq!(fit.spline(), &expected.with_extrapolation(Extrapolation::Linear));
    assert_eq!(
        (fit.report().objective(), fit.report().lower_bound(), fit.report().status()),
        (1.5, None, Status::Budget)
    );
}

#[test]
fn format_2_opens_whole_and_is_only_for_periodic_splines() {
    let text = include_str!("../data/format-2.json");
    let (fit, plain) = (
        Fit::<f64>::from_json(text).unwrap(),
        Spline::new(vec![0.0, 1.0, 3.0], vec![1.0, 2.0, 1.0], vec![0.5, 0.0, 0.5]).unwrap(),
    );
    assert!(plain.to_json().starts_with(r#"{"format":1,"#));
    assert_eq!(fit.spline(), &plain.with_extrapolation(Extrapolation::Periodic));
    assert_eq!(fit.to_json(), text.trim());
}

#[test]
fn serde_speaks_the_saved_format() {
    #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
    struct Study(Fit, Spline<f32>, Report);
    let fit = Series::random(1, 6, 5).fit(Global, 1e-3);
    let saved: serde_json::Value = serde_json::from_str(&fit.to_json()).unwrap();
    let study: Study = serde_json::from_value(serde_json::json!([saved, saved, saved["report"]])).unwrap();
    assert_eq!((&study.0, &study.2), (&fit, fit.report()));
    assert_eq!(serde_json::from_value::<Study>(serde_json::json!(study)).unwrap(), study);
    let refusal = |text: &str| serde_json::from_str::<Spline>(text).unwrap_err().to_string();
    assert!(
        refusal(r#"{"format": 9}"#).contains("newer")
            && refusal(&FORMAT_1.replace("0.1", "7")).contains("out of order")
    );
}

#[test]
fn floats_round_trip() {
    for_all(20, |seed| {
        let fit = Series::random(seed, 6, 5).fit(Global, 1e-3);
        assert_eq!(Fit::from_json(&fit.to_json()).unwrap(), fit);
        let narrow: Spline<f32> = Spline::from_json(&fit.to_json()).unwrap().with_extrapolation(Extrapolation::Cubic);
        assert_eq!(Spline::from_json(&narrow.to_json()).unwrap(), narrow);
    });
}

#[test]
fn newer_and_damaged_files_say_so() {
    let load = |text: &str| Spline::<f64>::from_json(text).unwrap_err();
    assert!(matches!(load(r#"{"format": 3, "pieces": {}}"#), Error::NewerFormat { found: 3, .. }));
    for (old, new) in
        [("0.1", "7"), ("0.5, ", ""), ("3.0", "null"), ("3.0", "1e999"), ("\"format\": 1,", ""), ("linear", "sideways")]
    {
        assert!(
            FORMAT_1.contains(old) && matches!(load(&FORMAT_1.replace(old, new)), Error::DamagedFile { .. }),
            "{new}"
        );
    }
    for end in 0..FORMAT_1.trim_end().len() {
        assert!(matches!(load(&FORMAT_1[..end]), Error::DamagedFile { .. }));
    }
    assert!(matches!(load(&format!("{{\"a\":{}", "[".repeat(100_000))), Error::DamagedFile { .. }));
}

#[test]
fn a_mangled_file_is_an_error_or_a_whole_spline() {
    for_all(3000, |seed| {
        let (mut random, mut bytes) = (Random(seed), FORMAT_1.as_bytes().to_vec());
        for _ in 0..1 + seed % 3 {
            let place = random.uniform(0.0, bytes.len() as f64) as usize;
            bytes[place] = b"0123456789-+.eE,:[]{}\" n"[random.uniform(0.0, 24.0) as usize];
        }
        if let Ok(spline) = Spline::<f32>::from_json(std::str::from_utf8(&bytes).unwrap()) {
            assert!(spline.knots().is_sorted_by(|a, b| a < b));
            assert_eq!(Spline::from_json(&spline.to_json()).unwrap(), spline);
        }
    });
}
