//! What the pilot found, as far as it was asked for.

use l1spline::{Jump, Spline, recipe};

use crate::args::Model;
use crate::failure::Result;
use crate::plot::layer::Band;
use crate::table::Series;
use crate::table::values::number::brief;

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

impl Findings {
    /// Marking the outliers takes a pass over the points, so it is done only if they are `shown`.
    pub fn new(found: recipe::Findings, flags: &Model, spline: &Spline, series: &Series, shown: bool) -> Result<Self> {
        let band = |level: f64| -> Result<_> {
            let (first, last) = spline.domain();
            let even = (0..BAND_PLACES).map(|place| first + (last - first) * (place as f64 / BAND_PLACES as f64));
            let mut x: Vec<f64> =
                even.chain(spline.knots().iter().copied().step_by(1 + spline.knots().len() / BAND_PLACES)).collect();
            x.sort_by(f64::total_cmp);
            let (x, ends) = found.band(&x)?.into_iter().zip(x).filter_map(|(ends, x)| Some((x, ends?))).unzip();
            let along = Band { name: format!("{}% band", brief(100.0 * level)), ends, x };
            Ok((found.band(&series.rows().map(|row| row.x).collect::<Vec<f64>>())?, along))
        };
        Ok(Self {
            noise_level: found.noise_level(),
            noise_correlation: found.noise_correlation(),
            jumps: found.jumps().to_vec(),
            outliers: if shown || flags.outliers { found.outliers() } else { Vec::new() },
            has_outlier_column: flags.outliers,
            band: flags.band.map(band).transpose()?,
        })
    }
}
