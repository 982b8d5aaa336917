//! L1 smoothing splines.
//!
//! References: Lavery, "Shape-preserving, multiscale fitting of univariate data by cubic L1 smoothing splines" (2000);
//! Kelley, "The cutting-plane method for solving convex programs" (1960).

use super::Approximator;
use super::periodic::closed;
use super::quantiles::in_order;
use crate::error::{Error, Result, check_parameter};
use crate::memory;
use crate::norm::{L1, Quantile};
use crate::numeric::cubic::Bend;
use crate::numeric::real::Real;
use crate::problem::{Objective, Samples, add_error};
use crate::proof::report::{Criterion, Fit, Report};
use crate::proof::{Measure, SMOOTHING_GAP};
use crate::solver::{Constraint, Outcome, Problem, Solver, kernels};
use crate::space::Options;
use crate::space::{Hermite, Search};
use crate::spline::Spline;
use crate::window::Global;

const MAX_ROUNDS: u64 = 30;
/// The method has stalled if this many rounds gain too little.
const STALLED_ROUNDS: usize = 3;
/// They must bring the gap down to this fraction of what it was.
const MIN_PROGRESS: f64 = 0.7;
/// The relative gap to which the first round is solved. Its cuts are too coarse to deserve a finer one.
const FIRST_ACCURACY: f64 = 1e-4;
/// Each later round is solved to this fraction of the gap before it.
const TIGHTENING: f64 = 0.003;
/// From this many samples an interval, cuts cost little beside the samples, and finer ones save a round.
const MANY_SAMPLES: usize = 40;
/// An inflection gets no new cut if one is this near, in half widths of its interval.
const MIN_CUT_DISTANCE: f64 = 1e-5;
/// An interval that bends by less than this fraction of the problem's scale gets no new cut.
const NEGLIGIBLE_BENDING: f64 = 1e-9;

/// The cubic Hermite spline with the least `Σ w·|r| + stiffness·∫|s''|`, in linear time.
///
/// `stiffness` must be positive. It is in units of weight times x: the larger, the fewer the turns. The report's
/// [`criterion`](Report::criterion) holds the whole sum, and optimal means within 1e-6 of its bound.
///
/// ```
/// use l1spline::{Discrete, smooth};
///
/// let x = [0.0, 1.0, 2.0, 3.0, 4.0];
/// let fit = smooth(&x, &Discrete::new(&x, &[0.0, 1.0, 7.0, 3.0, 4.0])?, 1.0)?;
/// assert!((fit.spline().eval(2.0f64)? - 2.0).abs() < 1e-6);
/// # Ok::<(), l1spline::Error>(())
/// ```
///
/// # Errors
/// The stiffness is not positive, or the knots or the data are invalid.
pub fn smooth<T: Real, O: Objective<T> + ?Sized>(knots: &[T], objective: &O, stiffness: f64) -> Result<Fit<T>> {
    Ok(smooth_quantiles(knots, objective, stiffness, &[0.5])?.swap_remove(0))
}

/// As [`smooth`], with the error of each of these [`Quantile`]s. A low one follows the baseline under a spectrum's
/// peaks.
///
/// The fits come in the order of `taus`, and never cross. One that had to give way to its neighbour is
/// [`Unproven`](crate::Status::Unproven).
///
/// # Errors
/// As [`smooth`] and [`Quantile::new`].
pub fn smooth_quantiles<T: Real, O: Objective<T> + ?Sized>(
    knots: &[T],
    objective: &O,
    stiffness: f64,
    taus: &[f64],
) -> Result<Vec<Fit<T>>> {
    check_parameter("stiffness", stiffness, stiffness > 0.0, "a positive number")?;
    memory::check(knots.len(), memory::SMOOTHING)?;
    let options = Options { gap: SMOOTHING_GAP, ..Options::default() }.checked::<T>()?;
    let any_spline = Approximator::new(L1, Hermite, Global);
    in_order(knots, objective, taus, &any_spline.engine::<T>()?, |knots, samples, norm, neighbour| {
        let open = |knots: &[f64], samples: &Samples| {
            let constraints = neighbour.map_or(Vec::new(), |neighbour| neighbour.constraints(knots));
            Search::run(knots, &samples.in_units_of_y(knots, norm), &constraints, norm, options, |search| {
                minimise(search, norm, stiffness / search.frame.unit)
            })
        };
        if !objective.is_periodic() {
            return open(knots, samples);
        }
        let (spline, report) = closed(knots, samples, norm, &Hermite, |ring, unrolled| open(&ring.knots, unrolled))?;
        let value = add_error(0.0, &spline, samples, norm) + stiffness * spline.bending();
        Ok((spline, Report { criterion: Some(Criterion { value, lower_bound: None }), ..report }))
    })
}

