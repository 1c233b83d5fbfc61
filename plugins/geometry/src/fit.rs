//! Fits a curve with arcs that meet without a kink.

use crate::bezier::Bezier;
use crate::{Bend, Circle, Curve, Edge, Point, Real, Station, cross, left, turn_between};

/// The most that curvature may change along one pair of arcs, as a share of itself. A follower's acceleration jumps
/// with the curvature, so this sets how smooth its force is.
const CURVATURE_STEP: f64 = 0.01;
/// The most that a span is halved. It is reached only at a cusp.
const MOST_HALVINGS: u32 = 16;

impl Curve {
    /// Few arcs that stay within `tolerance` of it, and meet without a kink wherever it has none.
    pub fn arcs_within(&self, tolerance: f64) -> Vec<Edge> {
        let mut edges = Vec::new();
        let mut waiting: Vec<_> = self.spans.iter().rev().map(|span| (span, [0.0, 1.0], 0)).collect();
        while let Some((span, [from, to], halvings)) = waiting.pop() {
            let samples = [0.15, 0.35, 0.5, 0.65, 0.85].map(|share| span.derivatives(from + (to - from) * share)[0]);
            let follows = |edges: &[Edge], slack: f64| {
                samples.iter().all(|point| edges.iter().any(|edge| edge.distance(*point) <= slack))
            };
            let (start, end) = (span.station(from), span.station(to));
            let (line, pair) = ([Edge::line(start.point, end.point)], biarc(&start, &end));
            if follows(&line, 1e-2 * tolerance) || halvings == MOST_HALVINGS {
                edges.extend(line);
            } else if turn_between(start.tangent, end.tangent).abs() < 1.6 && follows(&pair, tolerance) {
                edges.extend(pair);
            } else {
                waiting.extend(
                    [[(from + to) / 2.0, to], [from, (from + to) / 2.0]].map(|half| (span, half, halvings + 1)),
                );
            }
        }
        edges
    }
}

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
        edges.extend(stations.iter().zip(&stations[1..]).flat_map(|(start, end)| biarc(start, end)));
    }
    edges
}

/// Two arcs whose tangent legs all have one length d: |chord − d (t₀ + t₁)| = 2d.
fn biarc<T: Real>(start: &Station<T>, end: &Station<T>) -> Vec<Edge<T>> {
    let (chord, sum) = (end.point - start.point, start.tangent + end.tangent);
    let (along, square) = (chord.dot(&sum), chord.norm_squared());
    let leg = square / (along + (along * along - (sum.norm_squared() - 4.0) * square).sqrt());
    let joint = (start.point + end.point + (start.tangent - end.tangent) * leg) / T::of(2.0);
    if leg.plain().is_finite() {
        vec![arc_from(start.point, start.tangent, joint), arc_from(end.point, -end.tangent, joint).reversed()]
    } else {
        vec![Edge::line(start.point, end.point)]
    }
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
