//! One pass of the Kalman filter and the disturbance smoother, in linear time.
//!
//! The state `α` holds the curve's value and its first `K − 1` derivatives, and then the AR(1) part of the noise, if
//! any:
//!
//! ```text
//! α(t + 1) = T(t)·α(t) + w(t),    Var w(t) = Q(t);    y(t) = z·α(t) + ε(t),    Var ε(t) = noise(t).
//! ```
//!
//! The filter runs forwards, and gives the log likelihood. The smoother runs backwards with Durbin and Koopman's vector
//! `r` and matrix `N`. From those come the posterior of the curve, each point's leave-one-out residual, and the score
//! of any variance `θ` that enters `Q`:
//!
//! ```text
//! 2·∂(log likelihood)/∂θ = rᵀ·(∂Q/∂θ)·r − trace(N·∂Q/∂θ) = observed − expected.
//! ```
//!
//! Each step of the recursion depends on the one before, so it cannot be vectorised along the data. Instead up to four
//! models run side by side, one in each lane of a vector.
//!
//! Invariants: lanes never affect each other, and the prior is proper, so that likelihoods of different orders can be
//! compared.
//!
//! References: Wecker and Ansley, "The signal extraction approach to nonlinear regression and spline smoothing" (1983);
//! Durbin and Koopman, "Time series analysis by state space methods" (2012), chapters 4 and 7.

mod dynamics;
mod pass;
#[cfg(test)]
mod tests;

use dynamics::{advance, dot, motion, observed, retreat, times, transposed};
use pass::Posterior;
pub(super) use pass::{Ar1, Score, Smoothed, SmootherPass, Variances};

use crate::interrupt::checkpoint;
use crate::numeric::lanes::{LANES, Lanes};

/// The prior variance of the first value, slope and curvature, with y of unit spread and x across the whole segment.
const PRIOR: [f64; 3] = [4.0, 1e2, 1e4];
/// A very rough curve may start with larger derivatives than `PRIOR` allows. So their prior variance gains this many
/// times the one that the curve's own roughness implies.
const ROUGH_START: f64 = 1e2;
/// If the predicted variance of the value passes this, as it can across a long gap, the filter restarts from its prior.
/// Otherwise the next update would cancel all the digits of the covariance.
pub(super) const UNKNOWN: f64 = 1e4;

const NO_AR1: Ar1 = Ar1 { correlation: 0.0, innovation: 0.0 };

#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    pub x: &'a [f64],
    pub y: &'a [f64],
    pub model: &'a Variances,
}

/// Working memory, which is reused from one pass to the next.
#[derive(Default)]
pub(super) struct Smoother {
    /// For each point: [`HEAD`] numbers, the gain, and some rows of the covariance, each with its entry of the state.
    records: Vec<Lanes>,
}

/// The innovation over its variance, one over that variance, the step to the next point, and the noise's variance.
const HEAD: usize = 4;

impl Smoother {
    /// Up to [`LANES`] models of one [kind](Variances::kind), on as many points each.
    pub fn run<'a>(&mut self, jobs: impl Iterator<Item = (Input<'a>, &'a mut SmootherPass)>, with_curve: bool) {
        checkpoint();
        let (inputs, mut passes): (Vec<Input>, Vec<&mut SmootherPass>) = jobs.unzip();
        let Some(count) = inputs.first().map(|input| input.x.len()) else { return };
        for pass in &mut passes {
            pass.points.resize(count, Smoothed::default());
            pass.curve.resize(if with_curve { count } else { 0 }, Posterior::default());
        }
        let inputs = std::array::from_fn(|lane| inputs[lane.min(inputs.len() - 1)]);
        pulp::Arch::new().dispatch(Run { inputs, passes: &mut passes, records: &mut self.records, with_curve });
    }
}

/// Spare lanes repeat the last input, and have no pass.
struct Run<'a, 'b> {
    inputs: [Input<'a>; LANES],
    passes: &'b mut [&'a mut SmootherPass],
    records: &'b mut Vec<Lanes>,
    with_curve: bool,
}

impl pulp::WithSimd for Run<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        match self.inputs[0].model.kind() {
            (1, false) => self.both_ways::<1, 1>(),
            (2, false) => self.both_ways::<2, 2>(),
            (_, false) => self.both_ways::<3, 3>(),
            (1, true) => self.both_ways::<1, 2>(),
            (2, true) => self.both_ways::<2, 3>(),
            (_, true) => self.both_ways::<3, 4>(),
        }
    }
}

