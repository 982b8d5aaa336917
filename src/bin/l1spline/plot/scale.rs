//! From values to pixels, and round numbers to mark them with.

/// Round numbers, about six of them.
pub fn number_ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    let power = ((high - low) / 6.0).log10().floor();
    let step = [1.0, 2.0, 5.0, 10.0]
        .map(|factor| factor * 10f64.powf(power))
        .into_iter()
        .find(|step| (high - low) / step <= 8.0)
        .unwrap_or(high - low);
    let (size, finest) = (low.abs().max(high.abs()), (step * 1.01).log10().floor());
    let label = |value: f64| match value {
        0.0 => "0".to_owned(),
        _ if size < 1e11 && finest >= -6.0 => format!("{value:.*}", (-finest).max(0.0) as usize),
        _ => format!("{value:.*e}", ((value.abs() * 1.000_001).log10().floor() - finest).clamp(0.0, 16.0) as usize),
    };
    let values = (0..12).map(|index| ((low / step).ceil() + f64::from(index)) * step);
    values.take_while(|&value| value <= high).map(|value| (value, label(value))).collect()
}

/// From values to pixels.
#[derive(Clone, Copy)]
pub struct Scale {
    pub values: (f64, f64),
    pixels: (f64, f64),
}

impl Scale {
    pub fn new((low, high): (f64, f64), margin: f64, pixels: (f64, f64)) -> Self {
        let (low, high) = (low.max(-1e307), high.min(1e307));
        let size = low.abs().max(high.abs());
        let pad = if high - low > 1e-12 * size + 1e-300 {
            margin * (high - low)
        } else {
            1e-3 * size + f64::from(size < 1e-290)
        };
        Self { values: (low - pad, high + pad), pixels }
    }

    pub fn at(&self, value: f64) -> f64 {
        let share = ((value - self.values.0) / (self.values.1 - self.values.0)).clamp(0.0, 1.0);
        self.pixels.0 + share * (self.pixels.1 - self.pixels.0)
    }

    pub fn holds(&self, value: f64) -> bool {
        (self.values.0..=self.values.1).contains(&value)
    }
}
