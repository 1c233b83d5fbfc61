//! Solids: primitives and sweeps, their regularised booleans, and the boundary models that those give.
//!
//! A [`Solid`] is a tree that costs next to nothing to make. Its [`Boundary`] is worked out when first asked for, on any
//! thread, and is shared by every solid with the same shape. The boundary has flat facets, but each knows the true
//! surface that it stands for, so measurements and sections are of the true solid.

mod boolean;
mod boundary;
mod drill;
mod faces;
mod mass;
mod overlap;
mod pose;
mod section;
mod skin;
mod solid;
mod surface;
mod sweep;

pub use boundary::{Boundary, Crease, Hit};
pub use faces::Face;
pub use mass::Mass;
pub use overlap::Watch;
pub use pose::{Cuboid, Pose, Vec3, degrees_of, pose};
pub use section::Slab;
pub use solid::{Solid, SolidError};
pub use surface::{Element, Surface};

/// The facets round a whole circle.
const FACETS: usize = 64;
/// The angle that one of them covers, in radians.
const STEP: f64 = std::f64::consts::TAU / FACETS as f64;
