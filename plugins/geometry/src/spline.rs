//! Cubic splines through points, as chains of arcs that meet without a kink.

use crate::{Bend, Circle, Edge, Vec2, cross, left, turn_between};

/// The most that curvature may change along one pair of arcs, as a share of itself. A follower's acceleration jumps
/// with the curvature, so this sets how smooth its force is.
const CURVATURE_STEP: f64 = 0.01;
/// The most that a span is halved. It is reached only at a cusp.
const MOST_HALVINGS: u32 = 9;

/// The curvature-continuous cubic through `points`, spaced by their distances. If the last point is the first, it
/// closes smoothly; otherwise its ends are straight. Nothing if two points in a row coincide.
pub fn spline(points: &[Vec2]) -> Option<Vec<Edge>> {
    let spans: Vec<f64> = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).collect();
    let (count, total) = (spans.len(), spans.iter().sum::<f64>());
    if count == 0 || spans.iter().any(|span| *span <= 1e3 * crate::COINCIDENT * total) {
        return None;
    }
    let is_closed = (points[count] - points[0]).norm() <= crate::COINCIDENT * total;
    let chord = |span: usize| (points[span + 1] - points[span]) / spans[span];
    // The equations for the second derivatives are diagonally dominant: each sweep at least halves their error.
    let mut bends = vec![Vec2::zeros(); count + 1];
    for _ in 0..60 {
        for knot in usize::from(!is_closed)..count {
            let before = (knot + count - 1) % count;
            let neighbours = bends[before] * spans[before] + bends[knot + 1] * spans[knot];
            bends[knot] = ((chord(knot) - chord(before)) * 6.0 - neighbours) / (2.0 * (spans[before] + spans[knot]));
            bends[count] = bends[0];
        }
    }
    let mut edges = Vec::new();
    for span in 0..count {
        let (length, first, last) = (spans[span], bends[span], bends[span + 1]);
        let (slope, change) = (chord(span) - (first * 2.0 + last) * (length / 6.0), (last - first) / length);
        let at = |u: f64| {
            let (velocity, bend) = (slope + (first + change * (u / 2.0)) * u, first + change * u);
            let point = if u == length {
                points[span + 1]
            } else {
                points[span] + (slope + (first / 2.0 + change * (u / 6.0)) * u) * u
            };
            Station { point, tangent: velocity.normalize(), curvature: cross(velocity, bend) / velocity.norm().powi(3) }
        };
        fit(&at, [0.0, length], std::f64::consts::TAU / total, 0, &mut edges);
    }
    Some(edges)
}

struct Station {
    point: Vec2,
    tangent: Vec2,
    curvature: f64,
}

/// Adds arcs for one stretch of a curve. `gentle` is the curvature below which changes are judged as if at it.
fn fit(at: &dyn Fn(f64) -> Station, [from, to]: [f64; 2], gentle: f64, halvings: u32, edges: &mut Vec<Edge>) {
    let middle = (from + to) / 2.0;
    let [start, half, end] = [from, middle, to].map(at);
    let change = (half.curvature - start.curvature).abs() + (end.curvature - half.curvature).abs();
    let is_fine = change <= CURVATURE_STEP * half.curvature.abs().max(gentle)
        && turn_between(start.tangent, end.tangent).abs() < 0.3;
    if !is_fine && halvings < MOST_HALVINGS {
        fit(at, [from, middle], gentle, halvings + 1, edges);
        return fit(at, [middle, to], gentle, halvings + 1, edges);
    }
    // Two arcs whose tangent legs all have one length d: |chord − d (t₀ + t₁)| = 2d.
    let (chord, sum) = (end.point - start.point, start.tangent + end.tangent);
    let leg = chord.norm_squared()
        / (chord.dot(&sum) + (chord.dot(&sum).powi(2) + (4.0 - sum.norm_squared()) * chord.norm_squared()).sqrt());
    let joint = (start.point + end.point + (start.tangent - end.tangent) * leg) / 2.0;
    edges.extend([arc_from(start.point, start.tangent, joint), arc_from(end.point, -end.tangent, joint).reversed()]);
}

/// The arc that leaves `start` along `tangent` and reaches `end`; a line if it would hardly turn.
fn arc_from(start: Vec2, tangent: Vec2, end: Vec2) -> Edge {
    let (chord, sweep) = (end - start, 2.0 * turn_between(tangent, end - start));
    if sweep.abs() < 1e-7 {
        return Edge::line(start, end);
    }
    let radius = chord.norm_squared() / (2.0 * cross(tangent, chord));
    Edge {
        start,
        end,
        bend: Some(Bend { circle: Circle { center: start + left(tangent) * radius, radius: radius.abs() }, sweep }),
    }
}
