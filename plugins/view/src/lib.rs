//! What the 2D and the 3D view agree on: colours, the selection, force arrows, traces, the scale of stress, and popups.

mod arrows;
pub mod colors;
mod look;
mod popups;
mod stress;
mod traces;

pub use arrows::{Arrow, arrows};
pub use look::{Look, Selection, part_color, stressed, warnings};
pub use popups::{hold_focus, offer_menu, popup};
pub use stress::{color, contours, draw_stress_scale, ring_peak};
pub use traces::{Trace, Traces, follow_traces, ghost};
