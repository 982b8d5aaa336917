//! Interpolation with open ends, pinned slopes, log scales, repeated x and paths.

use l1spline::recipe::{Repeats, Settings};
use l1spline::{Ends, Fit, Scale, Spline, Status};

use crate::support::*;

fn through(settings: &Settings, x: &[f64], y: &[f64]) -> Fit {
    settings.interpolate(x, y, None).unwrap().into_fits().remove(0)
}

fn largest_miss(spline: &Spline, truth: impl Fn(f64) -> f64) -> f64 {
    let (first, last) = spline.domain();
    map(&grid(first, last, 2001), |x| (spline.eval(x).unwrap() - truth(x)).abs()).into_iter().fold(0.0, f64::max)
}

#[test]
fn open_ends_follow_a_convex_table_and_do_not_ring_at_a_step() {
    let open = Settings::default().with_ends(Ends::Open);
    let thermistor = |celsius: f64| 1e4 * (3600.0 / (celsius + 273.15) - 3600.0 / 298.15).exp();
    let x = grid(-20.0, 100.0, 13);
    // PCHIP misses by 574.
    assert!(largest_miss(through(&open, &x, &map(&x, thermistor)).spline(), thermistor) < 574.0);
    let x = [0.0, 1.0, 1.5, 3.0, 4.0, 6.0];
    assert!(largest_miss(through(&open, &x, &map(&x, |x| x * x)).spline(), |x| x * x) < 1e-9);
    let x = grid(0.0, 1.0, 10);
    for place in [0.05, 0.15, 0.3, 0.5, 0.95] {
        assert!(overshoot(through(&open, &x, &map(&x, |x| f64::from(x > place))).spline()) < 1e-9, "{place}");
    }
}

#[test]
fn pinned_slopes_hold_and_no_other_slope_bends_less() {
    for_all(40, |seed| {
        let mut random = Random(seed);
        let x = uneven(&mut random, 8);
        let (y, pinned) =
            (map(&x, |x| x.sin() + random.sometimes(0.3, 2.0)), [seed as usize % 3, 3 + seed as usize % 5]);
        let pins = pinned.map(|knot| (x[knot], random.normal(2.0)));
        let fit = through(&Settings::default().with_pin_slope(pins), &x, &y);
        let (bound, slopes) = (fit.report().criterion().unwrap().lower_bound.unwrap(), fit.spline().slopes());
        assert_eq!(pinned.map(|knot| slopes[knot]), pins.map(|pin| pin.1));
        assert_eq!(fit.report().status(), Status::Optimal);
        assert_relative(fit.spline().bending(), bound, 1e-7);
        for size in [1e-3, 0.03, 1.0].repeat(20) {
            let moved =
                (0..8).map(|knot| slopes[knot] + random.sometimes(0.5, size) * f64::from(!pinned.contains(&knot)));
            assert!(Spline::new(x.clone(), y.clone(), moved.collect()).unwrap().bending() >= bound);
        }
    });
    let astray = Settings::default().with_pin_slope([(0.5, 0.0)]);
    assert!(astray.interpolate(&[0.0, 1.0], &[0.0, 1.0], None).err().unwrap().to_string().contains("0.5"));
}

#[test]
fn a_law_that_is_straight_on_its_scale_is_met_within_the_stated_tolerance() {
    let x = [1.0, 10.0, 100.0, 1e3, 1e5];
    let laws = [
        (Scale::LogLog, (|x| 200.0 * x.powf(-1.5)) as fn(f64) -> f64),
        (Scale::Log, |x| (-x / 2e3).exp()),
        (Scale::LogX, |x| 12.0 + x.ln()),
    ];
    for (scale, law) in laws {
        let fit = through(&Settings::default().with_scale(scale), &x, &map(&x, law));
        for at in map(&grid(0.0, 4.999, 3000), |power| 10f64.powf(power)) {
            assert_relative(fit.spline().eval(at).unwrap(), law(at), 1e-6);
        }
    }
    let refusal = Settings::default().with_scale(Scale::Log).interpolate(&[0.0, 1.0, 2.0], &[1.0, -2.0, 3.0], None);
    assert!(refusal.err().unwrap().to_string().contains("-2"));
}

#[test]
fn a_repeated_x_is_refused_pooled_or_a_jump() {
    let edge = |energy: f64| 5000.0 * energy.powf(-2.7);
    let x = [5.0, 10.0, 20.0, 20.0, 40.0, 100.0];
    let y: Vec<f64> = x.iter().enumerate().map(|(row, &x)| edge(x) * if row < 3 { 1.0 } else { 6.0 }).collect();
    assert!(Settings::default().interpolate(&x, &y, None).is_err());
    let mean = through(&Settings::default().with_repeats(Repeats::Mean), &x, &y);
    assert_relative(mean.spline().eval(20.0).unwrap(), 3.5 * edge(20.0), 1e-12);
    let jump = through(&Settings::default().with_repeats(Repeats::Jump).with_scale(Scale::LogLog), &x, &y);
    for (at, factor) in [(7.0, 1.0), (19.9999, 1.0), (20.0, 6.0), (30.0, 6.0)] {
        assert_relative(jump.spline().eval(at).unwrap(), factor * edge(at), 2e-6);
    }
}

