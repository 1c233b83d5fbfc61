//! Functions that give lines, circles and arcs.

use clickwork_geometry::{Circle, Edge, Point, Real, left};

use super::{along_line, give};
use crate::function::{Axes, Row};
use crate::{Arguments, Failure, Outcome};

pub(super) fn table<T: Real>() -> Vec<Row<T>> {
    let f = Row::<T>::new;
    vec![
        f("line(p: point, q: point) -> line", "The line from p to q", |a| give(Edge::line(a.point(0), a.point(1))))
            .axes(Axes::Kept),
        f("parallel(line, d: number) -> line", "The line moved d to its left", |a| {
            let (line, shift) = (a.edge(0), left(along_line(&a.edge(0))?) * a.number(1));
            give(Edge::line(line.start + shift, line.end + shift))
        }),
        f("perpendicular(line, p: point) -> line", "A line as long, from p, a quarter turn to the left", |a| {
            give(Edge::line(a.point(1), a.point(1) + left(along_line(&a.edge(0))?) * a.edge(0).length()))
        }),
        f(
            "tangent(c1: circle|arc, left|right, c2: circle|arc, left|right) -> line",
            "From touch point to touch point, each on that side of its circle seen from c1 towards c2",
            |a| tangent(a.circle(0).center, offset(a, 0), a.circle(2).center, offset(a, 2)),
        ),
        f(
            "tangent(p: point, c: circle|arc, left|right) -> line",
            "From p to a touch point on that side of the circle",
            |a| tangent(a.point(0), T::zero(), a.circle(1).center, offset(a, 1)),
        ),
        f("circle(center: point, r: number) -> circle", "A circle", |a| give(circle(a)?)),
        f("circle(p: point, q: point, r: point) -> circle", "The circle through three points", |a| {
            give(Circle::through(a.point(0), a.point(1), a.point(2)).ok_or_else(in_line)?)
        }),
        f(
            "arc(center: point, r: number, from: number, to: number) -> arc",
            "An arc, counter-clockwise between two angles",
            |a| {
                let sweep = (a.number(3) - a.number(2)).modulo(T::of(360.0));
                if a.number(3) == a.number(2) {
                    return Err(Failure::input("the arc starts and ends at the same angle"));
                }
                give(Edge::arc(
                    circle(a)?,
                    a.angle(2),
                    (if sweep == T::zero() { sweep + 360.0 } else { sweep }) * 1f64.to_radians(),
                ))
            },
        ),
        f("arc(start: point, through: point, end: point) -> arc", "The arc through three points", |a| {
            give(Edge::arc_through(a.point(0), a.point(1), a.point(2)).ok_or_else(in_line)?)
        }),
    ]
}

fn circle<T: Real>(a: Arguments<T>) -> Result<Circle<T>, Failure> {
    Ok(Circle { center: a.point(0), radius: a.positive(1, "radius")? })
}

fn in_line() -> Failure {
    Failure::design("the three points lie on one line")
}

/// How far to the left of the circle at `index` the tangent passes. The side is the next argument.
fn offset<T: Real>(a: Arguments<T>, index: usize) -> T {
    if a.flag(index + 1) { a.circle(index).radius } else { -a.circle(index).radius }
}

/// The line that passes `from` and `to` at these offsets to its left. Its normal n has n · (to − from) = o₁ − o₂.
fn tangent<T: Real>(from: Point<T>, from_offset: T, to: Point<T>, to_offset: T) -> Outcome<T> {
    let apart = (to - from).norm();
    let lean = (from_offset - to_offset) / apart;
    if apart == T::zero() || lean.abs() > T::one() {
        return Err(Failure::design("there is no such tangent: the two lie too close together"));
    }
    let axis = (to - from) / apart;
    let normal = axis * lean + left(axis) * (T::one() - lean * lean).sqrt();
    give(Edge::line(from + normal * from_offset, to + normal * to_offset))
}
