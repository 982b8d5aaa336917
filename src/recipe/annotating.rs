//! Gives finished fits the bands and gaps that are saved with them.

use super::{Findings, Fitted, Settings};
use crate::error::Result;
use crate::knots;
use crate::numeric::cubic::fold;
use crate::pilot::ScoreLimits;
use crate::spline::Spline;
use crate::spline::annotations::{Annotations, Band};

/// A band is tabulated at the points, at the knots, and at this many even places for the gaps between them.
const EVEN_PLACES: usize = 201;

/// The lower and upper end of a band at each x.
type BandEnds = dyn Fn(Findings, &[f64]) -> Result<Vec<Option<(f64, f64)>>>;

impl Fitted<'_> {
    pub(super) fn annotated(mut self, settings: &Settings) -> Result<Self> {
        if let Some(taus @ [_, _, ..]) = settings.norm().quantiles() {
            self.fits.iter_mut().zip(taus).for_each(|(fit, &tau)| fit.annotations.quantile = Some(tau));
        }
        if settings.band.or(settings.prediction).or(settings.max_gap).is_none() {
            return Ok(self);
        }
        let data = self.points.model_data_with(&self.points.y, settings.period)?;
        if let Some((level, model)) = settings.prediction.zip(self.model.as_mut()) {
            settings.begin("Predicting");
            let dials = settings.dials().with_deadline(settings.deadline(1.0));
            model.score_limits = Some(ScoreLimits::new(level, &model.inference, data.sorted(), dials));
        }
        let (x, curve) = (data.sorted().x(), self.fits[0].spline());
        let tabulated = |level: Option<f64>, ends: &BandEnds| {
            let Some((level, findings)) = level.zip(self.findings()) else { return Ok(None) };
            let places = places(curve, x);
            Band::new(level, curve, &places, &ends(findings, &places)?.into_iter().flatten().collect::<Vec<_>>())
                .map(Some)
        };
        let is_long = |gap: &(f64, f64)| settings.max_gap.is_some_and(|longest| gap.1 - gap.0 > longest);
        let annotations = Annotations {
            confidence_band: tabulated(settings.band, &|findings, x| findings.band(x))?,
            prediction_band: tabulated(settings.prediction, &|findings, x| findings.prediction(x))?,
            long_gaps: x.windows(2).map(|pair| (pair[0], pair[1])).filter(is_long).collect(),
            quantile: None,
        };
        for fit in &mut self.fits {
            fit.annotations = Annotations { quantile: fit.annotations.quantile, ..annotations.clone() };
        }
        Ok(self)
    }
}

fn places(curve: &Spline, points: &[f64]) -> Vec<f64> {
    let (first, last) = curve.domain();
    let even = knots::even(first, last, EVEN_PLACES).unwrap_or_default();
    let points = points.iter().map(|&x| if curve.is_periodic() { fold(x, (first, last)) } else { x });
    let mut places: Vec<f64> = points.chain(even).chain(curve.knots().iter().copied()).collect();
    places.sort_by(f64::total_cmp);
    places.dedup();
    places
}
