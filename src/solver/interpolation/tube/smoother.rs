//! The Newton system of the tube, solved as a Kalman smoother would.
//!
//! As a band in the multipliers it is a fourth difference, which loses all its digits on a straight run of ten thousand
//! knots. Here the state is a value and a slope, bends are its disturbances, and the tube's walls measure it. Variances
//! are kept as `LDLᵀ` factors and are never subtracted.
//!
//! Reference: Koopman, "Disturbance smoother for state space models" (1993).

/// What is known of a knot's value and slope from the knots before it.
#[derive(Clone, Copy, Default)]
struct Stage {
    /// The variance of the value, and the slope's regression on it.
    variance: f64,
    regression: f64,
    /// One over that variance plus the wall's.
    precision: f64,
    innovation: f64,
}

pub(super) struct Smoother(Vec<Stage>);

impl Smoother {
    pub fn new(knots: usize) -> Self {
        Self(vec![Stage::default(); knots])
    }

    /// `softness` is how far each value moves for a unit of force. `link` gives an interval's matrix and determinant.
    pub fn factor(&mut self, widths: &[f64], softness: &[f64], mut link: impl FnMut(usize) -> ([f64; 3], f64)) {
        // The first two walls fix a state that nothing was known of.
        let (mut variance, mut regression) = (softness[1], 1.0 / widths[0]);
        let mut rest = softness[0] / (widths[0] * widths[0]) + link(0).0[2];
        for (interval, &h) in widths.iter().enumerate().skip(1) {
            let ([left, between, _], determinant) = link(interval);
            let (carried, ratio) = (1.0 + h * regression, between / left);
            let total = variance * carried * carried + (rest + left) * h * h;
            let covariance = variance * carried * regression + (rest + left + between) * h;
            let twist = 1.0 + ratio * carried;
            rest = (variance * (rest + left * twist * twist) + rest * left * (h * ratio).powi(2)) / total
                + determinant / left;
            let precision = 1.0 / (total + softness[interval + 1]);
            (variance, regression) = (total * softness[interval + 1] * precision, covariance / total);
            self.0[interval + 1] = Stage { variance: total, regression, precision, innovation: 0.0 };
        }
    }

    /// Each value wants to move by its `moves`, and each interval to bend by its `bends`: under and over its chord.
    /// Writes the changes of the forces and multipliers, and replaces `moves` by those that result.
    pub fn solve(
        &mut self,
        (widths, softness): (&[f64], &[f64]),
        bends: impl Fn(usize) -> (f64, f64),
        moves: &mut [f64],
        forces: &mut [f64],
        multipliers: &mut [f64],
    ) {
        let (mut value, mut slope) = (moves[1], (moves[1] - moves[0]) / widths[0] + bends(0).1);
        for (knot, stage) in self.0.iter_mut().enumerate().skip(2) {
            let (under, over) = bends(knot - 1);
            let predicted = value + widths[knot - 1] * (slope + under);
            stage.innovation = moves[knot] - predicted;
            let correction = stage.variance * stage.precision * stage.innovation;
            (value, slope) = (predicted + correction, slope + under + over + stage.regression * correction);
        }
        let (mut shear, mut multiplier) = (0.0, 0.0);
        for (knot, stage) in self.0.iter().enumerate().skip(2).rev() {
            forces[knot] =
                (stage.innovation - stage.variance * (shear + stage.regression * multiplier)) * stage.precision;
            multipliers[knot] = multiplier;
            shear += forces[knot];
            multiplier += widths[knot - 1] * shear;
        }
        (multipliers[0], multipliers[1]) = (0.0, multiplier);
        forces[0] = multiplier / widths[0];
        forces[1] = -shear - forces[0];
        moves
            .iter_mut()
            .zip(softness.iter().zip(forces))
            .for_each(|(wanted, (softness, force))| *wanted -= softness * *force);
    }
}
