//! The one pass over the samples that a step of the quick solve takes, in vector lanes.

use super::conjugate::Conjugate;
use crate::numeric::lanes::{LANES, Lanes};
use crate::solver::Problem;
use crate::solver::banded::Band;

/// A slope that is predicted beyond the loss's range is put at the end of that range, and then moved back towards its
/// last value by this fraction.
const STEP_BACK: f64 = 0.01;

/// Up to four samples of one interval.
#[derive(Clone, Copy, Default)]
pub(super) struct Quad {
    position: Lanes,
    target: Lanes,
    weight: Lanes,
    slope: Lanes,
    curvature: Lanes,
    /// The slope that the last step predicted, and the one that the curvature is a secant to.
    predicted: Lanes,
    anchor: Lanes,
    count: usize,
}

impl Quad {
    pub fn all(problem: &Problem) -> Vec<Self> {
        let of_interval = |interval: usize| {
            let own = problem.samples_in(interval);
            own.clone().step_by(LANES).map(move |start| {
                let (count, load) = ((own.end - start).min(LANES), |all: &[f64]| Lanes::load(&all[start..own.end]));
                let weight = Lanes::shares(count) * problem.weights.as_deref().map_or(Lanes::ONE, load);
                Self {
                    position: load(&problem.positions),
                    target: load(&problem.targets),
                    weight,
                    count,
                    ..Self::default()
                }
            })
        };
        (0..problem.intervals()).flat_map(of_interval).collect()
    }

    /// For each sample.
    pub fn predicted(all: &[Self]) -> impl Iterator<Item = f64> {
        all.iter().flat_map(|quad| quad.predicted.0.into_iter().take(quad.count))
    }
}

pub(super) struct Totals {
    pub hessian: Band,
    pub gradient: Vec<f64>,
    /// Of the predicted slopes.
    pub dual_residual: Vec<f64>,
    pub lagrangian: f64,
    /// About twice the error's excess over the Lagrangian.
    pub excess: f64,
    /// `Σ w·|r|`, and `Σ w·|slope·value|`.
    pub sizes: f64,
    pub terms: f64,
}

pub(super) struct SamplePass<'a, D> {
    pub problem: &'a Problem<'a>,
    pub derivative: &'a D,
    pub table: &'a Conjugate,
    pub quads: &'a mut [Quad],
    pub point: &'a [f64],
    /// The last step, which predicts the slopes. The first pass takes a share of each true one instead.
    pub change: &'a [f64],
    pub first_share: Option<f64>,
    pub least_curvature: f64,
}

/// A sum over the Hermite basis of an interval of width `h`, from that over the powers of the position.
#[inline(always)]
fn on_basis(h: f64, [one, s, square, cube]: [f64; 4]) -> [f64; 4] {
    let (rise, sag) = (3.0 * square - 2.0 * cube, cube - square);
    [one - rise, h * (s - square + sag), rise, h * sag]
}

/// `Σ term·position^k` for each k below `N`.
#[inline(always)]
fn moments<const N: usize>(quads: &[Quad], term: impl Fn(&Quad) -> Lanes) -> [f64; N] {
    let (mut sums, mut totals) = ([Lanes::ZERO; N], [0.0; N]);
    for quad in quads {
        let mut term = quad.weight * term(quad);
        for sum in &mut sums {
            *sum += term;
            term = term * quad.position;
        }
    }
    for k in 0..N {
        totals[k] = sums[k].sum();
    }
    totals
}

