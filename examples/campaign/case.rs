//! One awkward problem, grown from a seed.

use l1spline::{
    Approximator, Discrete, Fit, FiveKnots, Global, Hermite, Huber, Interpolants, L1, L2, Lp, Minimax, Norm, Quantile,
    Result, Shaped, Sliding, Space, Window,
};

use super::random::Random;

/// The solves that a search may spend on up to eight knots, and on more. A bound must hold wherever it stops.
const BUDGETS: (u64, u64) = (200, 12);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Loss {
    L1,
    L2,
    Minimax,
    Quantile(f64),
    Huber(f64),
    Lp(f64),
    /// A user's own: the pinball loss of this quantile, and one that is zero up to this residual.
    OwnPinball(f64),
    OwnInsensitive(f64),
}

/// Stated as a user would. A trace of `curve`, too slight to change any error, sends it to the general solver.
struct Kinked {
    above: f64,
    below: f64,
    dead: f64,
    curve: f64,
}

impl Norm for Kinked {
    fn loss(&self, residual: f64) -> f64 {
        self.slope(residual) * (residual - self.dead.copysign(residual))
            + self.curve * residual.abs() * (residual.abs() / (1.0 + residual.abs()))
    }

    fn derivative(&self, residual: f64) -> f64 {
        self.slope(residual) + (self.curve * (1.0 - (1.0 + residual.abs()).powi(-2))).copysign(residual)
    }
}

impl Kinked {
    fn slope(&self, residual: f64) -> f64 {
        self.above * f64::from(residual > self.dead) - self.below * f64::from(residual < -self.dead)
    }
}

pub struct ThreeHalves;

impl Norm for ThreeHalves {
    fn loss(&self, residual: f64) -> f64 {
        residual.abs() * residual.abs().sqrt()
    }

    fn derivative(&self, residual: f64) -> f64 {
        (1.5 * residual.abs().sqrt()).copysign(residual)
    }
}

impl Loss {
    pub fn norm(self) -> Result<Box<dyn Norm>> {
        Ok(match self {
            Self::L1 => Box::new(L1),
            Self::L2 => Box::new(L2),
            Self::Minimax => Box::new(Minimax),
            Self::Quantile(tau) => Box::new(Quantile::new(tau)?),
            Self::Huber(delta) => Box::new(Huber::new(delta)?),
            Self::Lp(p) => Box::new(Lp::new(p)?),
            Self::OwnPinball(tau) => {
                Box::new(Kinked { above: 2.0 * tau, below: 2.0 - 2.0 * tau, dead: 0.0, curve: 1e-13 })
            }
            Self::OwnInsensitive(dead) => Box::new(Kinked { above: 1.0, below: 1.0, dead, curve: 0.0 }),
        })
    }

