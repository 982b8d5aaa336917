//! One pass of the Kalman filter and the disturbance smoother, in linear time.
//!
//! The state is the curve's value and its first derivatives, and then the correlated part of the noise, if any.
//!
//! References: Wecker and Ansley, "The signal extraction approach to nonlinear regression and spline smoothing" (1983);
//! Durbin and Koopman, "Time series analysis by state space methods" (2012), chapters 4 and 7.

use crate::interrupt::checkpoint;

/// The prior variance of the first value, slope and curvature, with y of unit spread and x across the whole stretch.
const PRIOR: [f64; 3] = [4.0, 1e2, 1e4];
/// A derivative may also start this many times as large, squared, as the curve's own roughness makes it.
const ROUGH_START: f64 = 1e2;
/// Once the value's variance passes this, nothing is known of the curve, and the filter starts afresh. That keeps a
/// long gap from cancelling all the digits.
pub(super) const UNKNOWN: f64 = 1e4;

/// The variances that make a model, one for each point, or for the step after it.
#[derive(Clone, Default)]
pub(super) struct Variances {
    /// The order of the integrated Brownian motion: 1, 2 or 3.
    pub order: usize,
    /// What that motion gains per unit of x.
    pub roughness: Vec<f64>,
    /// Extra variance of the value, and of the slope in the middle of the step.
    pub jumps: Vec<f64>,
    pub kinks: Vec<f64>,
    /// The independent part of the noise.
    pub noise: Vec<f64>,
    pub memory: Option<Memory>,
}

/// The part of the noise that is an autoregression of order 1.
#[derive(Clone, Copy)]
pub(super) struct Memory {
    pub correlation: f64,
    pub innovation: f64,
}

impl Memory {
    pub fn variance(self) -> f64 {
        self.innovation / (1.0 - self.correlation * self.correlation)
    }
}

