//! Triangles for drawing a region. Contact never sees them.

use crate::{Region, Vec2, cross};

/// A region as triangles, with its arcs cut into short chords.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Triangles {
    /// The corners.
    pub points: Vec<Vec2>,
    /// Three indices into `points` for each triangle, counter-clockwise.
    pub indices: Vec<[u32; 3]>,
}

impl Region {
    /// Fills the region with triangles. Chords of an arc cover at most `step` radians.
    pub fn triangles(&self, step: f64) -> Triangles {
        let mut mesh = Triangles::default();
        for group in self.islands().iter().map(Self::loops) {
            let base = mesh.points.len();
            let mut starts = Vec::new();
            for edges in group {
                starts.push((mesh.points.len() - base) as u32);
                mesh.points.extend(edges.iter().flat_map(|edge| edge.points(step)));
            }
            let mut corners: Vec<u32> = Vec::new();
            earcut::Earcut::new().earcut(mesh.points[base..].iter().map(|p| [p.x, p.y]), &starts[1..], &mut corners);
            for corner in corners.chunks_exact(3) {
                let [a, b, c] = [0, 1, 2].map(|k| corner[k] + base as u32);
                let [p, q, r] = [a, b, c].map(|index| mesh.points[index as usize]);
                mesh.indices.push(if cross(q - p, r - p) >= 0.0 { [a, b, c] } else { [a, c, b] });
            }
        }
        mesh
    }
}
