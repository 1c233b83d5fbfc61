//! Round numbers, so that what the tools write reads as if it had been typed.

use clickwork_document::figure;
use clickwork_geometry::Vec2;

/// The first of 1, 2 and 5 times a power of ten that is at least `least`: a spacing for a grid or a ruler.
pub fn round_up(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|factor| factor * decade).find(|length| *length >= least).unwrap_or(10.0 * decade)
}

/// The nearest multiple of `step`.
pub(crate) fn rounded(number: f64, step: f64) -> f64 {
    (number / step).round() * step
}

pub(crate) fn number_text(number: f64) -> String {
    figure(number, 12)
}

pub(crate) fn point_text(point: Vec2) -> String {
    format!("[{}, {}]", number_text(point.x), number_text(point.y))
}
