//! Settings give the same bits as composing the parts by hand, and refuse options that clash.

use l1spline::recipe::{Settings, Value};
use l1spline::*;

use crate::support::*;

fn with<const N: usize>(options: [(&str, Value); N]) -> Result<Settings> {
    options.into_iter().try_fold(Settings::default(), |settings, (name, value)| settings.with(name, value))
}

fn stepped() -> (Vec<f64>, Vec<f64>) {
    let mut random = Random(3);
    (0..120).map(f64::from).map(|x| (x, f64::from(x >= 50.0) + random.normal(0.05))).unzip()
}

#[test]
fn one_call_does_what_the_parts_do() {
    let (x, y) = stepped();
    let only = |settings: Result<Settings>| settings.unwrap().fit(&x, &y, None).unwrap().into_fits();
    assert_eq!(only(with([])), [fit(&x, &y).unwrap()]);
    assert_eq!(only(with([("denoise", true.into())])), [denoise(&x, &y).unwrap()]);
    let method = Approximator::new(Huber::new(0.1).unwrap(), Shaped::new(Hermite).increasing(), Global);
    let by_hand = method.fit(&knots::even(0.0, 119.0, 9).unwrap(), &Discrete::new(&x, &y).unwrap()).unwrap();
    let words = [("norm", "huber:0.1"), ("space", "hermite"), ("window", "global"), ("shape", "increasing")];
    assert_eq!(only(with(words.map(|(name, word)| (name, word.into()))).unwrap().with("knots", 9)), [by_hand]);
}

#[test]
fn findings_and_errors_keep_the_callers_indices() {
    let (x, mut y) = stepped();
    (y[3], y[80]) = (f64::NAN, 30.0);
    let settings = with([("nan_policy", "omit".into()), ("exclude", (10.0, 20.0).into())]).unwrap();
    let fitted = settings.fit(&x, &y, None).unwrap();
    let outliers = fitted.findings().unwrap().outliers();
    assert!(outliers.len() == 120 && outliers[80] && !fitted.uses(3) && !fitted.uses(15) && fitted.uses(21));
    y[90] = f64::INFINITY;
    assert!(matches!(settings.fit(&x, &y, None), Err(Error::NotFinite { index: 90, .. })));
    assert!(settings.with("nan_policy", "propagate").unwrap().fit(&x, &y, None).unwrap().fits().is_empty());
}

#[test]
fn bad_and_clashing_options_are_named() {
    for (options, expected) in [
        ([("nots", 5.into()), ("gap", 0.1.into())], "\"nots\" is not one of knots,"),
        ([("gap", "small".into()), ("knots", 5.into())], "invalid gap: it takes a number"),
        ([("knots", 2.5.into()), ("gap", 0.1.into())], "not a whole number"),
        ([("knots", 5.into()), ("spacing", "2d".into())], "only one of"),
        ([("smooth", 1.into()), ("window", 5.into())], "`smooth` does not take `window`"),
        ([("band", 0.9.into()), ("denoise", false.into())], "`band` needs `denoise`"),
        ([("knots", 5.into()), ("smoothness", 2.into())], "not given knots"),
    ] {
        let message = with(options).and_then(|settings| settings.check()).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
