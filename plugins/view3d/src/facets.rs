//! The meshes of a solid's boundary.

use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use clickwork_brep::{Boundary, Crease, Solid};

use crate::orbit::direction;

/// How far lines and lit faces stand off the surface, as a share of the solid's size.
const HAIR: f64 = 1e-3;
/// The cosine of the angle between two normals that the eye cannot tell apart in the shading.
const SHADED_ALIKE: f32 = 0.999;

/// A solid whose boundary is known, in its own axes.
#[derive(Debug)]
pub(crate) struct Facets {
    pub solid: Solid,
    pub boundary: Arc<Boundary>,
    /// The edges that show: each stretch once from each side, but none where its faces meet smoothly.
    pub creases: Vec<Crease>,
    /// The names of the solid's own faces. Any later faces are those of a section's cut.
    pub names: Vec<String>,
}

impl Facets {
    /// `shown` is `whole`, or what a section leaves of it.
    pub fn new(whole: &Solid, shown: &Solid) -> Self {
        let boundary = shown.boundary().unwrap_or_default();
        let mut facets = Self { solid: shown.at_home(), boundary, creases: Vec::new(), names: whole.face_names() };
        let shows = |crease: &Crease| {
            let [left, right] = crease.faces.map(|face| facets.normal(face, crease.ends[0]));
            let is_cut = crease.faces.map(|face| facets.is_cut(face));
            is_cut[0] != is_cut[1] || left.zip(right).is_none_or(|(left, right)| left.dot(&right) < 0.999)
        };
        facets.creases = facets.boundary.creases().into_iter().filter(shows).collect();
        facets
    }

    pub fn is_cut(&self, face: u32) -> bool {
        face as usize >= self.names.len()
    }

    fn normal(&self, face: u32, vertex: u32) -> Option<clickwork_brep::Vec3> {
        Some(self.solid.faces()[face as usize].surface.offset(self.boundary.vertices[vertex as usize])?.1)
    }

    /// The chosen faces, smoothly shaded. If they are `lifted`, they cover the same faces of another mesh.
    pub fn surface(&self, is_chosen: impl Fn(u32) -> bool, lifted: bool) -> Option<Mesh> {
        let (boundary, lift) = (&self.boundary, if lifted { 0.5 * HAIR * self.solid.bounds().diagonal() } else { 0.0 });
        let (mut positions, mut normals, mut indices) = (Vec::new(), Vec::<Vec3>::new(), Vec::new());
        // Each vertex's latest place in the mesh, which the next facet there shares if it is shaded alike.
        let mut latest = vec![u32::MAX; boundary.vertices.len()];
        for (facet, &face) in boundary.faces.iter().enumerate().filter(|(_, face)| is_chosen(**face)) {
            let corners @ [a, b, c] = boundary.corners(facet);
            let flat = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default();
            for (corner, vertex) in corners.into_iter().zip(boundary.triangles[facet]) {
                let normal = self.normal(face, vertex).filter(|own| own.dot(&flat) > 0.5).unwrap_or(flat);
                let place = &mut latest[vertex as usize];
                if normals.get(*place as usize).is_none_or(|known| known.dot(direction(normal)) < SHADED_ALIKE) {
                    *place = positions.len() as u32;
                    positions.push(direction(corner + normal * lift));
                    normals.push(direction(normal));
                }
                indices.push(*place);
            }
        }
        let mesh = mesh(PrimitiveTopology::TriangleList, positions)?;
        Some(mesh.with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals).with_inserted_indices(Indices::U32(indices)))
    }

    /// The edges as lines.
    pub fn edges(&self) -> Option<Mesh> {
        let hair = HAIR * self.solid.bounds().diagonal();
        let end = |crease: &Crease, vertex: u32| {
            let out: clickwork_brep::Vec3 = crease.faces.iter().filter_map(|&face| self.normal(face, vertex)).sum();
            direction(self.boundary.vertices[vertex as usize] + out * hair)
        };
        let once = self.creases.iter().filter(|crease| crease.faces[0] < crease.faces[1]);
        mesh(PrimitiveTopology::LineList, once.flat_map(|crease| crease.ends.map(|own| end(crease, own))).collect())
    }
}

fn mesh(topology: PrimitiveTopology, positions: Vec<Vec3>) -> Option<Mesh> {
    let positions = Some(positions).filter(|positions| !positions.is_empty())?;
    Some(Mesh::new(topology, RenderAssetUsages::default()).with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions))
}
