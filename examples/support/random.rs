//! Seeded random numbers (SplitMix64), so that examples, tests and benchmarks repeat exactly.

pub struct Random(pub u64);

impl Random {
    /// From `low` up to `high`.
    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        low + (high - low) * ((mixed ^ (mixed >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Gaussian, with this standard deviation.
    pub fn normal(&mut self, deviation: f64) -> f64 {
        let radius = (-2.0 * (1.0 - self.uniform(0.0, 1.0)).ln()).sqrt();
        deviation * radius * self.uniform(0.0, std::f64::consts::TAU).cos()
    }

    /// Gaussian with this probability, and otherwise zero.
    pub fn sometimes(&mut self, probability: f64, deviation: f64) -> f64 {
        if self.uniform(0.0, 1.0) < probability { self.normal(deviation) } else { 0.0 }
    }
}
