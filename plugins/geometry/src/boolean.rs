//! Regularised booleans: cut both boundaries where they meet, keep the pieces that bound the result, join them up.

use std::f64::consts::PI;

use crate::boxes::Boxes;
use crate::region::winding_angle;
use crate::section::enclosed_area;
use crate::stitch::stitch;
use crate::{Bounds, Edge, Point, Real, Region, ShapeError};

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

impl<T: Real> Region<T> {
    /// Combines two regions. The result has no dangling edges, and may be empty.
    pub fn combine(&self, boolean: Boolean, other: &Self) -> Result<Self, ShapeError> {
        let (edges, tolerance) = bounding_pieces(self, boolean, other);
        Ok(Self { loops: stitch(edges, tolerance)? })
    }
}

impl Region {
    /// The area that two regions share.
    pub fn shared_area(&self, other: &Self) -> f64 {
        let (edges, _) = bounding_pieces(self, Boolean::Intersection, other);
        edges.first().map_or(0.0, |first| enclosed_area(&edges, first.start).max(0.0))
    }
}

/// The edges of the result in no order, and the tolerance to which their ends meet.
fn bounding_pieces<T: Real>(a: &Region<T>, boolean: Boolean, b: &Region<T>) -> (Vec<Edge<T>>, f64) {
    let edges = [a, b].map(|region| region.loops.concat());
    let boxes = [0, 1].map(|side| Boxes::round(&edges[side]));
    let tolerance = boxes[0].whole.union(boxes[1].whole).tolerance();
    let mut cuts = [0, 1].map(|side| vec![Vec::new(); edges[side].len()]);
    for (i, edge) in edges[0].iter().enumerate() {
        for j in boxes[1].near(boxes[0].each[i], 2.0 * tolerance) {
            for point in edge.meetings(&edges[1][j], tolerance) {
                cuts[0][i].push(point);
                cuts[1][j].push(point);
            }
        }
    }
    let mut kept = Vec::new();
    for side in 0..2 {
        // Along a run of edges that the other boundary does not meet, nothing changes.
        let mut uncut: Option<(Point<T>, Lies)> = None;
        for (edge, cuts) in edges[side].iter().zip(&cuts[side]) {
            let pieces = if cuts.is_empty() { Vec::new() } else { split(edge, cuts, tolerance) };
            let whole = Some(*edge).filter(|own| cuts.is_empty() && own.length().plain() > 4.0 * tolerance);
            for piece in pieces.into_iter().chain(whole) {
                let known = uncut.filter(|(end, _)| cuts.is_empty() && *end == piece.start).map(|(_, place)| place);
                let place =
                    known.unwrap_or_else(|| lies(&piece.plain(), &edges[1 - side], &boxes[1 - side], tolerance));
                uncut = cuts.is_empty().then_some((piece.end, place));
                // A stretch that both boundaries share is taken from the first alone.
                match (boolean, side, place) {
                    (Boolean::Union, _, Lies::Outside)
                    | (Boolean::Intersection, _, Lies::Inside)
                    | (Boolean::Union | Boolean::Intersection, 0, Lies::Along)
                    | (Boolean::Difference, 0, Lies::Outside | Lies::Against) => kept.push(piece),
                    (Boolean::Difference, 1, Lies::Inside) => kept.push(piece.reversed()),
                    _ => {}
                }
            }
        }
    }
    (kept, tolerance)
}

/// The pieces of `edge` between the points where it is cut.
pub(crate) fn split<T: Real>(edge: &Edge<T>, cuts: &[Point<T>], tolerance: f64) -> Vec<Edge<T>> {
    let least = 4.0 * tolerance / edge.length().plain();
    let mut stops: Vec<(T, Point<T>)> = cuts.iter().map(|&point| (edge.share_of(point), point)).collect();
    stops.retain(|(share, _)| share.plain() > least && share.plain() < 1.0 - least);
    stops.extend([(T::zero(), edge.start), (T::one(), edge.end)]);
    stops.sort_by(|a, b| a.0.plain().total_cmp(&b.0.plain()));
    stops.dedup_by(|later, earlier| (later.0 - earlier.0).plain() <= least);
    stops.windows(2).map(|pair| edge.between(pair[0], pair[1])).collect()
}

fn lies<T: Real>(piece: &Edge, boundary: &[Edge<T>], boxes: &Boxes, tolerance: f64) -> Lies {
    let middle = piece.at(0.5);
    let spot = Bounds::EMPTY.with(middle);
    if boxes.whole.distance(&spot) > 2.0 * tolerance {
        return Lies::Outside;
    }
    let mut near = boxes.near(spot, 2.0 * tolerance).map(|index| boundary[index].plain());
    match near.find(|edge| edge.distance(middle) <= 2.0 * tolerance) {
        Some(edge) if edge.tangent_at(middle).dot(&piece.tangent_at(middle)) > 0.0 => Lies::Along,
        Some(_) => Lies::Against,
        None if winding_angle(boundary, middle) > PI => Lies::Inside,
        None => Lies::Outside,
    }
}
