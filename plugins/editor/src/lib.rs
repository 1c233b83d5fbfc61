//! The drawing editor, without its graphics: what is on the sheet, what the pointer snaps to, and what each tool
//! writes. Every action is a change to the model's text, so undo is only an earlier text.

mod arguments;
mod assembling;
mod board;
mod deletion;
mod dimensions;
mod dragging;
mod drawing;
mod enclosures;
mod gears;
mod guesses;
mod history;
mod holes;
mod importing;
mod instancing;
mod marks;
mod mobilising;
mod modelling;
mod numbers;
mod offers;
mod placing;
mod plan;
mod plugin;
mod references;
mod scene;
mod snap;
mod tools;
mod visibility;

pub use arguments::Argument;
pub use assembling::{Aim, Pick};
pub use board::{Board, Editor, Mode, Preview};
pub use dimensions::{Dimension, Measure};
pub use drawing::{Drawing, Figure, Firmness};
pub use guesses::{Correction, Guess};
pub use history::History;
pub use marks::Mark;
pub use modelling::Primitive;
pub use numbers::round_up;
pub use offers::Offer;
pub use plugin::EditorPlugin;
pub use scene::{Id, Scene};
pub use snap::{Pointer, Snap};
pub use tools::{Group, Tool};
pub use visibility::{Folded, Hidden, is_within};
