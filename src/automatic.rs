//! Fits that place their own knots.

use crate::error::{Error, Result, check_parameter};
use crate::fit::Approximator;
use crate::knots::{self, Placement};
use crate::norm::{L1, Norm};
use crate::problem::{Discrete, add_error};
use crate::real::Real;
use crate::report::Fit;
use crate::space::Space;
use crate::window::Window;

/// Fits a robust curve with no options: L1 error, L1 interpolants and SFL7-3, on [`knots::adaptive`].
///
/// The points may come in any order. Fails as [`Discrete::new`] does.
pub fn fit<T: Real>(x: &[T], y: &[T]) -> Result<Fit<T>> {
    let data = Discrete::new(x, y)?;
    Approximator::default().fit(&knots::adaptive(&data)?, &data)
}

impl<N: Norm, S: Space, W: Window> Approximator<N, S, W> {
    /// Fits on few adaptive knots that bring the weighted mean of `|residual|` down to `mean_error`.
    ///
    /// It searches the level of detail, which takes about ten fits. Fails if even the finest falls short.
    pub fn fit_to_error<T: Real>(&self, data: &Discrete<'_, T>, mean_error: f64) -> Result<Fit<T>> {
        check_parameter("mean error", mean_error, mean_error >= 0.0, "zero or more")?;
        let (samples, mut least) = (data.sorted(), f64::INFINITY);
        let total_weight = samples.weights().map_or(samples.len() as f64, |weights| weights.iter().sum());
        let mut attempt = |knots: &[T]| {
            let fit = self.fit(knots, data)?;
            let reached = add_error(0.0, &fit.spline.widen(), samples, &L1) / total_weight;
            least = least.min(reached);
            Ok((reached <= mean_error).then_some(fit))
        };
        let (placement, mut best): (_, Option<Fit<T>>) = (Placement::new(samples)?, None);
        let (mut low, mut high) = (-40.0f64, 40.0);
        while high - low > 0.1 {
            let middle = (low + high) / 2.0;
            match attempt(&knots::distinct(placement.knots(middle.exp2())))? {
                Some(fit) => {
                    low = middle;
                    best = best.filter(|best| best.spline.knots().len() < fit.spline.knots().len()).or(Some(fit));
                }
                None => high = middle,
            }
        }
        // What adaptive knots take for outliers can only be reached by knots everywhere.
        for points_per_knot in [4, 2, 1] {
            if best.is_none() {
                best = attempt(&knots::quantile(data, (samples.len() / points_per_knot).clamp(2, knots::MAX_KNOTS))?)?;
            }
        }
        best.ok_or_else(|| {
            Error::invalid("mean error", format!("{mean_error} is out of reach: the least found is {least}"))
        })
    }
}
