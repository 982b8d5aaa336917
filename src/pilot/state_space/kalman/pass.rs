//! What goes into one pass of the smoother, and what comes out.

/// The variances that make a model, one for each point, or for the step after it.
#[derive(Clone, Default)]
pub(in crate::pilot::state_space) struct Variances {
    /// The order of the integrated Brownian motion: 1, 2 or 3.
    pub order: usize,
    /// What that motion gains per unit of x.
    pub roughness: Vec<f64>,
    /// Extra variance of the value, and of the slope in the middle of the step.
    pub jumps: Vec<f64>,
    pub kinks: Vec<f64>,
    /// The independent part of the noise.
    pub noise: Vec<f64>,
    pub ar1: Option<Ar1>,
}

impl Variances {
    /// Models of one kind can share a pass.
    pub fn kind(&self) -> (usize, bool) {
        (self.order, self.ar1.is_some())
    }
}

/// The part of the noise that is an autoregression of order 1.
#[derive(Clone, Copy)]
pub(in crate::pilot::state_space) struct Ar1 {
    pub correlation: f64,
    pub innovation: f64,
}

impl Ar1 {
    pub fn variance(self) -> f64 {
        self.innovation / (1.0 - self.correlation * self.correlation)
    }
}

/// The score of a variance: twice the log likelihood's derivative by it is `observed − expected`. The variance times
/// `expected` is the degrees of freedom that it contributes.
#[derive(Clone, Copy, Default)]
pub(in crate::pilot::state_space) struct Score {
    pub observed: f64,
    pub expected: f64,
}

#[derive(Clone, Copy, Default)]
pub(in crate::pilot::state_space) struct Smoothed {
    /// The scores of the step after the point.
    pub roughness: Score,
    pub jump: Score,
    pub kink: Score,
    /// The point's residual from what all the others predict, and the variance of that prediction.
    pub residual: f64,
    pub variance: f64,
}

/// The curve at a point, given all the data.
#[derive(Clone, Copy, Default)]
pub(in crate::pilot::state_space) struct Posterior {
    pub value: f64,
    pub slope: f64,
    pub variance: f64,
}

/// What a pass finds for one model.
#[derive(Default)]
pub(in crate::pilot::state_space) struct SmootherPass {
    pub likelihood: f64,
    pub points: Vec<Smoothed>,
    pub innovation: Score,
    /// The log likelihood's derivative by the correlation.
    pub on_correlation: f64,
    /// Only if it was asked for.
    pub curve: Vec<Posterior>,
}
