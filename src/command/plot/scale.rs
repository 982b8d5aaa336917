//! From values to pixels, and round numbers to mark them with.

/// Ticks between two values: their places and labels.
pub type Ticks = Box<dyn Fn(f64, f64) -> Vec<(f64, String)>>;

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

/// Powers of ten, with 2 and 5 times them if there are few. Within one decade, round numbers serve better.
pub fn log_ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    let decades = (high / low).log10().min(700.0);
    if decades < 1.0 {
        return number_ticks(low, high);
    }
    let (factors, stride): (&[u8], _) =
        if decades < 3.0 { (&[1, 2, 5], 1) } else { (&[1], (decades / 8.0).ceil() as i32) };
    let powers =
        (low.log10().floor() as i32..=high.log10().ceil().min(308.0) as i32).filter(|power| power % stride == 0);
    let tick = |text: String| {
        let value = text.parse().ok().filter(|value| (low..=high).contains(value))?;
        Some((value, if (1e-4..1e7).contains(&value) { format!("{value}") } else { text }))
    };
    powers.flat_map(|power| factors.iter().map(move |factor| format!("{factor}e{power}"))).filter_map(tick).collect()
}

/// Whether an axis is even in the values or in their logs.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Spacing {
    #[default]
    Linear,
    Log,
}

impl Spacing {
    /// The place of a value along the axis. On a log axis it is NaN unless the value is positive.
    pub fn place(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Log if value > 0.0 => value.ln(),
            Self::Log => f64::NAN,
        }
    }

    pub fn value(self, place: f64) -> f64 {
        if self == Self::Log { place.exp().clamp(f64::MIN_POSITIVE, f64::MAX) } else { place }
    }
}

/// From values to pixels.
#[derive(Clone, Copy)]
pub struct Scale {
    pub values: (f64, f64),
    places: (f64, f64),
    pub pixels: (f64, f64),
    spacing: Spacing,
}

impl Scale {
    /// It shows the [places](Spacing::place) from `low` to `high`, and this share more on each side.
    pub fn new((low, high): (f64, f64), spacing: Spacing, margin: f64, pixels: (f64, f64)) -> Self {
        let (low, high) = (low.clamp(-1e307, 1e307), high.clamp(-1e307, 1e307));
        let size = low.abs().max(high.abs());
        let pad = if high - low > 1e-12 * size + 1e-300 {
            margin * (high - low)
        } else {
            1e-3 * size + f64::from(size < 1e-290)
        };
        let places = (low - pad, high + pad);
        Self { values: (spacing.value(places.0), spacing.value(places.1)), places, pixels, spacing }
    }

    /// A value that is off the scale lies on its edge.
    pub fn at(&self, value: f64) -> f64 {
        let share = (self.spacing.place(value) - self.places.0) / (self.places.1 - self.places.0);
        self.pixels.0 + if share > 0.0 { share.min(1.0) } else { 0.0 } * (self.pixels.1 - self.pixels.0)
    }

    pub fn holds(&self, value: f64) -> bool {
        (self.values.0..=self.values.1).contains(&value)
    }
}
