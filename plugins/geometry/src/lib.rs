//! Plane geometry in which arcs stay arcs: edges, regions with holes, their booleans and section properties.
//!
//! Angles are radians here. Nothing has an absolute tolerance: each is a fraction of the size of its operands.

mod boolean;
mod bounds;
mod crossing;
mod edge;
mod gear;
mod mesh;
mod region;
mod section;
mod shapes;
mod spline;
mod stitch;
mod vector;

pub use boolean::Boolean;
pub use bounds::Bounds;
pub use crossing::{circle_circle, line_circle, line_line};
pub use edge::{Bend, Circle, Edge};
pub use mesh::Triangles;
pub use region::{Region, ShapeError};
pub use section::Section;
pub use spline::spline;
pub use vector::{Motion, Vec2, cross, direction, heading, left, turn_between};

/// Points closer than this fraction of a shape's size are one point. It is far above rounding (1e-16), and far
/// below any clearance that can be made.
pub const COINCIDENT: f64 = 1e-9;
