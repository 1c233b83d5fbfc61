//! Splines, NURBS, and joins between curves.

use std::sync::Arc;

use clickwork_geometry::{Curve, Edge, Point, Real, direction};

use super::{give, path};
use crate::function::Row;
use crate::{Arguments, Failure, Outcome, Value};

/// Beyond this a NURBS only gets slower.
const HIGHEST_DEGREE: f64 = 15.0;

pub(super) fn table<T: Real>() -> Vec<Row<T>> {
    let f = Row::<T>::new;
    vec![
        f(
            "spline(p1: point, p2: point, …) -> spline",
            "A smooth cubic through the points; closed, and a region, if the last is the first",
            |a| through(&a.points(0), None),
        ),
        f(
            "spline(leaving: number, arriving: number, p1: point, p2: point, …) -> spline",
            "The same, with the directions of its two ends",
            |a| through(&a.points(2), Some([direction(a.angle(0)), direction(a.angle(1))])),
        ),
        f(
            "join(a: curve, b: curve, position|tangent|curvature) -> spline",
            "From the end of a to the start of b, matching them that far",
            |a| join(a, T::one()),
        ),
        f(
            "join(a: curve, b: curve, position|tangent|curvature, tension: number) -> spline",
            "The same. A tension above 1 keeps to their tangents for longer",
            |a| join(a, a.positive(3, "tension")?),
        ),
        f(
            "nurbs(degree: number, p1: point, p2: point, …) -> spline",
            "A B-spline on these control points, from the first to the last",
            |a| nurbs(a, 1),
        ),
        f(
            "nurbs(degree: number, weights: list, p1: point, p2: point, …) -> spline",
            "With a weight for each point",
            |a| nurbs(a, 2),
        ),
        f(
            "nurbs(degree: number, weights: list, knots: list, p1: point, p2: point, …) -> spline",
            "With its knots too: degree + 1 more than there are points",
            |a| nurbs(a, 3),
        ),
        f("reverse(curve) -> thing", "The same curve, travelled the other way", |a| match &a.0[0] {
            Value::Path(curve, is_closed) => Ok(Value::Path(Arc::new(curve.reversed()), *is_closed)),
            Value::Circle(_) => Err(Failure::input("a whole circle always runs counter-clockwise")),
            _ => give(Edge::reversed(&a.edge(0))),
        }),
    ]
}

/// A closed curve may stand for a region, so it must not cross itself.
fn checked<T: Real>(curve: Curve<T>) -> Outcome<T> {
    if curve.is_closed() && !T::HAS_DERIVATIVE {
        curve.region()?;
    }
    path(curve)
}

fn through<T: Real>(points: &[Point<T>], ends: Option<[Point<T>; 2]>) -> Outcome<T> {
    checked(Curve::spline(points, ends).ok_or_else(|| Failure::input("two points in a row are the same"))?)
}

fn join<T: Real>(a: Arguments<T>, tension: T) -> Outcome<T> {
    let (from, to) = (a.ends(0)[1], a.ends(1)[0]);
    match a.0[2] {
        Value::Alternative(order) if from.point != to.point => checked(Curve::join(from, to, order, tension)),
        _ => Err(Failure::design("the first curve ends where the second starts, so there is no gap to join")),
    }
}

fn nurbs<T: Real>(a: Arguments<T>, first_point: usize) -> Outcome<T> {
    let (written, points) = (a.number(0).plain(), a.points(first_point));
    let (degree, count) = (written as usize, points.len());
    let must = |holds: bool, cause: String| if holds { Ok(()) } else { Err(Failure::input(cause)) };
    must(
        written.fract() == 0.0 && (1.0..=HIGHEST_DEGREE).contains(&written),
        format!("the degree must be a whole number from 1 to {HIGHEST_DEGREE}, but is {written}"),
    )?;
    must(count > degree, format!("degree {degree} needs at least {} points, but there are {count}", degree + 1))?;
    let weights = if first_point > 1 { a.list(1).to_vec() } else { vec![T::one(); count] };
    must(weights.len() == count, format!("there are {count} points, but {} weights", weights.len()))?;
    must(weights.iter().all(|weight| *weight > T::zero()), "every weight must be positive".into())?;
    let uniform = (0..=count + degree).map(|knot| T::of(knot.clamp(degree, count) as f64));
    let knots = if first_point > 2 { a.list(2).to_vec() } else { uniform.collect() };
    must(
        knots.len() == count + degree + 1,
        format!("{count} points of degree {degree} need {} knots, but there are {}", count + degree + 1, knots.len()),
    )?;
    must(knots.is_sorted(), "the knots must not go backwards".into())?;
    must(
        knots[1..count + degree].windows(degree + 1).all(|run| run[0] < run[degree]),
        format!("a knot that is not at an end may repeat at most {degree} times, or the curve breaks there"),
    )?;
    checked(Curve::nurbs(degree, &points, &weights, &knots).ok_or_else(|| Failure::input("the curve has no length"))?)
}
