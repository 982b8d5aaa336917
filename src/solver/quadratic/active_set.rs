//! Goldfarb and Idnani's dual method: the nearest point that meets some rows, which enter one at a time.
//!
//! It works where the Hessian is the identity, so it loses half as many digits to empty intervals as a method that
//! adds constraints into that matrix.
//!
//! Reference: Goldfarb and Idnani, "A numerically stable dual method for solving strictly convex quadratic programs"
//! (1983).

/// A row depends on the active rows if orthogonalising it leaves no more than this fraction of its length.
const DEPENDENCE_TOLERANCE: f64 = 1e-13;
/// A row that keeps less than this fraction of its squared length has lost digits, and is orthogonalised again.
const REORTHOGONALISE_BELOW: f64 = 0.1;

/// An active row, under the caller's name for it.
#[derive(Clone, Copy)]
pub(in crate::solver) struct Held<Name> {
    pub name: Name,
    pub multiplier: f64,
    is_equality: bool,
}

pub(in crate::solver) struct ActiveSet<Name> {
    size: usize,
    pub held: Vec<Held<Name>>,
    /// For each active row, and then the entering one: the unit vector that it adds to those before it, and its parts
    /// along them all.
    units: Vec<f64>,
    parts: Vec<f64>,
    rates: Vec<f64>,
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (pairs, others) = (a.as_chunks::<2>().0, b.as_chunks::<2>().0);
    let sums = pairs.iter().zip(others).fold([0.0; 2], |sums, (a, b)| [sums[0] + a[0] * b[0], sums[1] + a[1] * b[1]]);
    sums[0] + sums[1]
}

impl<Name: Copy> ActiveSet<Name> {
    /// The `size` of the vectors must be even.
    pub fn new(size: usize) -> Self {
        let square = vec![0.0; (size + 1) * (size + 1)];
        Self { size, held: Vec::with_capacity(size), units: square.clone(), parts: square, rates: vec![0.0; size + 1] }
    }

    /// Moves the point until `row·point` has risen by `shortfall`, and holds it there. Rows that then stop binding
    /// leave. Adds the move to `moved`. `None` if the row contradicts the others.
    pub fn enter(
        &mut self,
        name: Name,
        row: &[f64],
        mut shortfall: f64,
        is_equality: bool,
        moved: &mut [f64],
    ) -> Option<()> {
        let (size, square, mut multiplier) = (self.size, dot(row, row), 0.0);
        loop {
            let count = self.held.len();
            let length = self.orthogonalise(row, square);
            // How fast each active multiplier falls as the entering one rises.
            self.rates[..count].copy_from_slice(&self.parts[count * (size + 1)..][..count]);
            let mut leaving = (f64::INFINITY, 0);
            for (index, held) in self.held.iter().enumerate().rev() {
                let parts = &self.parts[index * (size + 1)..][..=index];
                let rate = self.rates[index] / parts[index];
                self.rates[..index].iter_mut().zip(parts).for_each(|(earlier, part)| *earlier -= rate * part);
                self.rates[index] = rate;
                if rate > 0.0 && !held.is_equality && held.multiplier.max(0.0) < leaving.0 * rate {
                    leaving = (held.multiplier.max(0.0) / rate, index);
                }
            }
            let is_independent = count < size && length * length > DEPENDENCE_TOLERANCE * DEPENDENCE_TOLERANCE * square;
            let full = if is_independent { shortfall.max(0.0) / (length * length) } else { f64::INFINITY };
            let step = Some(leaving.0.min(full)).filter(|step| step.is_finite())?;
            if is_independent {
                moved
                    .iter_mut()
                    .zip(&self.units[count * size..][..size])
                    .for_each(|(entry, by)| *entry += step * length * by);
                shortfall -= step * length * length;
            }
            self.held.iter_mut().zip(&self.rates).for_each(|(held, rate)| held.multiplier -= step * rate);
            multiplier += step;
            if step == full {
                self.held.push(Held { name, multiplier, is_equality });
                return Some(());
            }
            self.remove(leaving.1);
        }
    }

    /// Gram and Schmidt's process on the entering row. Returns the length that is left of it.
    fn orthogonalise(&mut self, row: &[f64], square: f64) -> f64 {
        let (size, count) = (self.size, self.held.len());
        let (before, own) = self.units.split_at_mut(count * size);
        let (own, parts) = (&mut own[..size], &mut self.parts[count * (size + 1)..][..=count]);
        own.copy_from_slice(row);
        parts.fill(0.0);
        let mut left = square;
        for _ in 0..2 {
            let found = &mut self.rates[..count];
            found.iter_mut().zip(before.chunks_exact(size)).for_each(|(part, unit)| *part = dot(own, unit));
            for ((part, &found), unit) in parts.iter_mut().zip(&*found).zip(before.chunks_exact(size)) {
                own.iter_mut().zip(unit).for_each(|(entry, along)| *entry -= found * along);
                *part += found;
            }
            left = dot(own, own);
            if left > REORTHOGONALISE_BELOW * square {
                break;
            }
        }
        parts[count] = left.sqrt();
        let inverse = 1.0 / parts[count].max(f64::MIN_POSITIVE);
        own.iter_mut().for_each(|entry| *entry *= inverse);
        parts[count]
    }

    /// Givens rotations make the parts of the later rows a triangle again.
    fn remove(&mut self, index: usize) {
        self.held.remove(index);
        let (size, count, stride) = (self.size, self.held.len(), self.size + 1);
        self.parts.copy_within((index + 1) * stride..(count + 1) * stride, index * stride);
        for pivot in index..count {
            let [a, b] = [self.parts[pivot * stride + pivot], self.parts[pivot * stride + pivot + 1]];
            let inverse = 1.0 / (a * a + b * b).sqrt();
            let rotated = |x: f64, y: f64| ((a * x + b * y) * inverse, (a * y - b * x) * inverse);
            for parts in self.parts[pivot * stride..count * stride].chunks_exact_mut(stride) {
                (parts[pivot], parts[pivot + 1]) = rotated(parts[pivot], parts[pivot + 1]);
            }
            let (upper, lower) = self.units[pivot * size..][..2 * size].split_at_mut(size);
            upper.iter_mut().zip(lower).for_each(|(x, y)| (*x, *y) = rotated(*x, *y));
        }
    }
}
