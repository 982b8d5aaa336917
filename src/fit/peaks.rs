//! The exchange of points for a largest error, which may lie between the samples of a function.
//!
//! Any set of the target's own points gives a lower bound. So the error's peaks are added to the samples, and the fit is
//! repeated, until no peak is higher than the error on the samples.
//!
//! Reference: Remez, "Sur la détermination des polynômes d'approximation de degré donnée" (1934).

use super::engine::Engine;
use super::guarantees::whole_curve;
use crate::error::Result;
use crate::norm::is_sum;
use crate::numeric::order::sort_by_number;
use crate::numeric::real::Real;
use crate::problem::{Objective, Samples, add_error};
use crate::proof::RESOLUTION;
use crate::proof::report::Report;
use crate::space::Options;
use crate::spline::Spline;

/// The most fits. A result that still has a higher peak loses its proof.
const MAX_ROUNDS: usize = 12;
/// The share of the gap that is left for the peaks. The search gets the rest.
const GAP_OF_PEAKS: f64 = 0.4;

pub(super) fn fit_with_peaks<T: Real, O: Objective<T> + ?Sized>(
    engine: &Engine,
    knots: &[f64],
    samples: &Samples,
    objective: &O,
) -> Result<(Spline, Report)> {
    let level = || Spline::computed(knots[..2].to_vec(), vec![0.0; 2], vec![0.0; 2]);
    if is_sum(engine.norm) || samples.x().is_empty() || objective.peaks(&level()?)?.is_empty() {
        return whole_curve(engine, knots, samples, objective.is_periodic());
    }
    let (gap, norm, (low, high)) = (engine.options.gap, engine.norm, samples.y_range());
    let rounding = RESOLUTION * (high - low) + 16.0 * engine.options.epsilon * low.abs().max(high.abs());
    let options = Options { gap: (1.0 - GAP_OF_PEAKS) * gap, records_windows: true, ..engine.options };
    let weight = samples.usual_weight();
    let (mut samples, mut round) = (samples.borrowed().with_terms(samples.terms().to_vec()), 0);
    loop {
        let (spline, mut report) =
            whole_curve(&Engine { options, ..*engine }, knots, &samples, objective.is_periodic())?;
        let mut curves: Vec<Spline> = report.records.iter().map(|record| record.spline.clone()).collect();
        report.records.retain(|_| engine.options.records_windows);
        if report.windows == 1 || objective.is_periodic() {
            curves = vec![spline.clone()];
        }
        let mut higher = Vec::new();
        for curve in &curves {
            let own = samples.slice(samples.between(curve.domain().0, curve.domain().1));
            let limit = (1.0 + GAP_OF_PEAKS * gap) * add_error(0.0, curve, &own, norm) + norm.loss(rounding);
            let is_higher = |&(x, y): &(f64, f64)| curve.eval(x).is_ok_and(|value| norm.loss(y - value) > limit);
            higher.extend(objective.peaks(curve)?.into_iter().filter(is_higher));
        }
        round += 1;
        if higher.is_empty() || round == MAX_ROUNDS || engine.options.deadline.has_passed() {
            // The windows of a periodic fit reach beyond the target's domain, so their own peaks are unknown.
            if !higher.is_empty() || (objective.is_periodic() && report.windows > 1) {
                report.withdraw_proof();
            }
            return Ok((spline, report));
        }
        sort_by_number(&mut higher, |peak| peak.0);
        let (x, y): (Vec<f64>, Vec<f64>) = higher.into_iter().unzip();
        let weights: Vec<f64> =
            (0..samples.len()).map(|at| samples.weight(at)).chain(x.iter().map(|_| weight)).collect();
        let joined = Samples::weighted([samples.x(), &x].concat(), [samples.y(), &y].concat(), weights)?;
        let joined = if objective.is_periodic() { joined.folded((knots[0], knots[knots.len() - 1]))? } else { joined };
        samples = joined.with_terms(samples.terms().to_vec());
    }
}
