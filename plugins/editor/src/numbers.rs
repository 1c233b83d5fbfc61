//! Round numbers, so that what the tools write reads as if it had been typed.

use clickwork_document::figure;
pub use clickwork_document::round_up;
use clickwork_geometry::Vec2;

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
