//! Where a new point would fall, and the bands and gaps that are saved with a fit.

use l1spline::recipe::Settings;
use l1spline::{Fit, Spline};

use crate::support::*;

fn predicted(x: &[f64], y: &[f64]) -> Fit {
    Settings::default().with_denoise(true).with_prediction(0.9).fit(x, y, None).unwrap().into_fits().remove(0)
}

/// The share of fresh points within the interval, in each half of the series.
fn coverage(seed: u64, draw: impl Fn(f64, &mut Random) -> f64) -> [f64; 2] {
    let (mut random, x) = (Random(seed), grid(0.0, 10.0, 1000));
    let ends = predicted(&x, &map(&x, |x| draw(x, &mut random))).prediction(&x).unwrap();
    [0..500, 500..1000].map(|half| {
        let is_within =
            |&at: &usize| ends[at].is_some_and(|(low, high)| (low..=high).contains(&draw(x[at], &mut random)));
        half.cycle().take(10_000).filter(is_within).count() as f64 / 1e4
    })
}

#[test]
fn it_follows_the_noises_level_tails_and_skew() {
    let draws: [fn(f64, &mut Random) -> f64; 3] = [
        |x, random| x.sin() + random.normal(0.02 + 0.05 * x),
        |x, random| x.sin() + 2.0 * f64::from(x > 3.0) + random.normal(0.1) / random.normal(1.0),
        |x, random| (2.0 + x.sin() + random.normal(0.5)).exp(),
    ];
    for (seed, draw) in (1..).zip(draws) {
        let shares = coverage(seed, draw);
        assert!(shares.iter().all(|share| (0.85..=0.95).contains(share)), "{seed}: {shares:?}");
    }
}

#[test]
fn on_normal_noise_it_is_as_wide_as_the_normal_law_says() {
    let (mut random, x) = (Random(4), grid(0.0, 10.0, 3000));
    let ends = predicted(&x, &map(&x, |x| x.sin() + random.normal(0.2))).prediction(&x).unwrap();
    let width = ends.into_iter().flatten().map(|(low, high)| high - low).sum::<f64>() / 3000.0;
    assert_relative(width, 2.0 * 1.645 * 0.2, 0.06);
}

#[test]
fn bands_and_gaps_are_saved_and_do_not_disturb_a_reader_of_the_curve() {
    let mut random = Random(2);
    let x: Vec<f64> = (0..300).filter(|row| !(100..140).contains(row)).map(f64::from).collect();
    let y = map(&x, |x| (x / 30.0).sin() + random.normal(0.1));
    let settings = Settings::default().with_denoise(true).with_band(0.95).with_prediction(0.8).with_max_gap(10.0);
    let fitted = settings.fit(&x, &y, None).unwrap();
    let (fit, found) = (&fitted.fits()[0], fitted.findings().unwrap());
    let opened: Fit = Fit::from_json(&fit.to_json()).unwrap();
    assert!(&opened == fit && fit.to_json().contains(r#""format":1"#));
    assert_eq!(&Spline::from_json(&fit.to_json()).unwrap(), fit.spline());
    assert_eq!(opened.gaps(), [(99.0, 140.0)]);
    for (saved, own) in [(opened.band(&x), found.band(&x)), (opened.prediction(&x), found.prediction(&x))] {
        for (saved, own) in saved.unwrap().into_iter().zip(own.unwrap()) {
            let ((low, high), saved) = (own.unwrap(), saved.unwrap());
            assert_all_near(&[saved.0, saved.1], &[low, high], 0.02 * (high - low));
        }
    }
    assert_eq!(opened.band(&[-1.0]).unwrap(), [None]);
    assert!(Fit::<f64>::from_json(&fit.to_json().replacen(r#""lower":["#, r#""lower":[0,"#, 1)).is_err());
}

#[test]
fn a_twentieth_of_small_counts_lie_above_the_interval() {
    for_all(6, |seed| {
        let (mut random, x) = (Random(seed), grid(0.0, 10.0, 1000));
        // Geometric counts with a mean near 1, so that 5% of them lie above about 4.
        let y = map(&x, |x| (-(1.4 + 0.3 * x.sin()) * random.uniform(1e-12, 1.0).ln()).floor());
        let ends = predicted(&x, &y).prediction(&x).unwrap();
        let above = y.iter().zip(ends).filter(|(y, ends)| **y > ends.unwrap().1).count();
        assert!((20..=80).contains(&above), "{above}");
    });
}
