//! A spline as source code.

use super::{Extrapolation, Spline};
use crate::numeric::real::Real;

const NUMBERS_PER_LINE: usize = 4;

/// The same operations as `eval.rs`, so that both give the same values.
const C_FUNCTION: &str = "double curve(double x)
{
    const double first = curve_knots[0], last = curve_knots[CURVE_LAST];
    long low = 0, high = CURVE_LAST;
    double width, t, rise, below, above;
    if (!isfinite(x)) return NAN;
BEYOND    while (high - low > 1) {
        const long middle = low + (high - low) / 2;
        if (curve_knots[middle] <= x) low = middle; else high = middle;
    }
    width = curve_knots[high] - curve_knots[low];
    rise = curve_values[high] - curve_values[low];
    below = rise - width * curve_slopes[low];
    above = width * curve_slopes[high] - rise;
    if (x >= last) {
        t = (x - last) / width;
        return curve_values[high]
            + t * (width * curve_slopes[high] + t * ((2.0 * below - above) + 3.0 * (above - below) + t * (above - below)));
    }
    t = (x - curve_knots[low]) / width;
    return curve_values[low] + t * (width * curve_slopes[low] + t * ((2.0 * below - above) + t * (above - below)));
}
";

impl<T: Real> Spline<T> {
    /// A self-contained C99 function, `double curve(double x)`, with this spline's values and extrapolation. It gives NaN
    /// where [`eval`](Self::eval) gives an error. The text holds nothing of the caller's but the numbers.
    pub fn to_c(&self) -> String {
        let array = |name: &str, numbers: &[T]| {
            let line = |some: &[T]| {
                some.iter().fold("   ".to_owned(), |line, number| format!("{line} {:?},", number.widen())) + "\n"
            };
            format!(
                "static const double curve_{name}[] = {{\n{}}};\n",
                numbers.chunks(NUMBERS_PER_LINE).map(line).collect::<String>()
            )
        };
        let beyond = match self.extrapolation {
            Extrapolation::Error => "    if (x < first || x > last) return NAN;\n",
            Extrapolation::Constant => {
                "    if (x < first) return curve_values[0];\n    if (x > last) return curve_values[CURVE_LAST];\n"
            }
            Extrapolation::Linear => concat!(
                "    if (x < first) return curve_values[0] + (x - first) * curve_slopes[0];\n",
                "    if (x > last) return curve_values[CURVE_LAST] + (x - last) * curve_slopes[CURVE_LAST];\n",
            ),
            Extrapolation::Cubic => "    (void)first;\n",
            Extrapolation::Periodic => concat!(
                "    if (x < first || x > last) {\n",
                "        t = fmod(x - first, last - first);\n",
                "        x = first + (t < 0.0 ? t + (last - first) : t);\n",
                "        if (x >= last) x = first;\n",
                "    }\n",
            ),
        };
        let arrays = [("knots", &self.knots), ("values", &self.values), ("slopes", &self.slopes)]
            .map(|(name, all)| array(name, all));
        let head = format!(
            "/* A cubic Hermite spline from l1spline. */\n#include <math.h>\n\nenum {{ CURVE_LAST = {} }};\n",
            self.intervals()
        );
        format!("{head}{}\n{}", arrays.concat(), C_FUNCTION.replace("BEYOND", beyond))
    }
}
