//! What the pilot inferred from a series, in a form that does not borrow the data.

use super::curve::{Curve, Node};
use super::medians::median;
use super::segment::Series;
use super::{Dials, Jump, jumps, multiscale};
use crate::error::{Error, Result, check_parameter};
use crate::numeric::cubic::{bisect, fold};
use crate::numeric::ring::Ring;
use crate::problem::Samples;

/// The posterior variance treats the learnt roughness, jumps and kinks as known. The band is widened by this factor to
/// allow for their own error.
const BAND_INFLATION: f64 = 1.1;

#[derive(Debug, Clone)]
pub(crate) struct Inference {
    pub curve: Curve,
    pub noise_level: f64,
    pub correlation: f64,
    pub jumps: Vec<Jump>,
    /// The ends of the period that x is folded onto.
    period: Option<(f64, f64)>,
    /// The weight at which the noise has its stated level.
    usual_weight: f64,
    /// The standard deviations beyond which a residual is an outlier.
    outlier_limit: f64,
}

impl Inference {
    pub fn new(data: &Samples, period: Option<(f64, f64)>, dials: Dials) -> Result<Self> {
        dials.check()?;
        let unrolled = period.map(|ends| with_margins(data, ends)).transpose()?;
        let samples = unrolled.as_ref().unwrap_or(data);
        let (first, last) = (samples.x()[0], samples.x()[samples.len() - 1]);
        if !(last - first).is_finite() {
            return Err(Error::Overflow { x: last });
        }
        let usual_weight = samples.weights().map_or(1.0, |weights| median(&mut weights.to_vec()));
        let series = Series {
            samples,
            usual_weight,
            merged: None,
            length: samples.len(),
            longest_excursion: dials.longest_excursion,
        };
        let multiscale::SeriesEstimate { curve, correlation, outlier_limit } = multiscale::model(&series, &dials);
        let nodes = &curve.0;
        let is_finite = |node: &&Node| {
            [node.value, node.rises[0], node.rises[1], node.freedom.into()].iter().all(|z| z.is_finite())
        };
        if let Some(node) = nodes.iter().find(|node| !is_finite(node)) {
            return Err(Error::Overflow { x: node.x });
        }
        let is_own = |&(_, to): &(usize, usize)| period.is_none_or(|ends| (ends.0..ends.1).contains(&nodes[to].x));
        let jump = |(from, to): (usize, usize)| Jump {
            from: nodes[from].x,
            to: nodes[to].x,
            size: nodes[to].value - nodes[from].value,
        };
        let jumps = jumps::spans(nodes).into_iter().filter(is_own).map(jump).collect();
        let curve = period.into_iter().fold(curve, Curve::cropped);
        let some = data.x().iter().step_by(1 + data.len() / 1000);
        let noise_level = median(&mut some.map(|&x| curve.between(x, |node| node.noise)).collect::<Vec<f64>>());
        Ok(Self { curve, noise_level, correlation, jumps, period, usual_weight, outlier_limit })
    }

    pub fn is_outlier(&self, x: f64, y: f64, weight: f64) -> bool {
        let x = self.folded(x);
        let noise = self.curve.between(x, |node| node.noise) * (self.usual_weight / weight).sqrt();
        (y - self.curve.value(x)).abs() > self.outlier_limit * noise.max(self.curve.between(x, |node| node.uncertainty))
    }

    /// A function that gives the band's two ends at an x, about a denoised spline that has the given value there.
    pub fn band(&self, level: f64) -> Result<impl Fn(f64, f64) -> (f64, f64)> {
        check_parameter("confidence level", level, level > 0.0 && level < 1.0, "strictly between 0 and 1")?;
        let factor = BAND_INFLATION * normal_quantile(level);
        Ok(move |x: f64, value: f64| {
            let x = self.folded(x);
            let margin = (factor * self.curve.between(x, |node| node.uncertainty)).hypot(value - self.curve.value(x));
            (value - margin, value + margin)
        })
    }

    fn folded(&self, x: f64) -> f64 {
        self.period.map_or(x, |ends| fold(x, ends))
    }
}

/// The points of a period, with those of a third of a period more on each side, so that the model has no seam.
fn with_margins(samples: &Samples, (first, last): (f64, f64)) -> Result<Samples<'static>> {
    let (x, third) = (samples.x(), samples.len() / 3);
    let mut marks = vec![first, x[third], x[x.len() - 1 - third], last];
    marks.dedup();
    Ok(samples.unrolled(&Ring::new(&marks, if marks.len() == 4 { 1 } else { marks.len() - 1 })?))
}

/// The `z` for which a standard normal variable lies within `±z` with this probability.
fn normal_quantile(probability: f64) -> f64 {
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
            assert!((normal_quantile(probability) - z).abs() < 1e-9);
        }
    }
}
