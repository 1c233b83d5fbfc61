//! Ellipses, parabolas and hyperbolas, each exact as rational quadratic spans.

use std::f64::consts::FRAC_1_SQRT_2;

use nalgebra::{Matrix3, Vector3};
use smallvec::smallvec;

use crate::bezier::{Bezier, weighted};
use crate::{COINCIDENT, Curve, Point, Real, cross, left, plain};

impl<T: Real> Curve<T> {
    /// The ellipse `center + first · cos θ + second · sin θ`.
    pub fn ellipse(center: Point<T>, first: Point<T>, second: Point<T>) -> Self {
        let quarter = |(from, to): (Point<T>, Point<T>)| {
            let corner = weighted(center + from + to, T::of(FRAC_1_SQRT_2));
            Bezier(smallvec![(center + from).push(T::one()), corner, (center + to).push(T::one())])
        };
        Self::new([(first, second), (second, -first), (-first, -second), (-second, first)].map(quarter).into())
    }

    /// The conic that leaves `start` towards `apex` and arrives at `end` from there. It passes a share `rho` of the
    /// way from the middle of its chord to the apex: an ellipse below 1/2, a parabola at it, and a hyperbola above.
    pub fn conic(start: Point<T>, apex: Point<T>, end: Point<T>, rho: T) -> Self {
        let apex = weighted(apex, rho / (T::one() - rho));
        Self::new(vec![Bezier(smallvec![start.push(T::one()), apex, end.push(T::one())])])
    }

    /// A parabola (`eccentricity` 1) or hyperbola (above 1), whose `ends` lie as far from its axis as these points do.
    /// Nothing if the focus is the vertex, or the ends would be one.
    pub fn by_focus(focus: Point<T>, vertex: Point<T>, eccentricity: T, ends: [Point<T>; 2]) -> Option<Self> {
        let axis = (focus - vertex).try_normalize(T::zero())?;
        // Along the axis from the vertex, y² = 2 p x + q x².
        let (p, q, zero) = ((focus - vertex).norm() * (eccentricity + 1.0), eccentricity.powi(2) - 1.0, T::zero());
        let form = Matrix3::new(q, zero, p, zero, -T::one(), zero, p, zero, zero);
        let [from, to] =
            ends.map(|end| cross(axis, end - vertex)).map(|y| Point::new(y * y / (p + (p * p + q * y * y).sqrt()), y));
        Some(minor_arc(&form, from, to)?.mapped(|point| vertex + axis * point.x + left(axis) * point.y))
    }

    /// The conic through five points: a whole ellipse, or else the stretch from the first point to the last.
    /// Nothing if three are in line, or if they are not in order along one branch.
    pub fn conic_through(points: [Point<T>; 5]) -> Option<Self> {
        let size = points.iter().map(|point| plain(point - points[0]).norm()).fold(f64::MIN_POSITIVE, f64::max);
        let local = points.map(|point| ((point - points[0]) / T::of(size)).push(T::one()));
        let line = |i: usize, j: usize| local[i].cross(&local[j]);
        let mut triples = (0..5).flat_map(|i| (0..i).flat_map(move |j| (0..j).map(move |k| (i, j, k))));
        if triples.any(|(i, j, k)| line(i, j).dot(&local[k]).plain().abs() <= COINCIDENT) {
            return None;
        }
        // Each pair of lines through the first four points is a conic, and so is any mixture of two pairs.
        let pair = |a: Vector3<T>, b: Vector3<T>| a * b.transpose() + b * a.transpose();
        let (one, other) = (pair(line(0, 1), line(2, 3)), pair(line(0, 2), line(1, 3)));
        let form = one * local[4].dot(&(other * local[4])) - other * local[4].dot(&(one * local[4]));
        let square = form.fixed_view::<2, 2>(0, 0).into_owned();
        let determinant = square.m11 * square.m22 - square.m12 * square.m12;
        let curve = if determinant.plain() > COINCIDENT * square.norm_squared().plain() {
            let center =
                Point::new(form.m12 * form.m23 - form.m22 * form.m13, form.m12 * form.m13 - form.m11 * form.m23)
                    / determinant;
            // The first point is the origin. The diameter conjugate to its own is parallel to its tangent.
            let second = left(square * -center) * (form.m11.signum() / determinant.sqrt());
            Self::ellipse(center, -center, second)
        } else {
            let arc = minor_arc(&form, local[0].xy(), local[4].xy())?;
            let is_on = |point: &Vector3<T>| plain(arc.nearest(point.xy()).point - point.xy()).norm() < 1e-6;
            local.iter().all(is_on).then_some(arc)?
        };
        Some(curve.mapped(|point| points[0] + point * T::of(size)))
    }
}

/// The stretch between two points of the conic `pᵀ form p = 0` that keeps clear of infinity.
fn minor_arc<T: Real>(form: &Matrix3<T>, from: Point<T>, to: Point<T>) -> Option<Curve<T>> {
    let (from, to) = (from.push(T::one()), to.push(T::one()));
    // The middle control point is where the tangents meet, and its weight is what puts the span on the conic.
    let apex = (form * from).cross(&(form * to));
    let scale = -from.dot(&(form * to)) / (apex.dot(&(form * apex)) * 2.0);
    let is_real = scale.plain() > 0.0 && scale.plain().is_finite() && apex.z != T::zero();
    is_real.then(|| Curve::new(vec![Bezier(smallvec![from, apex * scale.sqrt().copysign(apex.z), to])]))
}