impl<D: Fn(f64) -> f64> pulp::WithSimd for SamplePass<'_, D> {
    type Output = Totals;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Totals {
        let Self { problem, table, mut quads, .. } = self;
        let (mut hessian, mut gradient) = (Band::zero(problem.unknowns()), Band::vector(problem.unknowns()));
        let (mut dual_residual, [mut lagrangian, mut excess, mut sizes, mut terms]) =
            (gradient.clone(), [Lanes::ZERO; 4]);
        let (least, most) = (Lanes::all(table.least_slope), Lanes::all(table.most_slope));
        for interval in 0..problem.intervals() {
            let (piece, motion) = (problem.piece(interval, self.point), problem.piece(interval, self.change));
            let own;
            (own, quads) = quads.split_at_mut(problem.samples_in(interval).len().div_ceil(LANES));
            for quad in own.iter_mut() {
                let wanted = quad.slope - quad.curvature * quad.position.under(&motion);
                quad.slope = (quad.target - quad.position.under(&piece)).map(self.derivative);
                let wanted = if let Some(share) = self.first_share { quad.slope * share } else { wanted };
                let raised = least.max(wanted);
                quad.predicted = most.if_above(raised, raised, most);
                let short = quad.predicted + (quad.anchor - quad.predicted) * STEP_BACK;
                quad.anchor = (wanted - quad.predicted).map(f64::abs).if_above(Lanes::ZERO, short, quad.predicted);
            }
            for quad in own.iter_mut() {
                let [mut at, mut intercept, mut width, mut compliance] = [Lanes::ZERO; 4];
                for (lane, slope) in quad.predicted.0.into_iter().enumerate() {
                    let cell = table.cell(slope);
                    (at.0[lane], intercept.0[lane]) = cell.line(slope);
                    (width.0[lane], compliance.0[lane]) = (cell.width, cell.compliance);
                }
                let value = quad.position.under(&piece);
                let (residual, apart) = (quad.target - value, (quad.target - value - at).map(f64::abs));
                let rise = apart.if_above(width, (quad.slope - quad.anchor).map(f64::abs), Lanes::ONE);
                quad.curvature = Lanes::all(self.least_curvature).max(rise / apart.if_above(width, apart, compliance));
                lagrangian += quad.weight * (intercept + quad.predicted * residual);
                excess += quad.weight * (quad.slope - quad.predicted).map(f64::abs) * apart;
                sizes += quad.weight * residual.map(f64::abs);
                terms += quad.weight * (quad.predicted * value).map(f64::abs);
            }
            let (h, m) = (problem.width(interval), moments::<7>(own, |quad| quad.curvature));
            let half = [0, 1, 2, 3].map(|k| on_basis(h, [m[k], m[k + 1], m[k + 2], m[k + 3]]));
            hessian.add_block(2 * interval, &[0, 1, 2, 3].map(|i| on_basis(h, half.map(|row| row[i]))));
            let on_slope = on_basis(h, moments(own, |quad| quad.slope));
            let on_predicted = on_basis(h, moments(own, |quad| quad.predicted));
            for k in 0..4 {
                gradient[2 * interval + k] -= on_slope[k];
                dual_residual[2 * interval + k] += on_predicted[k];
            }
        }
        let [lagrangian, excess, sizes, terms] = [lagrangian, excess, sizes, terms].map(Lanes::sum);
        Totals { hessian, gradient, dual_residual, lagrangian, excess, sizes, terms }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::cubic::hermite_weights;
    use crate::solver::newton::Tangent;

    #[test]
    fn the_gradient_of_squares_at_zero_is_that_of_the_normal_equations() {
        let (problem, zero) = (Problem::quartic(), Band::vector(4));
        let table = Conjugate::new(|at| Tangent { at, loss: at * at, slope: 2.0 * at }, 1e3, 1e-4, 1.0).unwrap();
        let totals = pulp::Arch::new().dispatch(SamplePass {
            problem: &problem,
            derivative: &|r: f64| 2.0 * r,
            table: &table,
            quads: &mut Quad::all(&problem),
            point: &zero,
            change: &zero,
            first_share: Some(0.0),
            least_curvature: 1e-9,
        });
        for k in 0..4 {
            let term = |(&position, &target): (&f64, &f64)| target * hermite_weights(problem.width(0), position)[k];
            let expected = -2.0 * problem.positions.iter().zip(problem.targets.iter()).map(term).sum::<f64>();
            assert!((totals.gradient[k] - expected).abs() <= 1e-12 * (1.0 + expected.abs()), "{k}");
        }
        assert_eq!(totals.sizes, problem.targets.iter().map(|target| target.abs()).sum::<f64>());
    }
}
