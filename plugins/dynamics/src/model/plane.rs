//! The planes that parts move in.

use std::sync::Arc;

use clickwork_brep::Pose;
use clickwork_geometry::Vec2;
use nalgebra::Matrix3;

use crate::Vec3;

/// A plane in the world, with right-handed axes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plane {
    /// Its name in the model.
    pub name: Arc<str>,
    /// Its origin, in world coordinates.
    pub origin: Vec3,
    /// Its x axis, y axis and normal, as columns in world coordinates.
    pub axes: Matrix3<f64>,
}

impl Plane {
    /// The plane whose axes a pose gives.
    pub(crate) fn standing(name: &str, pose: &Pose) -> Self {
        Self { name: name.into(), origin: pose.translation.vector, axes: *pose.rotation.matrix() }
    }

    /// Its axes in the world.
    #[doc(hidden)]
    pub fn pose(&self) -> Pose {
        Pose::from_parts(self.origin.into(), nalgebra::Rotation3::from_matrix_unchecked(self.axes))
    }

    /// The world position of a point of the plane, lifted by `z` along the normal.
    pub fn to_world(&self, point: Vec2, z: f64) -> Vec3 {
        self.origin + self.axes * point.push(z)
    }

    /// A world position in the plane's coordinates; z is its height above the plane.
    pub fn from_world(&self, point: Vec3) -> Vec3 {
        self.axes.tr_mul(&(point - self.origin))
    }

    /// How `other` stands, seen from this plane.
    pub(crate) fn relation_to(&self, other: &Self) -> Relation {
        let is_same = self.axes == other.axes && self.origin == other.origin;
        let axes = if is_same { Matrix3::identity() } else { self.axes.tr_mul(&other.axes) };
        Relation {
            axes,
            origin: self.from_world(other.origin),
            is_same,
            is_parallel: axes.column(2).xy().norm() < 1e-9,
        }
    }
}

/// A second plane in the coordinates of a first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Relation {
    pub axes: Matrix3<f64>,
    pub origin: Vec3,
    pub is_same: bool,
    pub is_parallel: bool,
}

impl Relation {
    pub const SAME: Self = Self {
        axes: Matrix3::new(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0),
        origin: Vec3::new(0.0, 0.0, 0.0),
        is_same: true,
        is_parallel: true,
    };

    /// A point of the second plane in the first's coordinates.
    pub fn point(&self, point: Vec3) -> Vec3 {
        self.origin + self.axes * point
    }

    /// Whether the planes are parallel and face opposite ways.
    pub fn is_flipped(&self) -> bool {
        self.is_parallel && self.axes.m33 < 0.0
    }
}