    /// The same error through another solver, if there is one.
    pub fn twin(self) -> Option<Self> {
        match self {
            Self::L1 => Some(Self::OwnPinball(0.5)),
            Self::L2 => Some(Self::Lp(2.0)),
            Self::Quantile(tau) => Some(Self::OwnPinball(tau)),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Hermite,
    Natural,
    L1Interpolants,
    OpenL1Interpolants,
    /// The interpolants of the norm `|r|^1.5`.
    PowerInterpolants,
    FiveKnots,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Shape {
    /// The sign that the slope and the curvature must have, or zero.
    pub slope: f64,
    pub curvature: f64,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    /// Place, order of derivative, and value.
    pub pins: Vec<(f64, usize, f64)>,
}

#[derive(Debug, Clone)]
pub struct Case {
    pub knots: Vec<f64>,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub weights: Vec<f64>,
    pub loss: Loss,
    pub kind: Kind,
    pub shape: Shape,
    pub window: Option<Sliding>,
    pub is_periodic: bool,
    /// The size of the signal.
    pub unit: f64,
}

fn pick<T: Copy>(random: &mut Random, options: &[T]) -> T {
    options[random.uniform(0.0, options.len() as f64) as usize]
}

fn chance(random: &mut Random, probability: f64) -> bool {
    random.uniform(0.0, 1.0) < probability
}

fn places(random: &mut Random, knots: &[f64]) -> Vec<f64> {
    let (last, per_knot) = (knots[knots.len() - 1], pick(random, &[0.5, 1.0, 1.5, 2.0, 3.0, 8.0]));
    let count = 2 + (per_knot * random.uniform(0.6, 1.4) * knots.len() as f64) as usize;
    let mut x: Vec<f64> = (0..count).map(|_| random.uniform(0.0, last)).collect();
    match pick(random, &["scattered", "clustered", "clustered", "tied", "on knots", "gap"]) {
        "clustered" => {
            let (size, width) = (pick(random, &[2, 3, 4, 7]), 10f64.powf(random.uniform(-5.0, -1.0)));
            (0..count).for_each(|index| x[index] = x[index / size * size] + random.normal(width));
        }
        "tied" => x.iter_mut().for_each(|x| *x = (2.0 * *x).round() / 2.0),
        "on knots" => x.iter_mut().step_by(2).for_each(|x| *x = pick(random, knots)),
        "gap" => x.iter_mut().for_each(|x| *x = 0.5 * *x + 0.5 * last * f64::from(*x > 0.4 * last)),
        _ => {}
    }
    x.iter_mut().for_each(|x| *x = x.clamp(0.0, last));
    if chance(random, 0.5) || x.iter().all(|&other| other == x[0]) {
        x.extend([0.0, last]);
    }
    x
}

impl Case {
    /// It has no pins yet: those come from a spline that is known to meet the rest of the shape.
    pub fn new(random: &mut Random) -> Self {
        let counts: &[usize] =
            if chance(random, 0.02) { &[10, 15, 18] } else { &[2, 2, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 6, 6, 7, 8] };
        let (count, unevenness) = (pick(random, counts), pick(random, &[0.0, 0.3, 1.0]));
        let knots: Vec<f64> =
            std::iter::successors(Some(0.0), |x| Some(x + random.normal(unevenness).exp())).take(count).collect();
        let (x, unit) = (places(random, &knots), pick(random, &[1.0, 1.0, 1e-6, 1e5]));
        let (jump, noise, is_rounded) =
            (random.uniform(0.0, knots[count - 1]), pick(random, &[0.0, 0.01, 0.3, 1.0]), chance(random, 0.2));
        let mut y: Vec<f64> = x
            .iter()
            .map(|&x| x.sin() + 2.0 * f64::from(x > jump) + random.normal(noise) + random.sometimes(0.02, 5.0))
            .collect();
        if chance(random, 0.2) {
            y[random.uniform(0.0, x.len() as f64) as usize] = pick(random, &[30.0, -1e3, 1e7, -1e12]);
        }
        let level = pick(random, &[0.0, 0.0, 1e3]);
        y.iter_mut().for_each(|y| *y = unit * (level + if is_rounded { y.round() } else { *y }));
        let spread = pick(random, &[0.0, 0.0, 1.0, 3.0]);
        let weights = x.iter().map(|_| random.normal(spread).exp()).collect();

        let tau = pick(random, &[0.02, 0.3, 0.9]);
        let others = [Loss::Huber(0.2 * unit), Loss::Lp(1.5), Loss::Lp(4.0), Loss::OwnInsensitive(0.1 * unit)];
        let other = pick(random, &others);
        let loss = pick(random, &[Loss::L1, Loss::L1, Loss::L2, Loss::Minimax, Loss::Quantile(tau), other, other]);
        let mut shape = Shape::default();
        if chance(random, 0.45) {
            (shape.slope, shape.curvature) = (pick(random, &[0.0, 1.0, -1.0]), pick(random, &[0.0, 0.0, 1.0, -1.0]));
            let (low, room) =
                (unit * (level + pick(random, &[-0.5, 0.0, 1.0, 1e8])), unit * pick(random, &[0.0, 0.5, 2.0, 1e6]));
            (shape.lower, shape.upper) =
                (chance(random, 0.35).then_some(low), chance(random, 0.25).then_some(low + room));
        }
        let sliding = pick(
            random,
            &[Sliding::SFL7_3, Sliding::SFL7_3, Sliding::SFL3, Sliding::SFL5, Sliding::SFL7, Sliding::SFL5_3],
        );
        let (kind, window) = (
            pick(random, &[Kind::Hermite, Kind::Natural, Kind::L1Interpolants]),
            chance(random, 0.3).then_some(sliding),
        );
        Self { knots, x, y, weights, loss, kind, shape, window, is_periodic: false, unit }
    }

    /// The same problem with x reversed. A line of this slope is added, unless the shape would notice.
    pub fn mirrored(&self, slope: f64) -> (Self, f64) {
        let Shape { lower, upper, .. } = self.shape;
        let slope = if self.shape.slope == 0.0 && lower.or(upper).is_none() { slope } else { 0.0 };
        let mirror = |&(x, order, value): &(f64, usize, f64)| {
            (-x, order, if order == 0 { value - slope * x } else { slope - value })
        };
        let shape =
            Shape { slope: -self.shape.slope, pins: self.shape.pins.iter().map(mirror).collect(), ..self.shape };
        let (knots, x) = (self.knots.iter().rev().map(|x| -x).collect(), self.x.iter().map(|x| -x).collect());
        let y = self.x.iter().zip(&self.y).map(|(x, y)| y - slope * x).collect();
        (Self { knots, x, y, shape, ..self.clone() }, slope)
    }

    pub fn space(&self) -> impl Space + use<> {
        let inner: Box<dyn Space> = match self.kind {
            Kind::Hermite => Box::new(Hermite),
            Kind::Natural => Box::new(Interpolants(L2)),
            Kind::L1Interpolants => Box::new(Interpolants(L1)),
            Kind::OpenL1Interpolants => Box::new(Interpolants(L1).with_open_ends()),
            Kind::PowerInterpolants => Box::new(Interpolants(ThreeHalves)),
            Kind::FiveKnots => Box::new(FiveKnots),
        };
        let Shape { slope, curvature, lower, upper, ref pins } = self.shape;
        let space =
            Shaped::new(inner).at_least(lower.unwrap_or(f64::NEG_INFINITY)).at_most(upper.unwrap_or(f64::INFINITY));
        let signs = [
            (slope, Shaped::increasing as fn(_) -> _),
            (-slope, Shaped::decreasing),
            (curvature, Shaped::convex),
            (-curvature, Shaped::concave),
        ];
        let space = signs.into_iter().filter(|(sign, _)| *sign > 0.0).fold(space, |space, (_, require)| require(space));
        pins.iter().fold(
            space,
            |space, &(x, order, value)| {
                if order == 0 { space.with_value(x, value) } else { space.with_slope(x, value) }
            },
        )
    }

    pub fn fit(&self) -> Result<Fit> {
        let window: &dyn Window = self.window.as_ref().map_or(&Global, |sliding| sliding);
        let data = match self.weights.iter().all(|&weight| weight == 1.0) {
            true => Discrete::new(&self.x, &self.y)?,
            false => Discrete::weighted(&self.x, &self.y, &self.weights)?,
        };
        let data =
            if self.is_periodic { data.with_period(self.knots[self.knots.len() - 1] - self.knots[0])? } else { data };
        let budget = if self.knots.len() <= 8 { BUDGETS.0 } else { BUDGETS.1 };
        Approximator::new(self.loss.norm()?, self.space(), window).with_budget(budget).fit(&self.knots, &data)
    }
}
