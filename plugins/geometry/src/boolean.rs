//! Regularised booleans: cut both boundaries where they meet, keep the pieces that bound the result, join them up.

use std::f64::consts::PI;

use crate::region::winding_angle;
use crate::section::enclosed_area;
use crate::stitch::stitch;
use crate::{Bend, Bounds, Edge, Region, ShapeError, Vec2};

/// A way to combine two regions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boolean {
    /// What is in either.
    Union,
    /// What is in the first and not the second.
    Difference,
    /// What is in both.
    Intersection,
}

/// Where a piece of one boundary lies in relation to the other region.
#[derive(Clone, Copy, PartialEq)]
enum Lies {
    Inside,
    Outside,
    /// On the other boundary, with both materials on one side.
    Along,
    /// On the other boundary, between the two materials.
    Against,
}

impl Region {
    /// Combines two regions. The result has no dangling edges, and may be empty.
    pub fn combine(&self, boolean: Boolean, other: &Self) -> Result<Self, ShapeError> {
        let (edges, tolerance) = bounding_pieces(self, boolean, other);
        Ok(Self { loops: stitch(edges, tolerance)? })
    }

    /// The area that two regions share.
    pub fn shared_area(&self, other: &Self) -> f64 {
        let (edges, _) = bounding_pieces(self, Boolean::Intersection, other);
        edges.first().map_or(0.0, |first| enclosed_area(&edges, first.start).max(0.0))
    }
}

/// The edges of the result in no order, and the tolerance to which their ends meet.
fn bounding_pieces(a: &Region, boolean: Boolean, b: &Region) -> (Vec<Edge>, f64) {
    let boxes = [a, b].map(|region| region.edges().map(Edge::bounds).collect::<Vec<_>>());
    let whole = [0, 1].map(|side| boxes[side].iter().copied().fold(Bounds::EMPTY, Bounds::union));
    let tolerance = whole[0].union(whole[1]).tolerance();
    let mut cuts = [0, 1].map(|side| vec![Vec::new(); boxes[side].len()]);
    for (i, edge) in a.edges().enumerate().filter(|(i, _)| boxes[0][*i].distance(&whole[1]) <= 2.0 * tolerance) {
        for (j, other) in b.edges().enumerate().filter(|(j, _)| boxes[0][i].distance(&boxes[1][*j]) <= 2.0 * tolerance)
        {
            for point in edge.meetings(other, tolerance) {
                cuts[0][i].push(point);
                cuts[1][j].push(point);
            }
        }
    }
    let mut kept = Vec::new();
    for (side, (region, other)) in [(a, b), (b, a)].into_iter().enumerate() {
        for piece in region.edges().zip(&cuts[side]).flat_map(|(edge, cuts)| split(edge, cuts, tolerance)) {
            // A stretch that both boundaries share is taken from the first alone.
            match (boolean, side, lies(&piece, other, &boxes[1 - side], &whole[1 - side], tolerance)) {
                (Boolean::Union, _, Lies::Outside)
                | (Boolean::Intersection, _, Lies::Inside)
                | (Boolean::Union | Boolean::Intersection, 0, Lies::Along)
                | (Boolean::Difference, 0, Lies::Outside | Lies::Against) => kept.push(piece),
                (Boolean::Difference, 1, Lies::Inside) => kept.push(piece.reversed()),
                _ => {}
            }
        }
    }
    (kept, tolerance)
}

/// The pieces of `edge` between the points where it is cut.
fn split(edge: &Edge, cuts: &[Vec2], tolerance: f64) -> Vec<Edge> {
    let least = 4.0 * tolerance / edge.length();
    let mut stops: Vec<(f64, Vec2)> = cuts.iter().map(|&point| (edge.share_of(point), point)).collect();
    stops.retain(|(share, _)| *share > least && *share < 1.0 - least);
    stops.extend([(0.0, edge.start), (1.0, edge.end)]);
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    stops.dedup_by(|later, earlier| later.0 - earlier.0 <= least);
    let between = |pair: &[(f64, Vec2)]| Edge {
        start: pair[0].1,
        end: pair[1].1,
        bend: edge.bend.map(|bend| Bend { sweep: bend.sweep * (pair[1].0 - pair[0].0), ..bend }),
    };
    stops.windows(2).map(between).collect()
}

fn lies(piece: &Edge, region: &Region, boxes: &[Bounds], whole: &Bounds, tolerance: f64) -> Lies {
    let middle = piece.at(0.5);
    let spot = Bounds::EMPTY.with(middle);
    if whole.distance(&spot) > 2.0 * tolerance {
        return Lies::Outside;
    }
    let shared = region
        .edges()
        .zip(boxes)
        .find(|(edge, bounds)| bounds.distance(&spot) <= 2.0 * tolerance && edge.distance(middle) <= 2.0 * tolerance);
    match shared {
        Some((edge, _)) if edge.tangent_at(middle).dot(&piece.tangent_at(middle)) > 0.0 => Lies::Along,
        Some(_) => Lies::Against,
        None if winding_angle(region.edges(), middle) > PI => Lies::Inside,
        None => Lies::Outside,
    }
}
