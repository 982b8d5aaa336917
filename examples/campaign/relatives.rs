//! The methods beside the plain fit: five-knot splines, interpolants of another norm, periodic fits, terms, tilings,
//! and approximation within a tolerance.

use l1spline::{Error, Interpolator, Sliding, Spline};

use super::case::{Case, Kind, Loss, Shape, ThreeHalves};
use super::random::Random;
use super::trial::Tally;
use super::{naive, observed, tilings};

/// Of this many cases, one goes through each of the slower methods, and a few get terms.
const SLOW_SHARE: u64 = 100;

pub fn attempt(seed: u64) -> Tally {
    let (mut random, mut tally) = (Random(seed), Tally::default());
    let case = Case::new(&mut random);
    within_tolerance(&case, &mut random, &mut tally);
    match seed % SLOW_SHARE {
        0 => five_knots(&Case { kind: Kind::FiveKnots, ..case }, &mut tally),
        1 => periodic(case, &mut tally),
        2..10 => observed::attempt(case, &mut random, &mut tally),
        10 => tilings::attempt(&mut random, &mut tally),
        11 => other_bending(&Case { kind: Kind::PowerInterpolants, window: None, ..case }, &mut tally),
        _ => None,
    };
    tally
}

fn other_bending(case: &Case, tally: &mut Tally) -> Option<()> {
    let fit = tally.fit(case).filter(|fit| !fit.report().is_outside_space())?;
    let own = fit.spline();
    let through = Interpolator::new(ThreeHalves).interpolate(&case.knots, own.values()).ok()?.into_spline();
    let steepest = through.slopes().iter().fold(case.unit, |size, slope| size.max(slope.abs()));
    // The solvers work about a line through the data, so values and slopes are rounded at the size of its largest y.
    let narrowest = case.knots.windows(2).map(|ends| ends[1] - ends[0]).fold(f64::INFINITY, f64::min);
    let rounding = 4.0 * f64::EPSILON * case.y.iter().fold(0.0, |size: f64, y| size.max(y.abs())) / narrowest;
    let is_member = own.slopes().iter().zip(through.slopes()).all(|(a, b)| (a - b).abs() <= 1e-6 * steepest + rounding);
    tally.require(is_member, case, || "no interpolant of its norm".to_owned());
    let (error, bound) = (naive::error(case, &case.loss.norm().ok()?, own).1, fit.report().lower_bound()?);
    tally.bounds += 1;
    tally.require(bound <= error * (1.0 + 1e-12), case, || format!("false bound: {bound:e} above {error:e}"));
    Some(())
}

fn five_knots(case: &Case, tally: &mut Tally) -> Option<()> {
    let (fit, hermite) = (tally.fit(case)?, tally.fit(&Case { kind: Kind::Hermite, window: None, ..case.clone() })?);
    let through = Interpolator::l1().by_five_knots().interpolate(&case.knots, fit.spline().values()).ok()?;
    tally.require(through.spline().slopes() == fit.spline().slopes(), case, || "no five-knot spline".to_owned());
    // Every five-knot spline is a Hermite spline.
    let (error, bound) = (naive::error(case, &case.loss.norm().ok()?, fit.spline()).1, hermite.report().lower_bound()?);
    tally.bounds += 1;
    tally.require(bound <= error * (1.0 + 1e-12), case, || format!("false bound: {bound:e} above {error:e}"));
    Some(())
}

/// Holds the bound against the same fit from another first knot, in another norm, and by windows.
fn periodic(mut case: Case, tally: &mut Tally) -> Option<()> {
    let period = case.knots[case.knots.len() - 1];
    case.x.iter_mut().for_each(|x| *x %= period);
    case.x.iter().find(|&&x| x != case.x[0])?;
    let case =
        Case { is_periodic: true, window: None, shape: Shape { slope: 0.0, curvature: 0.0, ..case.shape }, ..case };
    let turned = case.knots[1..].iter().copied().chain([case.knots[1] + period]).collect();
    let (fit, norm) = (tally.fit(&case)?, case.loss.norm().ok()?);
    let closes = |all: &[f64]| all[0] == all[all.len() - 1];
    let mut rivals: Vec<Spline> = Vec::new();
    rivals.extend(tally.fit(&Case { loss: Loss::L2, ..case.clone() }).map(|fit| fit.into_spline()));
    rivals.extend(tally.fit(&Case { window: Some(Sliding::SFL7_3), ..case.clone() }).map(|fit| fit.into_spline()));
    let is_closed = rivals.iter().chain([fit.spline()]).all(|own| closes(own.values()) && closes(own.slopes()));
    tally.require(is_closed, &case, || "open at the seam".to_owned());
    // A stitched curve is a member only of the widest space.
    rivals.truncate(if case.kind == Kind::Hermite { 2 } else { 1 });
    let least = rivals.iter().map(|rival| naive::error(&case, &norm, rival).1).fold(f64::INFINITY, f64::min);
    let other = Case { knots: turned, ..case.clone() }.fit().ok();
    for bound in other.iter().chain([&fit]).filter_map(|fit| fit.report().lower_bound()).filter(|&bound| bound > 0.0) {
        tally.bounds += 1;
        tally.require(bound <= least * (1.0 + 1e-12), &case, || {
            format!("false periodic bound: {bound:e} above {least:e}")
        });
    }
    Some(())
}

/// Holds the bound against the mirrored fit.
fn within_tolerance(case: &Case, random: &mut Random, tally: &mut Tally) -> Option<()> {
    let size = case.unit * random.normal(2.0).exp() / 10.0;
    let tolerances: Vec<f64> =
        case.weights.iter().map(|&weight| if weight < 0.1 { 0.0 } else { size * weight }).collect();
    let mirrored: Vec<f64> = case.x.iter().map(|x| -x).collect();
    let fits = [&case.x, &mirrored].map(|x| Interpolator::l1().approximate(x, &case.y, &tolerances));
    let [fit, mirrored] = match fits {
        [Ok(fit), Ok(mirrored)] => [fit, mirrored],
        [Err(Error::RepeatedX { .. }), _] => return None,
        [Err(error), _] | [_, Err(error)] => {
            tally.require(false, case, || format!("tolerance refused: {error}"));
            return None;
        }
    };
    (tally.fits, tally.bounds) = (tally.fits + 2, tally.bounds + 1);
    let values = fit.spline().eval_many(&case.x).ok()?;
    let rounding = |point: usize| 4.0 * f64::EPSILON * naive::derivative(fit.spline(), case.x[point], 0).1;
    let is_near = |point: usize| (values[point] - case.y[point]).abs() <= tolerances[point] + rounding(point);
    tally.require((0..values.len()).all(is_near), case, || "outside the tolerance".to_owned());
    let (bound, least) = (fit.report().criterion()?.lower_bound?, mirrored.spline().bending());
    tally.require(bound <= least * (1.0 + 1e-9), case, || format!("false bound on bending: {bound:e} above {least:e}"));
    tally.optimal += 2 * u64::from(fit.report().status() == l1spline::Status::Optimal);
    Some(())
}
