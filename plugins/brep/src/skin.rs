//! A boundary with a tree of boxes over it, for telling quickly that two solids are apart.

use std::sync::Arc;

use parry3d::math::{Pose as Place, Rotation, Vector};
use parry3d::query::intersection_test;
use parry3d::shape::TriMesh;

use crate::pose::carry;
use crate::{Boundary, Cuboid, Pose, Solid, Vec3};

#[derive(Debug)]
pub(crate) struct Skin {
    boundary: Arc<Boundary>,
    bounds: Cuboid,
    mesh: TriMesh,
    /// A point of each connected shell.
    samples: Vec<Vec3>,
}

impl Skin {
    /// Nothing if the solid is empty, or has no boundary.
    pub fn of(solid: &Solid) -> Option<Self> {
        let boundary = solid.boundary().ok()?;
        let vertices = boundary.vertices.iter().map(|own| Vector::new(own.x, own.y, own.z)).collect();
        let shells: std::collections::BTreeSet<usize> = boundary.shells().into_iter().collect();
        let samples = shells.into_iter().map(|first| boundary.vertices[first]).collect();
        Some(Self {
            mesh: TriMesh::new(vertices, boundary.triangles.clone()).ok()?,
            bounds: solid.at_home().bounds(),
            boundary,
            samples,
        })
    }

    /// Whether a point is inside, by the solid angle that the surface covers from it.
    fn holds(&self, point: Vec3) -> bool {
        let half_angle = |facet: usize| {
            let [a, b, c] = self.boundary.corners(facet).map(|corner| (corner - point).normalize());
            a.dot(&b.cross(&c)).atan2(1.0 + a.dot(&b) + b.dot(&c) + c.dot(&a))
        };
        self.bounds.overlap(Cuboid { min: point, max: point }) >= 0.0
            && (0..self.boundary.triangles.len()).map(half_angle).sum::<f64>() > std::f64::consts::PI
    }

    /// Whether it shares no point with another, which stands at `relative` in its axes.
    pub fn is_clear_of(&self, other: &Self, relative: &Pose) -> bool {
        let (turn, shift) = (nalgebra::UnitQuaternion::from_rotation_matrix(&relative.rotation), relative.translation);
        let place = Place::from_parts(
            Vector::new(shift.x, shift.y, shift.z),
            Rotation::from_xyzw(turn.i, turn.j, turn.k, turn.w),
        );
        let holds_any = |outer: &Self, inner: &Self, pose: &Pose| {
            inner.samples.iter().any(|point| outer.holds(carry(pose, *point)))
        };
        intersection_test(&Place::IDENTITY, &self.mesh, &place, &other.mesh).is_ok_and(|found| !found.intersecting)
            && !holds_any(self, other, relative)
            && !holds_any(other, self, &relative.inverse())
    }
}
