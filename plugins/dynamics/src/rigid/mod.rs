//! The same mechanism on rapier2d, for crowds of loose parts.
//!
//! Contact is rigid, outlines other than discs and capsules become convex polygons, and steps are not error-controlled.
//! All planes share one rapier world, since parts in different planes never meet here.

mod colliders;
mod joints;
mod reach;
mod world;

use clickwork_geometry::Vec2;
use rapier2d::prelude::Vector;

pub(crate) use reach::beyond_reach;
pub(crate) use world::World;

fn to_rapier(vector: Vec2) -> Vector {
    Vector::new(vector.x, vector.y)
}

fn from_rapier(vector: Vector) -> Vec2 {
    Vec2::new(vector.x, vector.y)
}
