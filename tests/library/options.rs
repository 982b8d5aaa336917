//! The option table: typed setters, config files, checks and warnings.

use l1spline::recipe::*;
use l1spline::{Discrete, Fragment, Scale, Sliding};

use crate::support::Random;

fn stored(text: &str) -> Settings {
    serde_json::from_str(text).unwrap()
}

#[test]
fn typed_setters_words_and_config_files_agree() {
    let typed = Settings::default()
        .with_knots(KnotChoice::At(vec![0.0, 2.5, 9.0]))
        .with_norm(NormChoice::Quantiles(vec![0.9, 0.1]))
        .with_window(WindowChoice::Sliding(Sliding::SFL5))
        .with_season(SeasonChoice::Period(86_400.0))
        .with_scale(Scale::LogLog)
        .with_shape([ShapeChoice::Increasing, ShapeChoice::Convex])
        .with_pin([(1.0, 2.0)])
        .with_range((f64::NEG_INFINITY, 7.0))
        .with_outliers(true);
    let text = r#"{"knots":[0,2.5,9],"norm":"quantile:0.1,0.9","window":5,"season":"1d","scale":"log-log","gap":null,
        "shape":"increasing,convex","pin":[[1,2]],"range":["-inf",7],"outliers":true}"#;
    assert_eq!(stored(text), typed);
    assert_eq!(stored(&serde_json::to_string(&typed).unwrap()), typed);
    assert_ne!(typed.clone().with_scale(None), typed);
    assert!(serde_json::from_str::<Settings>(r#"{"knot":3}"#).unwrap_err().to_string().contains("\"knot\""));
}

#[test]
fn every_listed_word_is_read_and_written_back() {
    let listed = Settings::options().iter().flat_map(|option| option.words().iter().map(|word| (option.name(), *word)));
    let listed: Vec<_> = listed.collect();
    assert!(listed.contains(&("noise", "binary")));
    for (name, word) in listed {
        let settings = Settings::default().with(name, word).unwrap();
        assert_eq!(serde_json::to_string(&settings).unwrap(), format!(r#"{{"{name}":"{word}"}}"#));
    }
}

#[test]
fn the_stated_defaults_are_those_that_a_fit_uses() {
    let mut random = Random(5);
    let (x, y): (Vec<f64>, Vec<f64>) =
        (0..150).map(f64::from).map(|x| (x, (x / 9.0).sin() + random.normal(0.1))).unzip();
    let fits = |settings: Settings| settings.fit(&x, &y, None).unwrap().into_fits();
    let defaults = Settings::options().iter().filter_map(|option| Some((option.name(), option.default_value()?)));
    let all = defaults.fold(Settings::default(), |settings, (name, word)| {
        settings.with(name, word.parse::<f64>().map_or(Value::from(word), Value::from)).unwrap()
    });
    assert!(all != Settings::default() && all.ignored(Job::Fit).is_empty());
    assert_eq!(fits(all), fits(Settings::default()));
}

#[test]
fn a_check_refuses_every_number_that_a_fit_would() {
    let (x, y): (Vec<f64>, Vec<f64>) = (1..40).map(f64::from).map(|x| (x, x + (x * x).sin())).unzip();
    let mut refused = 0;
    for option in Settings::options().iter().filter(|option| option.suits(Job::Fit)) {
        for number in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -1.0, 0.0, 7.0] {
            let base = Settings::default().with_denoise(option.name() == "band");
            let Ok(settings) = base.with(option.name(), number) else { continue };
            // Whether so small an error can be reached depends on the data.
            if (option.name(), number) != ("max_error", 0.0) {
                assert_eq!(settings.check().is_ok(), settings.fit(&x, &y, None).is_ok(), "{} {number}", option.name());
            }
            refused += usize::from(settings.check().is_err());
        }
    }
    assert!(refused > 20);
    for text in [r#"{"gap":7}"#, r#"{"smoothness":-1}"#, r#"{"min":2,"max":1}"#, r#"{"knots":[3,1,2]}"#] {
        assert!(stored(text).check().is_err(), "{text}");
    }
    assert!(Settings::default().with_norm(NormChoice::Huber(-1.0)).check().is_err());
}

#[test]
fn an_option_that_changes_nothing_is_reported() {
    let (x, y): (Vec<f64>, Vec<f64>) = (1..40).map(f64::from).map(|x| (x, x + (x * x).sin())).unzip();
    let curve = |text: String| stored(&text).fit(&x, &y, None).unwrap().into_fits().remove(0).into_spline();
    for (others, name, value) in [
        (r#""denoise":true"#, "gap", "0.5"),
        (r#""denoise":true"#, "norm", r#""l2""#),
        (r#""space":"hermite""#, "budget", "1"),
        (r#""space":"five-knot","knots":9"#, "window", "3"),
        (r#""knots":5"#, "scale", r#""log""#),
    ] {
        let both = format!(r#"{{{others},"{name}":{value}}}"#);
        assert_eq!(stored(&both).ignored(Job::Fit).iter().map(Ignored::option).collect::<Vec<_>>(), [name]);
        assert_eq!(curve(both), curve(format!("{{{others}}}")));
    }
}

#[test]
fn an_error_gives_its_options_and_places_apart_from_its_words() {
    let clash = stored(r#"{"band":0.9}"#).check().unwrap_err();
    assert!(clash.fragments().contains(&Fragment::OptionName("denoise")));
    let data = Discrete::new(&[0.0, 7.5], &[0.0, 1.0]).unwrap();
    let outside = l1spline::Approximator::default().fit(&[0.0, 1.0], &data).unwrap_err();
    assert!(outside.fragments().contains(&Fragment::X(7.5)));
    assert_eq!(outside.fragments().iter().map(Fragment::to_string).collect::<String>(), outside.to_string());
}