/// The turns of the slope between cuts of an interval add up to at most its bending, and to exactly that once a cut
/// lies at the inflection. So each linear program gives a bound, and its inflections are the next one's cuts.
fn minimise(search: &Search, norm: &Quantile, price: f64) -> Result<(Spline, Report)> {
    let (problem, optimality) = (search.problem, search.optimality);
    let bend = |interval: usize, coefficients: &[f64]| Bend::of(problem.width(interval), &coefficients[2 * interval..]);
    let measure = |coefficients: &[f64]| {
        let bending: f64 = (0..problem.intervals()).map(|interval| bend(interval, coefficients).total()).sum();
        search.measure(coefficients).plus(price * bending)
    };
    let is_dense = problem.count() >= MANY_SAMPLES * problem.intervals();
    let first_parts: i32 = if is_dense { 14 } else { 4 };
    let parts_beside_inflection: i32 = if is_dense { 8 } else { 6 };
    let even: Vec<f64> = (0..=first_parts).map(|cut| 2.0 * f64::from(cut) / f64::from(first_parts) - 1.0).collect();
    let mut cuts = vec![even; problem.intervals()];
    let (mut best, mut bound, mut solves): (Option<(Measure, Vec<f64>)>, _, _) = (None, 0.0f64, 0);
    let (mut accuracy, mut gaps) = (FIRST_ACCURACY, [f64::INFINITY; STALLED_ROUNDS]);
    while solves < MAX_ROUNDS {
        solves += 1;
        let (mut coefficients, mut was_cut) = (vec![0.0; problem.unknowns()], false);
        let penalised = problem.with_penalties(turns(problem, &cuts), price);
        let mut solver = kernels::for_penalised(&penalised, norm.0);
        solver.aim(accuracy, f64::INFINITY);
        if let Outcome::Bounded(found) = solver.solve(search.standing(), &mut coefficients)? {
            bound = bound.max(optimality.discounted(found));
        }
        drop(solver);
        for (interval, cuts) in cuts.iter_mut().enumerate() {
            let bend = bend(interval, &coefficients);
            let inflection = -bend.u / bend.v;
            let after = cuts.partition_point(|&cut| cut < inflection);
            let nearest = cuts.iter().fold(f64::INFINITY, |least, cut| least.min((cut - inflection).abs()));
            if inflection.abs() < 1.0 && nearest > MIN_CUT_DISTANCE && bend.total() > NEGLIGIBLE_BENDING * problem.scale
            {
                let (before, next) = (inflection - cuts[after - 1], cuts[after] - inflection);
                let cut = |step: i32| {
                    inflection
                        + f64::from(step) / f64::from(parts_beside_inflection) * if step < 0 { before } else { next }
                };
                cuts.splice(after..after, (1 - parts_beside_inflection..parts_beside_inflection).map(cut));
                was_cut = true;
            }
        }
        let found = measure(&coefficients);
        let earlier = best.take().filter(|best| best.0.error <= found.error);
        let (least, _) = best.insert(earlier.unwrap_or((found, coefficients)));
        let gap = 1.0 - bound / least.error;
        let has_stalled = gap > MIN_PROGRESS * std::mem::replace(&mut gaps[solves as usize % STALLED_ROUNDS], gap);
        if optimality.is_met(*least, Some(bound)) || (!was_cut && accuracy == 0.0) || has_stalled {
            break;
        }
        accuracy = if was_cut && gap > SMOOTHING_GAP { accuracy.min(gap) * TIGHTENING } else { 0.0 };
    }
    let (_, coefficients) =
        best.filter(|best| best.0.error.is_finite()).ok_or(Error::Overflow { x: search.knots()[0] })?;
    let coefficients = search.in_data_units(coefficients)?;
    let returned = measure(&search.in_local_units(&coefficients));
    let lower_bound = optimality.credible(Some(bound), returned.error);
    let report = Report::single(0.0, None, optimality.status(returned, lower_bound, false), solves);
    let criterion = Some(Criterion { value: returned.error, lower_bound });
    Ok((Spline::from_coefficients(search.knots(), &coefficients)?, Report { criterion, ..report }))
}

/// The change of slope between each two cuts, which run from −1 to 1 across their interval.
fn turns<'a>(problem: &'a Problem, cuts: &'a [Vec<f64>]) -> impl Iterator<Item = Constraint> + 'a {
    cuts.iter().enumerate().flat_map(move |(interval, cuts)| {
        cuts.windows(2).map(move |pair| {
            let share = (pair[1] - pair[0]) / 2.0;
            Constraint::new(interval, Bend::weights(problem.width(interval), share, share * (pair[0] + pair[1]) / 2.0))
        })
    })
}
