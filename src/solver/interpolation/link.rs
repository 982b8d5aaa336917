//! One interval's bending in an interior-point method: its pair of multipliers must stay within the lens.

pub(in crate::solver) const SIDES: [f64; 2] = [1.0, -1.0];

/// The slack to the lens's upper and lower arc, and the dual variable of each.
#[derive(Clone, Copy)]
pub(in crate::solver) struct Link {
    pub slack: [f64; 2],
    pub dual: [f64; 2],
    /// Of its barrier.
    pub weight: f64,
}

/// A link's Newton equations at one iterate.
#[derive(Clone, Copy, Default)]
pub(in crate::solver) struct Equations {
    /// Three times the mean multiplier. The arcs' normals are `(lean ∓ 1, lean ± 1)`.
    lean: f64,
    inverse_slack: [f64; 2],
    /// The slack after a step that leaves the multipliers alone, and the product of slack and dual to aim for.
    pub room: [f64; 2],
    pub aim: [f64; 2],
}

/// How far the left slope lies under the chord and the right slope over it, for these dual variables.
#[inline(always)]
pub(in crate::solver) fn offsets(lean: f64, [upper, lower]: [f64; 2]) -> (f64, f64) {
    let (mean, spread) = (lean * (upper + lower), upper - lower);
    (mean - spread, mean + spread)
}

impl Link {
    /// The equations at these multipliers; the matrix of how the two offsets change with them, as its left,
    /// off-diagonal and right entry; and its determinant.
    #[inline(always)]
    pub fn linearised(&self, left: f64, right: f64) -> (Equations, [f64; 3], f64) {
        let (lean, inverse_slack) = (1.5 * (left + right), self.slack.map(|slack| 1.0 / slack));
        let [upper, lower] = [self.dual[0] * inverse_slack[0], self.dual[1] * inverse_slack[1]];
        let (bow, less, more) = (1.5 * (self.dual[0] + self.dual[1]), lean - 1.0, lean + 1.0);
        let matrix = [
            bow + upper * less * less + lower * more * more,
            bow + (upper + lower) * less * more,
            bow + upper * more * more + lower * less * less,
        ];
        let room = SIDES.map(|side| 3.0 - lean * lean / 3.0 - side * (right - left));
        // The determinant is written without a subtraction.
        let determinant = 16.0 * upper * lower * lean * lean + 4.0 * bow * (upper + lower);
        (Equations { lean, inverse_slack, room, aim: [0.0; 2] }, matrix, determinant)
    }
}

impl Equations {
    /// The offsets after a step that leaves the multipliers alone.
    #[inline(always)]
    pub fn offsets(&self, link: &Link) -> (f64, f64) {
        let dual = |k: usize| (self.aim[k] - link.dual[k] * (self.room[k] - link.slack[k])) * self.inverse_slack[k];
        offsets(self.lean, [dual(0), dual(1)])
    }

    /// The changes of slack and dual when the multipliers change by `left` and `right`.
    #[inline(always)]
    pub fn changes(&self, link: &Link, left: f64, right: f64) -> ([f64; 2], [f64; 2]) {
        let slack: [f64; 2] =
            std::array::from_fn(|k| self.room[k] - self.lean * (left + right) - SIDES[k] * (right - left));
        let dual: [f64; 2] =
            std::array::from_fn(|k| (self.aim[k] - link.dual[k] * (slack[k] - link.slack[k])) * self.inverse_slack[k]);
        (std::array::from_fn(|k| slack[k] - link.slack[k]), std::array::from_fn(|k| dual[k] - link.dual[k]))
    }

    /// The reciprocal of the longest such step that keeps the slacks and duals positive.
    #[inline(always)]
    pub fn inverse_step(&self, link: &Link, left: f64, right: f64) -> f64 {
        let ((slack, dual), larger) = (self.changes(link, left, right), |a: f64, b: f64| if a > b { a } else { b });
        let [upper, lower]: [f64; 2] =
            std::array::from_fn(|k| larger(-slack[k] * self.inverse_slack[k], -dual[k] / link.dual[k]));
        larger(upper, lower)
    }

    /// Takes in a predictor's second-order terms, and returns the mean product of slack and dual that it could reach.
    ///
    /// That uses this link's own longest step, and not the chain's, so that one hard link does not slow all the others.
    #[inline(always)]
    pub fn predict(&mut self, link: &Link, left: f64, right: f64) -> f64 {
        let ((slack, dual), length) =
            (self.changes(link, left, right), 1.0 / self.inverse_step(link, left, right).max(1.0));
        let product = |k: usize| (link.slack[k] + length * slack[k]) * (link.dual[k] + length * dual[k]);
        self.aim = std::array::from_fn(|k| -length * slack[k] * dual[k]);
        self.room = self.room.map(|room| room - length * 0.75 * (left + right).powi(2));
        0.5 * (product(0) + product(1))
    }

    #[inline(always)]
    pub fn advance(&self, link: &mut Link, (left, right): (f64, f64), length: f64) {
        let (slack, dual) = self.changes(link, left, right);
        link.slack = std::array::from_fn(|k| link.slack[k] + length * slack[k]);
        link.dual = std::array::from_fn(|k| link.dual[k] + length * dual[k]);
    }
}