#[test]
fn a_swing_is_reported_with_its_place_and_a_gentle_table_has_none() {
    let (x, y) = ([0.0, 2.0, 4.0, 100.0], [0.0, 1.0, 60.0, 100.0]);
    let found = Settings::default().with("norm", "l2").unwrap().interpolate(&x, &y, None).unwrap();
    let swing = found.swing().unwrap();
    assert_near(found.fits()[0].spline().eval(swing.x).unwrap() - 100.0, swing.size, 1e-9);
    assert!(Settings::default().with_within_range(true).interpolate(&x, &y, None).unwrap().swing().is_none());
    let x = grid(0.0, 12.0, 14);
    for ends in [Ends::Natural, Ends::Open] {
        assert!(
            Settings::default().with_ends(ends).interpolate(&x, &map(&x, f64::sin), None).unwrap().swing().is_none()
        );
    }
}

#[test]
fn a_closed_path_through_a_circle_stays_near_it() {
    let angles = map(&grid(0.0, 15.0, 16), |step| step * std::f64::consts::TAU / 16.0);
    let (east, north) = (map(&angles, f64::cos), map(&angles, f64::sin));
    let path = Settings::default().with_period(16.0).interpolate_path(None, &[&east, &north], None).unwrap();
    for at in grid(0.0, 32.0, 321) {
        let [east, north] = [0, 1].map(|axis| path.fits()[axis].spline().eval(at).unwrap());
        // The polygon comes within 0.019 of the centre's distance.
        assert_near(east.hypot(north), 1.0, if at.fract() == 0.0 { 1e-9 } else { 0.008 });
    }
}

#[test]
fn every_mix_of_options_keeps_its_promises_or_is_refused_before_the_data() {
    for_all(400, |seed| {
        let mut random = Random(seed);
        let mut x = map(&uneven(&mut random, 4 + seed as usize % 9), |x| x + 1.0);
        let mut y = map(&x, |x| 3.0 + x.sin() + 2.0 * f64::from(x > 4.0));
        let mut pick = |count: usize| random.uniform(0.0, count as f64) as usize;
        let (tolerance, is_pinned, repeats) = ([0.0, 0.0, 0.05][pick(3)], pick(3) == 0, pick(3));
        let mut settings = Settings::default()
            .with_ends([Ends::Natural, Ends::Open][pick(2)])
            .with_scale([Scale::Linear, Scale::Log, Scale::LogX, Scale::LogLog][pick(4)])
            .with_repeats([Repeats::Error, Repeats::Mean, Repeats::Jump][repeats])
            .with_period((pick(4) == 0).then_some(x[x.len() - 1]))
            .with_pin_slope(Vec::from_iter(is_pinned.then_some((x[1], 0.0))));
        let is_within_range = tolerance == 0.0 && pick(3) == 0;
        if tolerance == 0.0 {
            settings = settings.with("norm", ["l1", "l1", "l2", "lp:1.5"][pick(4)]).unwrap();
            settings =
                settings.with("window", ["global", "global", "5"][pick(3)]).unwrap().with_within_range(is_within_range);
        }
        let mut expected = y.clone();
        if repeats > 0 {
            expected[2] += 0.5 * repeats as f64;
            x.push(x[2]);
            y.push(y[2] + 1.0);
        }
        let tolerances = [tolerance];
        let fit = match settings.interpolate(&x, &y, (tolerance > 0.0).then_some(&tolerances)) {
            Ok(found) => found.into_fits().remove(0),
            Err(error) => return assert!(error.to_string().contains("period"), "{settings:?}: {error}"),
        };
        let spline = fit.spline();
        assert_all_near(&spline.eval_many(&x[..expected.len()]).unwrap(), &expected, tolerance + 1e-9);
        assert!(!is_pinned || spline.derivative(x[1], 1).unwrap().abs() < 1e-9, "{settings:?}");
        if is_within_range && repeats < 2 {
            for (ends, values) in x.windows(2).zip(expected.windows(2)) {
                let (middle, half) = (values[0].midpoint(values[1]), (values[0] - values[1]).abs() / 2.0);
                grid(ends[0], ends[1], 30)
                    .into_iter()
                    .for_each(|at| assert_near(spline.eval(at).unwrap(), middle, half + 1e-5));
            }
        }
    });
}