impl<'a> Run<'a, '_> {
    /// `K` is the order, and `D` the size of the state.
    #[inline(always)]
    fn both_ways<const K: usize, const D: usize>(mut self) {
        let rows = D - K + if self.with_curve { K.min(2) } else { 0 };
        self.filter::<K, D>(HEAD + D + rows * (D + 1));
        self.smooth::<K, D>(HEAD + D + rows * (D + 1));
    }

    fn ar1(&self, part: fn(Ar1) -> f64) -> Lanes {
        Lanes(self.inputs.map(|input| part(input.model.ar1.unwrap_or(NO_AR1))))
    }

    fn column(&self, of: fn(Input<'a>) -> &'a [f64]) -> [&'a [f64]; LANES] {
        self.inputs.map(of)
    }

    #[inline(always)]
    fn filter<const K: usize, const D: usize>(&mut self, record: usize) {
        let (correlation, innovation_variance) = (self.ar1(|own| own.correlation), self.ar1(|own| own.innovation));
        let (x, y, noise) = (self.column(|own| own.x), self.column(|own| own.y), self.column(|own| &own.model.noise));
        let (roughness, jumps) = (self.column(|own| &own.model.roughness), self.column(|own| &own.model.jumps));
        let (kinks, count) = (self.column(|own| &own.model.kinks), x[0].len());
        let (mut state, mut covariance) = ([Lanes::ZERO; D], prior::<D>(&self.inputs, 0));
        let (mut squares, mut logs, mut product) = (Lanes::ZERO, Lanes::ZERO, Lanes::ONE);
        self.records.resize(count * record, Lanes::ZERO);
        for (t, kept) in self.records.chunks_exact_mut(record).enumerate() {
            let (mut shared, noise) = ([Lanes::ZERO; D], across(noise, t));
            for i in 0..D {
                shared[i] = observed::<K, D>(&covariance[i]);
            }
            let (innovation, variance) = (across(y, t) - observed::<K, D>(&state), observed::<K, D>(&shared) + noise);
            let precision = Lanes::ONE / variance;
            (squares, product) = (squares + innovation * innovation * precision, product * Lanes::ZERO.max(variance));
            if t % 8 == 7 {
                (logs, product) = (logs + product.map(f64::ln), Lanes::ONE);
            }
            for i in 0..D {
                let gain = shared[i] * precision;
                (state[i], kept[HEAD + i]) = (state[i] + gain * innovation, gain);
                for j in i..D {
                    covariance[i][j] = covariance[i][j] - gain * shared[j];
                    covariance[j][i] = covariance[i][j];
                }
            }
            let d = across(x, (t + 1).min(count - 1)) - across(x, t);
            kept[..HEAD].copy_from_slice(&[innovation * precision, precision, d, noise]);
            // The ar1's row comes first, and then those of the value and the slope.
            for row in 0..D {
                if let Some(kept) =
                    kept.get_mut(HEAD + D + (row + D - K) % D * (D + 1)..).and_then(|rest| rest.get_mut(..=D))
                {
                    kept[..D].copy_from_slice(&covariance[row]);
                    kept[D] = state[row];
                }
            }
            if t + 1 == count {
                break;
            }

            advance::<K, D>(&mut state, d, correlation);
            for row in &mut covariance {
                advance::<K, D>(row, d, correlation);
            }
            covariance = transposed(&covariance);
            for row in &mut covariance {
                advance::<K, D>(row, d, correlation);
            }
            let (gained, kink, roughness, kinks) =
                (motion(d), [d * 0.5, Lanes::ONE], across(roughness, t), across(kinks, t));
            for i in 0..K {
                for j in 0..K {
                    covariance[i][j] += roughness * gained[3 - K + i][3 - K + j];
                    if K > 1 && i < 2 && j < 2 {
                        covariance[i][j] += kinks * kink[i] * kink[j];
                    }
                }
            }
            covariance[0][0] += across(jumps, t);
            if D > K {
                covariance[D - 1][D - 1] += innovation_variance;
            }
            let (spread, unknown) = (covariance[0][0], Lanes::all(UNKNOWN));
            if spread.any_above(unknown) {
                let fresh = prior::<D>(&self.inputs, t + 1);
                for i in 0..D {
                    state[i] = spread.if_above(unknown, Lanes::ZERO, state[i]);
                    for j in 0..D {
                        covariance[i][j] = spread.if_above(unknown, fresh[i][j], covariance[i][j]);
                    }
                }
                // A negative precision marks the restart for the backward pass.
                kept[1] = spread.if_above(unknown, -precision, precision);
            }
        }
        for (pass, likelihood) in self.passes.iter_mut().zip(((squares + logs + product.map(f64::ln)) * -0.5).0) {
            pass.likelihood = likelihood;
        }
    }

    #[inline(always)]
    fn smooth<const K: usize, const D: usize>(&mut self, record: usize) {
        let correlation = self.ar1(|own| own.correlation);
        // Durbin and Koopman's r and N.
        let (mut score, mut information) = ([Lanes::ZERO; D], [[Lanes::ZERO; D]; D]);
        let (mut innovation, mut on_correlation) = ([Lanes::ZERO; 2], Lanes::ZERO);
        for (t, kept) in self.records.chunks_exact(record).enumerate().rev() {
            let (weighed, precision, d, noise) = (kept[0], kept[1], kept[2], kept[3]);
            let (gain, rows) = kept[HEAD..].split_at(D);
            if Lanes::ZERO.any_above(precision) {
                for i in 0..D {
                    score[i] = Lanes::ZERO.if_above(precision, Lanes::ZERO, score[i]);
                    for j in 0..D {
                        information[i][j] = Lanes::ZERO.if_above(precision, Lanes::ZERO, information[i][j]);
                    }
                }
            }
            // Each score is a pair: observed, and expected.
            let (gained, mut roughness, mut kink) = (motion(d), [Lanes::ZERO; 2], [Lanes::ZERO; 2]);
            for i in 0..K {
                for j in i..K {
                    let weight = gained[3 - K + i][3 - K + j] * if i == j { 1.0 } else { 2.0 };
                    roughness =
                        [roughness[0] + weight * score[i] * score[j], roughness[1] + weight * information[i][j]];
                }
            }
            let (jump, on_ar1) = ([score[0] * score[0], information[0][0]], score[D - 1]);
            if K > 1 {
                let (half, slope) = (d * 0.5, 1 % D);
                let (observed, cross) = (half * score[0] + score[slope], d * information[0][slope]);
                kink = [observed * observed, half * half * information[0][0] + cross + information[slope][slope]];
            }
            if D > K {
                innovation = [innovation[0] + on_ar1 * on_ar1, innovation[1] + information[D - 1][D - 1]];
            }
            retreat::<K, D>(&mut score, d, correlation);
            for row in &mut information {
                retreat::<K, D>(row, d, correlation);
            }
            if D > K {
                on_correlation += on_ar1 * (rows[D] + dot(&score, rows)) - dot(&information[D - 1], rows);
            }
            information = transposed(&information);
            for row in &mut information {
                retreat::<K, D>(row, d, correlation);
            }

            if self.with_curve {
                let on_value = &rows[(D - K) * (D + 1)..];
                let (value, on_slope) = (on_value[D] + dot(&score, on_value), &on_value[D + 1..]);
                let slope = if K > 1 { on_slope[D] + dot(&score, on_slope) } else { Lanes::ZERO };
                let variance = Lanes::ZERO.max(on_value[0] - dot(&times(&information, on_value), on_value));
                for (lane, pass) in (0..LANES).zip(&mut *self.passes) {
                    pass.curve[t] =
                        Posterior { value: value.0[lane], slope: slope.0[lane], variance: variance.0[lane] };
                }
            }
            let on_gain = times(&information, gain);
            let (miss, precision) = (weighed - dot(&score, gain), precision.map(f64::abs) + dot(&on_gain, gain));
            let total = Lanes::ONE / precision;
            // `black_box` keeps these as whole vectors. If the compiler saw that they are split into lanes next, it
            // would compute them lane by lane.
            let found = [roughness, jump, kink, [miss * total, Lanes::ZERO.max(total - noise)]];
            let [roughness, jump, kink, [residual, variance]] = std::hint::black_box(&found);
            for (lane, pass) in (0..LANES).zip(&mut *self.passes) {
                pass.points[t] = Smoothed {
                    roughness: score_in(roughness, lane),
                    jump: score_in(jump, lane),
                    kink: score_in(kink, lane),
                    residual: residual.0[lane],
                    variance: variance.0[lane],
                };
            }
            for i in 0..D {
                for j in i..D {
                    let (sees_row, sees_column) = (i == 0 || i == K, j == 0 || j == K);
                    let mut entry = if sees_row { information[i][j] - on_gain[j] } else { information[i][j] };
                    entry = if sees_column { entry - on_gain[i] } else { entry };
                    entry = if sees_row && sees_column { entry + precision } else { entry };
                    (information[i][j], information[j][i]) = (entry, entry);
                }
                if i == 0 || i == K {
                    score[i] += miss;
                }
            }
        }
        for (lane, pass) in self.passes.iter_mut().enumerate() {
            (pass.innovation, pass.on_correlation) = (score_in(&innovation, lane), on_correlation.0[lane]);
        }
    }
}

/// The covariance of a state of which nothing is known, at point `t`.
#[inline(never)]
fn prior<const D: usize>(inputs: &[Input; LANES], t: usize) -> [[Lanes; D]; D] {
    let variance = |Input { x, model, .. }: Input, i: usize| {
        let span = (x[x.len() - 1] - x[0]).max(1.0);
        let reach = (model.roughness[t] / model.noise[t]).powf(1.0 / model.order as f64).min(1.0);
        match i < model.order {
            true => PRIOR[i] / span.powi(2 * i as i32) + ROUGH_START * model.noise[t].min(1.0) * reach.powi(i as i32),
            false => model.ar1.unwrap_or(NO_AR1).variance(),
        }
    };
    let mut covariance = [[Lanes::ZERO; D]; D];
    (0..D).for_each(|i| covariance[i][i] = Lanes(inputs.map(|input| variance(input, i))));
    covariance
}

#[inline(always)]
fn across([a, b, c, d]: [&[f64]; LANES], t: usize) -> Lanes {
    Lanes([a[t], b[t], c[t], d[t]])
}

#[inline(always)]
fn score_in([observed, expected]: &[Lanes; 2], lane: usize) -> Score {
    Score { observed: observed.0[lane], expected: expected.0[lane] }
}
