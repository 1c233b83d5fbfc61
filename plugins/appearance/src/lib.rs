//! How a mechanism looks, wherever it is drawn: the steady colour of each part, the finish of each material, and the contours of stress.

mod contours;
mod finish;
mod palette;

pub use contours::{Contours, Layer, Likeness, Paint};
pub use finish::{Finish, MaterialLook, material_look};
pub use palette::{body_rgb, exhibit_rgb, is_housing, planes_in_use};
