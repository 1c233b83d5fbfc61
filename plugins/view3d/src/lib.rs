//! The 3D replay: every part as a solid, in its plane's true orientation.

mod matte;
mod mesh;
mod orbit;
mod overlay;
mod solids;
mod view;

pub use mesh::piece_mesh;
pub use view::{SpaceView, View3dPlugin};
