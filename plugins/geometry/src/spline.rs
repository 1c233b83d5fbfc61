//! Splines: cubics through points, joins between curves, and NURBS.

use nalgebra::Vector3;

use crate::bezier::{Bezier, weighted};
use crate::{COINCIDENT, Curve, Point, Real, Station, left, plain};

impl<T: Real> Curve<T> {
    /// The curvature-continuous cubic through `points`, spaced by their distances. `ends` are the unit directions in
    /// which it leaves and arrives. Without them its ends are straight, or it closes smoothly if the last point is the
    /// first. Nothing if two points in a row coincide.
    pub fn spline(points: &[Point<T>], ends: Option<[Point<T>; 2]>) -> Option<Self> {
        let spans: Vec<T> = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).collect();
        let (count, total) = (spans.len(), spans.iter().map(|span| span.plain()).sum::<f64>());
        if count == 0 || spans.iter().any(|span| span.plain() <= 1e3 * COINCIDENT * total) {
            return None;
        }
        let is_periodic = ends.is_none() && plain(points[count] - points[0]).norm() <= COINCIDENT * total;
        let chord = |span: usize| (points[span + 1] - points[span]) / spans[span];
        let [two, three, six] = [2.0, 3.0, 6.0].map(T::of);
        // The equations for the second derivatives are diagonally dominant: each sweep at least halves their error.
        let mut bends = vec![Point::zeros(); count + 1];
        for _ in 0..60 {
            for knot in usize::from(!is_periodic)..count {
                let before = (knot + count - 1) % count;
                let neighbours = bends[before] * spans[before] + bends[knot + 1] * spans[knot];
                bends[knot] =
                    ((chord(knot) - chord(before)) * six - neighbours) / (two * (spans[before] + spans[knot]));
                bends[count] = if is_periodic { bends[0] } else { bends[count] };
            }
            if let Some([leaving, arriving]) = ends {
                bends[0] = (chord(0) - leaving) * (three / spans[0]) - bends[1] / two;
                bends[count] = (arriving - chord(count - 1)) * (three / spans[count - 1]) - bends[count - 1] / two;
            }
        }
        let cubic = |span: usize| {
            let (length, first, last) = (spans[span], bends[span], bends[span + 1]);
            let leaving = chord(span) - (first * two + last) * (length / six);
            let arriving = chord(span) + (first + last * two) * (length / six);
            let (start, end, third) = (points[span], points[span + 1], length / three);
            Bezier::polynomial([start, start + leaving * third, end - arriving * third, end])
        };
        Some(Self::new((0..count).map(cubic).collect()))
    }

    /// The span from one place to another that matches them in position (`order` 0), in tangent too (1), or in
    /// curvature too (2). A greater `tension` keeps it to their tangents for longer.
    pub fn join(from: Station<T>, to: Station<T>, order: usize, tension: T) -> Self {
        let leg = (to.point - from.point).norm() * tension / (2 * order + 1) as f64;
        let controls = |end: Station<T>, way: f64| {
            // A quintic's curvature at an end is 4/5 of its third control point's offset over the leg squared.
            let (step, rise) = (end.tangent * (leg * way), left(end.tangent) * (end.curvature * leg * leg * 1.25));
            [end.point, end.point + step, end.point + step + step + rise].into_iter().take(order + 1)
        };
        Self::new(vec![Bezier::polynomial(controls(from, 1.0).chain(controls(to, -1.0).rev()))])
    }

    /// A NURBS curve. There must be more points than `degree`, each with a positive weight, and `degree + 1` more
    /// knots than points, never falling. Nothing if it would have no length.
    pub fn nurbs(degree: usize, points: &[Point<T>], weights: &[T], knots: &[T]) -> Option<Self> {
        let controls: Vec<Vector3<T>> = points.iter().zip(weights).map(|(p, w)| weighted(*p, *w)).collect();
        // The Bézier points of a span are its blossom at the span's two ends, by de Boor's steps.
        let blossom = |span: usize, at_end: usize| {
            let mut level = controls[span - degree..=span].to_vec();
            for step in 1..=degree {
                let u = knots[if step <= at_end { span + 1 } else { span }];
                for index in (step..=degree).rev() {
                    let (low, high) = (knots[span - degree + index], knots[span + 1 + index - step]);
                    level[index] = level[index - 1].lerp(&level[index], (u - low) / (high - low));
                }
            }
            level[degree]
        };
        let tolerance =
            points.iter().map(|point| plain(*point)).fold(crate::Bounds::EMPTY, crate::Bounds::with).tolerance();
        let moves =
            |span: &usize| points[span - degree..*span].iter().any(|p| plain(p - points[*span]).norm() > tolerance);
        let spans: Vec<Bezier<T>> = (degree..points.len())
            .filter(|&span| knots[span + 1] > knots[span])
            .filter(moves)
            .map(|span| Bezier((0..=degree).map(|at_end| blossom(span, at_end)).collect()))
            .collect();
        (!spans.is_empty()).then(|| Self::new(spans))
    }
}
