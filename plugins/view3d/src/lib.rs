//! The 3D view: every part as a solid in its plane's true orientation, what stands round them, and the handles by which
//! those are modelled.

mod elastic;
mod exhibits;
mod explosion;
mod facets;
mod gizmo;
mod lens;
mod modelling;
mod nodes;
mod orbit;
mod overlay;
mod paint;
mod picking;
mod render;
mod solids;
mod stage;
mod view;

pub use orbit::Viewpoint;
pub use stage::{Section, Staging};
pub use view::{SpaceView, View3dPlugin};
