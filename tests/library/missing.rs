//! Predictions for missing values.

use l1spline::recipe::Settings;
use l1spline::{Dials, Discrete, Pilot};

use crate::support::*;

#[test]
fn a_prediction_is_as_good_as_the_best_one_for_correlated_noise() {
    let (all, mut noise) = (grid(0.0, 2999.0, 3000), correlated(1, 0.8));
    let values = map(&all, |_| noise());
    let (missing, x): (Vec<f64>, Vec<f64>) = all.iter().partition(|&&x| x % 10.0 == 5.0);
    let y = map(&x, |x| values[x as usize]);
    let data = Discrete::new(&x, &y).unwrap();
    let found = Pilot::new(&data, Dials::default()).unwrap().predict(&missing);
    let error = |guess: &dyn Fn(usize, usize) -> f64| {
        missing.iter().enumerate().map(|(index, &x)| (guess(index, x as usize) - values[x as usize]).abs()).sum::<f64>()
    };
    // The conditional mean of an AR(1) process, given its two neighbours.
    let best = error(&|_, t| 0.8 / (1.0 + 0.64) * (values[t - 1] + values[t + 1]));
    assert_relative(error(&|index, _| found[index].unwrap()), best, 0.05);
}

#[test]
fn predictions_reach_just_beyond_the_ends_and_skip_long_gaps() {
    let (x, mut random) = (grid(0.0, 199.0, 200), Random(2));
    let y = map(&x, |x| if (50.0..70.0).contains(&x) || x == 100.0 { f64::NAN } else { x / 2.0 + random.normal(0.1) });
    let settings = Settings::default().with("fill", true).unwrap().with("max_gap", 10.0).unwrap();
    let fitted = settings.fit(&x, &y, None).unwrap();
    let filled = fitted.findings().unwrap().filled(&[-3.0, 100.0, 203.0, 60.0, 400.0]);
    assert_all_near(&filled[..3].iter().map(|value| value.unwrap()).collect::<Vec<f64>>(), &[-1.5, 50.0, 101.5], 0.15);
    assert_eq!(filled[3..], [None, None]);
}
