//! Ellipses, parabolas and hyperbolas.

use clickwork_geometry::{COINCIDENT, Curve, Real, cross, direction, left};

use super::path;
use crate::function::Row;
use crate::{Arguments, Failure, Outcome};

pub(super) fn table<T: Real>() -> Vec<Row<T>> {
    let f = Row::<T>::new;
    vec![
        f(
            "ellipse(center: point, a: number, b: number, angle: number = 0) -> loop",
            "An ellipse by its semi-axes, with a along `angle`",
            |a| {
                let axis = direction(a.angle(3));
                path(Curve::ellipse(
                    a.point(0),
                    axis * a.positive(1, "semi-axis")?,
                    left(axis) * a.positive(2, "semi-axis")?,
                ))
            },
        ),
        f(
            "conic(start: point, apex: point, end: point, rho: number) -> spline",
            "Its end tangents meet at the apex. An ellipse for rho below 0.5, a parabola at it, a hyperbola above",
            by_rho,
        ),
        f(
            "conic(p1: point, p2: point, p3: point, p4: point, p5: point) -> spline",
            "The conic through five points: a whole ellipse, or else the stretch from p1 to p5",
            |a| {
                let cause = "no conic passes through these points: three are in line, or they are not in order along one branch";
                path(
                    Curve::conic_through(std::array::from_fn(|index| a.point(index)))
                        .ok_or_else(|| Failure::design(cause))?,
                )
            },
        ),
        f(
            "parabola(focus: point, vertex: point, from: point, to: point) -> spline",
            "A parabola whose ends lie as far to the side of its axis as `from` and `to` do",
            |a| by_focus(a, T::one(), 2),
        ),
        f(
            "hyperbola(focus: point, vertex: point, eccentricity: number, from: point, to: point) -> spline",
            "The same for one branch of a hyperbola",
            |a| match a.number(2) {
                eccentricity if eccentricity > T::one() => by_focus(a, eccentricity, 3),
                other => {
                    Err(Failure::input(format!("a hyperbola's eccentricity is above 1, but this is {}", other.plain())))
                }
            },
        ),
    ]
}

fn by_rho<T: Real>(a: Arguments<T>) -> Outcome<T> {
    let (start, apex, end, rho) = (a.point(0), a.point(1), a.point(2), a.number(3));
    if !(1e-3..=0.999).contains(&rho.plain()) {
        return Err(Failure::input(format!("rho must be from 0.001 to 0.999, but is {}", rho.plain())));
    }
    if cross(apex - start, end - apex).abs() <= (apex - start).norm() * (end - apex).norm() * COINCIDENT {
        return Err(Failure::design("the apex is in line with the ends"));
    }
    path(Curve::conic(start, apex, end, rho))
}

fn by_focus<T: Real>(a: Arguments<T>, eccentricity: T, first_end: usize) -> Outcome<T> {
    let curve = Curve::by_focus(a.point(0), a.point(1), eccentricity, [a.point(first_end), a.point(first_end + 1)]);
    path(curve.ok_or_else(|| Failure::design("the focus is at the vertex, or the two ends would be one point"))?)
}
