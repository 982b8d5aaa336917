//! L1 smoothing splines.

use crate::cubic::Bend;
use crate::error::{Error, Result, check_knots, check_parameter};
use crate::norm::{L1, error_of};
use crate::options::Options;
use crate::problem::{Objective, finish, samples_within};
use crate::real::{Real, widen_all};
use crate::report::{Criterion, Fit, Report, Status};
use crate::solver::linear::Linear;
use crate::solver::{Constraint, Outcome, Problem, Solver, Tilt};
use crate::space::Search;
use crate::spline::Spline;

const GAP: f64 = 1e-6;
const MAX_ROUNDS: u64 = 30;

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
pub fn smooth<T: Real, O: Objective<T> + ?Sized>(knots: &[T], objective: &O, stiffness: f64) -> Result<Fit<T>> {
    check_parameter("stiffness", stiffness, stiffness > 0.0, "a positive number")?;
    let knots = widen_all(knots);
    check_knots(&knots)?;
    let samples = samples_within(objective, &knots)?;
    let (spline, report) =
        Search::run(&knots, &samples, &[], &L1, Options { gap: GAP, ..Options::default() }, |search| {
            let (coefficients, report) = minimise(search, stiffness / search.frame.unit)?;
            Ok((Spline::from_coefficients(&knots, &search.in_data_units(coefficients)?)?, report))
        })?;
    finish(spline, report, objective, &samples, &L1)
}

/// The turns of the slope between cuts of an interval add up to at most its bending, and to exactly that once a cut
/// lies at the inflection. So each linear program gives a bound, and its inflections are the next one's cuts.
fn minimise(search: &Search, price: f64) -> Result<(Vec<f64>, Report)> {
    let problem = search.problem;
    let mut cuts = vec![vec![-1.0, -0.5, 0.0, 0.5, 1.0]; problem.intervals()];
    let (mut best, mut least, mut bound) = (Vec::new(), f64::INFINITY, 0.0f64);
    let mut report = Report::single(0.0, None, Status::Unproven, 0);
    while report.solves < MAX_ROUNDS {
        report.solves += 1;
        let mut coefficients = vec![0.0; problem.unknowns()];
        let mut solver = Linear::tilted(problem, Tilt::EVEN).with_penalties(turns(problem, &cuts), price);
        if let Outcome::Bounded(found) = solver.solve(&[], &mut coefficients)? {
            bound = bound.max(found);
        }
        let (mut value, mut was_cut) = (error_of(problem, &L1, &coefficients), false);
        for (interval, cuts) in cuts.iter_mut().enumerate() {
            let bend = Bend::of(problem.width(interval), &coefficients[2 * interval..]);
            value += price * bend.total();
            let inflection = -bend.u / bend.v;
            let after = cuts.partition_point(|&cut| cut < inflection);
            let nearest = cuts.iter().fold(f64::INFINITY, |least, cut| least.min((cut - inflection).abs()));
            if inflection.abs() < 1.0 && nearest > 1e-5 && bend.total() > 1e-9 * problem.scale {
                cuts.splice(
                    after..after,
                    [(cuts[after - 1] + inflection) / 2.0, inflection, (inflection + cuts[after]) / 2.0],
                );
                was_cut = true;
            }
        }
        if value < least {
            (best, least) = (coefficients, value);
        }
        if least - bound <= search.tolerance(least) {
            (report.status, report.optimal_windows) = (Status::Optimal, 1);
        }
        if report.status == Status::Optimal || !was_cut {
            break;
        }
    }
    if !least.is_finite() {
        return Err(Error::Overflow { x: search.knots()[0] });
    }
    report.criterion = Some(Criterion { value: least, lower_bound: Some(bound.min(least)) });
    Ok((best, report))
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
