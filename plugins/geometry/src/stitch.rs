//! Joins loose, directed edges into closed loops.

use std::f64::consts::{PI, TAU};

use crate::section::enclosed_area;
use crate::{Bend, Edge, Real, ShapeError, plain, turn_between};

/// Ends that are within this many tolerances are joined.
pub(crate) const REACH: f64 = 16.0;

/// Chains edges end to start. Where several could follow, the sharpest left turn keeps to the same material, so
/// islands that touch at a point stay separate loops.
pub(crate) fn stitch<T: Real>(mut edges: Vec<Edge<T>>, tolerance: f64) -> Result<Vec<Vec<Edge<T>>>, ShapeError> {
    let reach = REACH * tolerance;
    edges.sort_by(|a, b| a.start.x.plain().total_cmp(&b.start.x.plain()));
    let mut used = vec![false; edges.len()];
    let mut loops = Vec::new();
    for first in 0..edges.len() {
        if std::mem::replace(&mut used[first], true) {
            continue;
        }
        let mut chain = vec![edges[first]];
        loop {
            let last = chain.len() - 1;
            let end = chain[last].end;
            let next = (edges.partition_point(|edge| edge.start.x < end.x - reach)..edges.len())
                .take_while(|&index| edges[index].start.x <= end.x + reach)
                .filter(|&index| (!used[index] || index == first) && (edges[index].start - end).norm().plain() <= reach)
                .max_by(|&a, &b| leftness(&chain[last], &edges[a]).total_cmp(&leftness(&chain[last], &edges[b])))
                .ok_or(ShapeError::Unclosed(plain(end)))?;
            chain[last].end = edges[next].start;
            if next == first {
                break;
            }
            used[next] = true;
            chain.push(edges[next]);
        }
        let perimeter: f64 = chain.iter().map(|edge| edge.length().plain()).sum();
        if enclosed_area(&chain, plain(chain[0].start)).abs() > tolerance * perimeter {
            loops.push(merge_runs(chain, tolerance));
        }
    }
    Ok(loops)
}

/// The turn from one edge into the next. Curvature decides between edges that set off the same way.
fn leftness<T: Real>(from: &Edge<T>, to: &Edge<T>) -> f64 {
    let (from, to) = (from.plain(), to.plain());
    let bending = 1e-5 * (from.curvature() + to.curvature()) * from.length().min(to.length());
    let turn = turn_between(from.tangent_at(from.end), to.tangent_at(to.start)) + bending;
    (turn + PI).rem_euclid(TAU) - PI
}

/// Makes one edge of each run that lies on one line or circle, so that contact finds no seam there.
pub(crate) fn merge_runs<T: Real>(edges: Vec<Edge<T>>, tolerance: f64) -> Vec<Edge<T>> {
    let mut merged: Vec<Edge<T>> = Vec::with_capacity(edges.len());
    for edge in edges {
        match merged.last_mut().and_then(|last| Some((joined(last, &edge, tolerance)?, last))) {
            Some((both, last)) => *last = both,
            None => merged.push(edge),
        }
    }
    if let [first, .., last] = merged[..]
        && let Some(both) = joined(&last, &first, tolerance)
    {
        merged[0] = both;
        merged.pop();
    }
    merged
}

fn joined<T: Real>(a: &Edge<T>, b: &Edge<T>, tolerance: f64) -> Option<Edge<T>> {
    // A joint that is moving out of line is part of the derivative, however straight it is now.
    if T::HAS_DERIVATIVE {
        return None;
    }
    let straight = Edge::line(a.start, b.end);
    match (a.bend, b.bend) {
        (None, None) => (straight.distance(a.end).plain() <= tolerance).then_some(straight),
        (Some(first), Some(second)) => {
            let apart = (first.circle.center - second.circle.center).norm();
            let is_same = (apart + (first.circle.radius - second.circle.radius).abs()).plain() <= tolerance;
            let sweep = if a.start == b.end { T::two_pi().copysign(first.sweep) } else { first.sweep + second.sweep };
            (is_same && first.sweep * second.sweep > T::zero())
                .then_some(Edge { bend: Some(Bend { sweep, ..first }), ..straight })
        }
        _ => None,
    }
}
