//! Functions that give points.

use clickwork_geometry::{
    COINCIDENT, Circle, Point, Real, circle_circle, cross, direction, line_circle, line_line, plain,
};

use super::{along_line, foot, give};
use crate::function::{Axes, Row};
use crate::{Arguments, Failure, Outcome, Value};

/// Curves this share of their radius from tangency are tangent: a little above what rounding can do.
pub(super) const TANGENT: f64 = 1e-4 * COINCIDENT;

pub(super) fn table<T: Real>() -> Vec<Row<T>> {
    let f = Row::<T>::new;
    vec![
        f("polar(p: point, r: number, angle: number) -> point", "The point at a distance and direction from p", |a| {
            give(a.point(0) + direction(a.angle(2)) * a.number(1))
        }),
        f("midpoint(p: point, q: point) -> point", "The point half way", |a| {
            give((a.point(0) + a.point(1)) / T::of(2.0))
        })
        .axes(Axes::Kept),
        f("center(circle|arc) -> point", "The centre", |a| give(a.circle(0).center)),
        f("start(curve) -> point", "The first point", |a| give(a.ends(0)[0].point)),
        f("end(curve) -> point", "The last point", |a| give(a.ends(0)[1].point)),
        f("along(curve, u: number) -> point", "The point a share u of the way along", |a| {
            give(a.along(0, a.number(1)).point)
        }),
        f("project(p: point, line) -> point", "The foot of p on the endless line", |a| {
            give(foot(a.point(0), &a.edge(1))?)
        }),
        f(
            "project(p: point, curve) -> point",
            "The nearest point of the curve; an arc counts as its whole circle",
            |a| give(a.nearest(1, a.point(0))?.point),
        ),
        f("intersect(line, line) -> point", "Where two endless lines cross", |a| {
            give(
                line_line(&a.edge(0), &a.edge(1))
                    .ok_or_else(|| Failure::design("the lines are parallel, and do not meet"))?,
            )
        }),
        f(
            "intersect(circle|arc, circle|arc, left|right) -> point",
            "Where two circles meet, on that side seen from the first centre towards the second",
            |a| give(meeting(a.circle(0), a.circle(1), a.flag(2))?),
        ),
        f(
            "intersect(line, circle|arc, first|second) -> point",
            "Where an endless line meets a circle, in order along it",
            |a| {
                let both = line_circle(&a.edge(0), a.circle(1), TANGENT * a.circle(1).radius.plain());
                give(both.ok_or_else(|| Failure::design("the line misses the circle"))?[usize::from(!a.flag(2))])
            },
        ),
        f(
            "intersect(line, curve, first|second) -> point",
            "The first or the last place along an endless line where a conic or spline crosses it",
            crossing,
        ),
    ]
}

/// Where two circles meet, on the left or not, seen from the first centre towards the second.
pub(super) fn meeting<T: Real>(first: Circle<T>, second: Circle<T>, is_left: bool) -> Result<Point<T>, Failure> {
    let both = circle_circle(first, second, TANGENT * first.radius.max(second.radius).plain()).ok_or_else(|| {
        let [r1, r2, apart] =
            [first.radius, second.radius, (second.center - first.center).norm()].map(|n| n.plain() as f32);
        Failure::design(format!(
            "the circles do not meet: their radii are {r1} and {r2}, and their centres {apart} apart"
        ))
    })?;
    Ok(both[usize::from(!is_left)])
}

fn crossing<T: Real>(a: Arguments<T>) -> Outcome<T> {
    let Value::Path(curve, _) = &a.0[1] else {
        return Err(Failure::input("two lines cross only once, so they take no `first` or `second`"));
    };
    let (start, along) = (a.edge(0).start, along_line(&a.edge(0))?);
    let places = curve.places_where(|place| cross(plain(along), place.point - plain(start)));
    let rank = |point: Point<T>| point.dot(&along).plain() * if a.flag(2) { 1.0 } else { -1.0 };
    let place = places.into_iter().min_by(|p, q| rank(p.point).total_cmp(&rank(q.point)));
    let place = place.ok_or_else(|| Failure::design("the line misses the curve"))?;
    // Sliding along the tangent on to the line changes nothing but gives the point its derivative.
    give(place.point - place.tangent * (cross(along, place.point - start) / cross(along, place.tangent)))
}
