//! The normal law.

use crate::numeric::cubic::bisect;

/// The `z` for which a standard normal variable lies within `±z` with this probability.
pub(super) fn quantile(probability: f64) -> f64 {
    // That probability is the density at z, times 2·(z + z³/3 + z⁵/15 + …).
    let within = |z: f64| {
        let terms = (1..200).scan(z, |term, k| Some(std::mem::replace(term, *term * z * z / f64::from(2 * k + 1))));
        (2.0 / std::f64::consts::PI).sqrt() * (-z * z / 2.0).exp() * terms.sum::<f64>()
    };
    bisect(0.0, 8.5, |z| within(z) < probability)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normal_quantiles_match_the_tables() {
        for (probability, z) in [(0.5, 0.674_489_750_196), (0.95, 1.959_963_984_540), (0.999, 3.290_526_731_492)] {
            assert!((quantile(probability) - z).abs() < 1e-9);
        }
    }
}