/// Twice the log likelihood's derivative by a variance is `seen − expected`. The variance times `expected` is the
/// degrees of freedom that it gives.
#[derive(Clone, Copy, Default)]
pub(super) struct Score {
    pub seen: f64,
    pub expected: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Smoothed {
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
pub(super) struct Posterior {
    pub value: f64,
    pub slope: f64,
    pub variance: f64,
}

/// What a pass finds, and the room that it works in.
#[derive(Default)]
pub(super) struct Pass {
    pub likelihood: f64,
    pub points: Vec<Smoothed>,
    pub innovation: Score,
    /// The log likelihood's derivative by the correlation.
    pub on_correlation: f64,
    /// Only if it was asked for.
    pub curve: Vec<Posterior>,
    filtered: Vec<f64>,
}

impl Pass {
    pub fn run(&mut self, x: &[f64], y: &[f64], model: &Variances, with_curve: bool) {
        checkpoint();
        self.points.resize(x.len(), Smoothed::default());
        self.curve.resize(if with_curve { x.len() } else { 0 }, Posterior::default());
        match (model.order, model.memory.is_some()) {
            (1, false) => self.both_ways::<1, 1>(x, y, model),
            (2, false) => self.both_ways::<2, 2>(x, y, model),
            (_, false) => self.both_ways::<3, 3>(x, y, model),
            (1, true) => self.both_ways::<1, 2>(x, y, model),
            (2, true) => self.both_ways::<2, 3>(x, y, model),
            (_, true) => self.both_ways::<3, 4>(x, y, model),
        }
    }

    /// `K` is the order, and `D` the size of the state.
    fn both_ways<const K: usize, const D: usize>(&mut self, x: &[f64], y: &[f64], model: &Variances) {
        if self.curve.is_empty() {
            self.filter::<K, D, false>(x, y, model);
            self.smooth::<K, D, false>(x, model);
        } else {
            self.filter::<K, D, true>(x, y, model);
            self.smooth::<K, D, true>(x, model);
        }
    }

    fn filter<const K: usize, const D: usize, const CURVE: bool>(&mut self, x: &[f64], y: &[f64], model: &Variances) {
        let (count, record) = (x.len(), Record::<K, D, CURVE>);
        let memory = model.memory.unwrap_or(Memory { correlation: 0.0, innovation: 0.0 });
        let prior = |t: usize| {
            let (span, reach) =
                ((x[count - 1] - x[0]).max(1.0), (model.roughness[t] / model.noise[t]).powf(1.0 / K as f64).min(1.0));
            let on_curve = |i: usize| {
                PRIOR[i] / span.powi(2 * i as i32) + ROUGH_START * model.noise[t].min(1.0) * reach.powi(i as i32)
            };
            std::array::from_fn(|i| {
                std::array::from_fn(|j| {
                    if i != j {
                        0.0
                    } else if i < K {
                        on_curve(i)
                    } else {
                        memory.variance()
                    }
                })
            })
        };
        let (mut state, mut covariance): ([f64; D], [[f64; D]; D]) = ([0.0; D], prior(0));
        let (mut squares, mut logs, mut product) = (0.0, 0.0, 1.0);
        self.filtered.resize(count * record.len(), 0.0);
        for (t, kept) in self.filtered.chunks_exact_mut(record.len()).enumerate() {
            let shared: [f64; D] = std::array::from_fn(|i| observed::<K, D>(&covariance[i]));
            let (innovation, variance) = (y[t] - observed::<K, D>(&state), observed::<K, D>(&shared) + model.noise[t]);
            let precision = 1.0 / variance;
            let gain = shared.map(|entry| entry * precision);
            (squares, product) = (squares + innovation * innovation * precision, product * variance.max(0.0));
            if t % 8 == 7 {
                (logs, product) = (logs + product.ln(), 1.0);
            }
            for i in 0..D {
                state[i] += gain[i] * innovation;
                for j in i..D {
                    covariance[i][j] -= gain[i] * shared[j];
                    covariance[j][i] = covariance[i][j];
                }
            }
            kept[..D].copy_from_slice(&gain);
            (kept[D], kept[D + 1]) = (innovation * precision, precision);
            for (row, kept) in record.rows().zip(kept[D + 2..].chunks_exact_mut(D + 1)) {
                kept[..D].copy_from_slice(&covariance[row]);
                kept[D] = state[row];
            }
            let Some(d) = x.get(t + 1).map(|next| next - x[t]) else { break };

            advance::<K, D>(&mut state, d, memory.correlation);
            covariance.iter_mut().for_each(|row| advance::<K, D>(row, d, memory.correlation));
            covariance = transposed(&covariance);
            covariance.iter_mut().for_each(|row| advance::<K, D>(row, d, memory.correlation));
            let (gained, kink) = (motion::<K>(d), [d / 2.0, 1.0, 0.0]);
            for i in 0..K {
                for j in 0..K {
                    covariance[i][j] += model.roughness[t] * gained[i][j];
                    if K > 1 && i < 2 && j < 2 {
                        covariance[i][j] += model.kinks[t] * kink[i] * kink[j];
                    }
                }
            }
            covariance[0][0] += model.jumps[t];
            if D > K {
                covariance[D - 1][D - 1] += memory.innovation;
            }
            if covariance[0][0] > UNKNOWN {
                (state, covariance) = ([0.0; D], prior(t + 1));
                // The sign tells the smoother.
                kept[D + 1] = -precision;
            }
        }
        self.likelihood = -0.5 * (squares + logs + product.ln());
    }

    fn smooth<const K: usize, const D: usize, const CURVE: bool>(&mut self, x: &[f64], model: &Variances) {
        let (record, correlation) = (Record::<K, D, CURVE>, model.memory.map_or(0.0, |memory| memory.correlation));
        // Durbin and Koopman's r and N.
        let (mut score, mut information) = ([0.0; D], [[0.0; D]; D]);
        (self.innovation, self.on_correlation) = (Score::default(), 0.0);
        for (t, (kept, point)) in self.filtered.chunks_exact(record.len()).zip(&mut self.points).enumerate().rev() {
            if kept[D + 1] < 0.0 {
                (score, information) = ([0.0; D], [[0.0; D]; D]);
            }
            let (d, row) = (x.get(t + 1).map_or(0.0, |next| next - x[t]), |index: usize| {
                &kept[D + 2 + index * (D + 1)..][..D + 1]
            });
            let (gained, mut roughness) = (motion::<K>(d), Score::default());
            for i in 0..K {
                for j in i..K {
                    let weight = gained[i][j] * if i == j { 1.0 } else { 2.0 };
                    roughness.seen += weight * score[i] * score[j];
                    roughness.expected += weight * information[i][j];
                }
            }
            (point.roughness, point.jump) =
                (roughness, Score { seen: score[0] * score[0], expected: information[0][0] });
            if K > 1 {
                let (half, slope) = (d / 2.0, 1 % D);
                let expected = half * half * information[0][0] + d * information[0][slope] + information[slope][slope];
                point.kink = Score { seen: (half * score[0] + score[slope]).powi(2), expected };
            }
            let on_memory = score[D - 1];
            if D > K {
                self.innovation.seen += on_memory * on_memory;
                self.innovation.expected += information[D - 1][D - 1];
            }
            retreat::<K, D>(&mut score, d, correlation);
            information.iter_mut().for_each(|row| retreat::<K, D>(row, d, correlation));
            if D > K {
                self.on_correlation += on_memory * (row(0)[D] + dot(&score, row(0))) - dot(&information[D - 1], row(0));
            }
            information = transposed(&information);
            information.iter_mut().for_each(|row| retreat::<K, D>(row, d, correlation));

            if CURVE {
                let (value, slope) = (row(usize::from(D > K)), row(usize::from(D > K) + usize::from(K > 1)));
                self.curve[t] = Posterior {
                    value: value[D] + dot(&score, value),
                    slope: if K > 1 { slope[D] + dot(&score, slope) } else { 0.0 },
                    variance: (value[0] - dot(&information.map(|row| dot(&row, value)), value)).max(0.0),
                };
            }
            let on_gain = information.map(|row| dot(&row, kept));
            let (miss, precision) = (kept[D] - dot(&score, kept), kept[D + 1].abs() + dot(&on_gain, kept));
            let variance = 1.0 / precision;
            (point.residual, point.variance) = (miss * variance, (variance - model.noise[t]).max(0.0));
            let is_observed = |i: usize| i == 0 || i == K;
            for i in 0..D {
                score[i] += if is_observed(i) { miss } else { -0.0 };
                for j in i..D {
                    information[i][j] -= if is_observed(i) { on_gain[j] } else { 0.0 };
                    information[i][j] -= if is_observed(j) { on_gain[i] } else { 0.0 };
                    information[i][j] += if is_observed(i) && is_observed(j) { precision } else { -0.0 };
                    information[j][i] = information[i][j];
                }
            }
        }
    }
}

/// What the filter keeps of each point: the gain, the innovation over its variance, and one over that variance; then
/// some rows of the covariance, each with its entry of the state.
#[derive(Clone, Copy)]
struct Record<const K: usize, const D: usize, const CURVE: bool>;

impl<const K: usize, const D: usize, const CURVE: bool> Record<K, D, CURVE> {
    #[inline(always)]
    fn rows(self) -> impl Iterator<Item = usize> {
        (K..D).chain(0..if CURVE { K.min(2) } else { 0 })
    }

    #[inline(always)]
    fn len(self) -> usize {
        D + 2 + (D - K + if CURVE { K.min(2) } else { 0 }) * (D + 1)
    }
}

#[inline(always)]
fn dot<const D: usize>(a: &[f64; D], b: &[f64]) -> f64 {
    (1..D).fold(a[0] * b[0], |sum, i| sum + a[i] * b[i])
}

#[inline(always)]
fn transposed<const D: usize>(matrix: &[[f64; D]; D]) -> [[f64; D]; D] {
    std::array::from_fn(|i| std::array::from_fn(|j| matrix[j][i]))
}

/// A point sees the curve's value, and the correlated noise.
#[inline(always)]
fn observed<const K: usize, const D: usize>(state: &[f64; D]) -> f64 {
    if D > K { state[0] + state[D - 1] } else { state[0] }
}

/// Moves a state a distance `d` along x.
#[inline(always)]
fn advance<const K: usize, const D: usize>(state: &mut [f64; D], d: f64, correlation: f64) {
    for i in 0..K {
        for j in i + 1..K {
            state[i] += if j == i + 1 { d } else { d * d / 2.0 } * state[j];
        }
    }
    if D > K {
        state[D - 1] *= correlation;
    }
}

/// The transpose of [`advance`].
#[inline(always)]
fn retreat<const K: usize, const D: usize>(score: &mut [f64; D], d: f64, correlation: f64) {
    for j in (0..K).rev() {
        for i in 0..j {
            score[j] += if j == i + 1 { d } else { d * d / 2.0 } * score[i];
        }
    }
    if D > K {
        score[D - 1] *= correlation;
    }
}

/// The covariance that an integrated Brownian motion of unit roughness gains over a distance `d`.
#[inline(always)]
fn motion<const K: usize>(d: f64) -> [[f64; K]; K] {
    let (square, cube) = (d * d, d * d * d);
    let of_third_order = [
        [cube * square * (1.0 / 20.0), square * square * (1.0 / 8.0), cube * (1.0 / 6.0)],
        [square * square * (1.0 / 8.0), cube * (1.0 / 3.0), square * 0.5],
        [cube * (1.0 / 6.0), square * 0.5, d],
    ];
    std::array::from_fn(|i| std::array::from_fn(|j| of_third_order[3 - K + i][3 - K + j]))
}
