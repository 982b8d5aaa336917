//! What the pilot found, as far as it was asked for.

use l1spline::{Dials, Jump, Pilot, Spline};

use crate::args::{Model, NoiseChoice};
use crate::failure::Result;
use crate::plot::layer::Band;
use crate::recipe::band_at;
use crate::table::Series;
use crate::table::number::brief;

/// The even places at which a band is drawn, besides the knots.
const BAND_PLACES: usize = 2000;

/// The lower and the upper one.
type Ends = (f64, f64);

pub struct Findings {
    pub noise_level: f64,
    pub noise_correlation: f64,
    pub jumps: Vec<Jump>,
    /// For each point of the series, and whether that is wanted as a column.
    pub outliers: Vec<bool>,
    pub has_outlier_column: bool,
    /// The band at each row of the series that the curve covers, and along the curve.
    pub band: Option<(Vec<Option<Ends>>, Band)>,
}

impl Model {
    /// `None` if no dial was turned.
    pub fn dials(&self) -> Option<Dials> {
        let dials = self.smoothness.into_iter().fold(Dials::default(), Dials::with_smoothness);
        let dials = self.longest_excursion.into_iter().fold(dials, Dials::with_longest_excursion);
        let dials = self
            .noise
            .map(|noise| noise == NoiseChoice::Correlated)
            .into_iter()
            .fold(dials, Dials::with_correlated_noise);
        Some(dials).filter(|dials| *dials != Dials::default())
    }

    /// Marking the outliers takes a pass over the points, so it is done only if they are `shown`.
    pub fn findings(&self, pilot: &Pilot, spline: &Spline, series: &Series, shown: bool) -> Result<Findings> {
        let band = |level: f64| -> Result<_> {
            let (first, last) = spline.domain();
            let even = (0..BAND_PLACES).map(|place| first + (last - first) * (place as f64 / BAND_PLACES as f64));
            let mut x: Vec<f64> =
                even.chain(spline.knots().iter().copied().step_by(1 + spline.knots().len() / BAND_PLACES)).collect();
            x.sort_by(f64::total_cmp);
            let along =
                Band { name: format!("{}% band", brief(100.0 * level)), ends: pilot.band(spline, level, &x)?, x };
            Ok((band_at(pilot, spline, level, &series.rows().map(|row| row.x).collect::<Vec<f64>>())?, along))
        };
        Ok(Findings {
            noise_level: pilot.noise_level(),
            noise_correlation: pilot.noise_correlation(),
            jumps: pilot.jumps(),
            outliers: if shown || self.outliers { pilot.outliers() } else { Vec::new() },
            has_outlier_column: self.outliers,
            band: self.band.map(band).transpose()?,
        })
    }
}
