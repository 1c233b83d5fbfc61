//! Fits a curve with arcs that meet without a kink.

use crate::bezier::Bezier;
use crate::{Bend, Circle, Curve, Edge, Point, Real, cross, left, turn_between};

/// The most that curvature may change along one pair of arcs, as a share of itself. A follower's acceleration jumps
/// with the curvature, so this sets how smooth its force is.
const CURVATURE_STEP: f64 = 0.01;
/// The most that a span is halved. It is reached only at a cusp.
const MOST_HALVINGS: u32 = 16;

pub(crate) fn arcs<T: Real>(curve: &Curve<T>) -> Vec<Edge<T>> {
    let length: f64 = curve.spans.iter().map(|span| span.cast(T::plain).length_to(1.0)).sum();
    // On a slender curve even a slight bend matters, so what counts as gentle goes with its width.
    let first = curve.controls().next().unwrap_or_default();
    let farthest =
        curve.controls().map(|point| point - first).max_by(|a, b| a.norm().total_cmp(&b.norm())).unwrap_or_default();
    let width =
        curve.controls().map(|point| cross(farthest.normalize(), point - first).abs()).fold(1e-5 * length, f64::max);
    let gentle = (40.0 * width / length).min(std::f64::consts::TAU) / length;
    let mut edges = Vec::new();
    for span in &curve.spans {
        let mut cuts = vec![0.0];
        cut(&span.cast(T::plain), [0.0, 1.0], gentle, 0, &mut cuts);
        let stations: Vec<_> = cuts.into_iter().map(|u| span.station(T::of(u))).collect();
        for (start, end) in stations.iter().zip(&stations[1..]) {
            // Two arcs whose tangent legs all have one length d: |chord − d (t₀ + t₁)| = 2d.
            let (chord, sum) = (end.point - start.point, start.tangent + end.tangent);
            let (along, square) = (chord.dot(&sum), chord.norm_squared());
            let leg = square / (along + (along * along - (sum.norm_squared() - 4.0) * square).sqrt());
            let joint = (start.point + end.point + (start.tangent - end.tangent) * leg) / T::of(2.0);
            if leg.plain().is_finite() {
                edges.push(arc_from(start.point, start.tangent, joint));
                edges.push(arc_from(end.point, -end.tangent, joint).reversed());
            } else {
                edges.push(Edge::line(start.point, end.point));
            }
        }
    }
    edges
}

/// Adds the ends of the stretches that one pair of arcs can follow. `gentle` is the curvature below which changes are
/// judged as if at it.
fn cut(span: &Bezier<f64>, [from, to]: [f64; 2], gentle: f64, halvings: u32, cuts: &mut Vec<f64>) {
    let middle = (from + to) / 2.0;
    let [start, half, end] = [from, middle, to].map(|u| span.station(u));
    let change = (half.curvature - start.curvature).abs() + (end.curvature - half.curvature).abs();
    let is_fine = change <= CURVATURE_STEP * half.curvature.abs().max(gentle)
        && turn_between(start.tangent, end.tangent).abs() < 0.3;
    if is_fine || halvings == MOST_HALVINGS {
        return cuts.push(to);
    }
    cut(span, [from, middle], gentle, halvings + 1, cuts);
    cut(span, [middle, to], gentle, halvings + 1, cuts);
}

/// The arc that leaves `start` along `tangent` and reaches `end`; a line if it would hardly turn.
fn arc_from<T: Real>(start: Point<T>, tangent: Point<T>, end: Point<T>) -> Edge<T> {
    let (chord, sweep) = (end - start, turn_between(tangent, end - start) * 2.0);
    if sweep.plain().abs() < 1e-7 {
        return Edge::line(start, end);
    }
    let radius = chord.norm_squared() / (cross(tangent, chord) * 2.0);
    let circle = Circle { center: start + left(tangent) * radius, radius: radius.abs() };
    Edge { start, end, bend: Some(Bend { circle, sweep }) }
}
