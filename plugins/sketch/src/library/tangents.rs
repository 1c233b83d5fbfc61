//! Circles and fillets of a given radius that touch two things.

use clickwork_geometry::{Circle, Edge, Point, Real, cross, left, line_circle, line_line};

use super::points::{TANGENT, meeting};
use super::{along_line, give};
use crate::function::Row;
use crate::{Arguments, Failure, Outcome};

pub(super) fn table<T: Real>() -> Vec<Row<T>> {
    let f = Row::<T>::new;
    vec![
        f(
            "circle(a: line, left|right, b: line, left|right, r: number) -> circle",
            "The circle that touches both lines, on those sides",
            circle,
        ),
        f(
            "circle(a: line, left|right, b: circle|arc, inside|outside, r: number, first|second) -> circle",
            "The first or second along the line that touches both. `inside` means that one circle holds the other",
            circle,
        ),
        f(
            "circle(a: circle|arc, inside|outside, b: circle|arc, inside|outside, r: number, left|right) -> circle",
            "The circle that touches both, on that side seen from a towards b",
            circle,
        ),
        f(
            "fillet(a: line, left|right, b: line, left|right, r: number) -> arc",
            "The shorter arc of that circle, from a to b",
            fillet,
        ),
        f(
            "fillet(a: line, left|right, b: circle|arc, inside|outside, r: number, first|second) -> arc",
            "The same",
            fillet,
        ),
        f(
            "fillet(a: circle|arc, inside|outside, b: circle|arc, inside|outside, r: number, left|right) -> arc",
            "The same",
            fillet,
        ),
        f(
            "fillet(p: point, corner: point, q: point, r: number) -> arc",
            "The arc that rounds the corner on the way from p to q",
            corner,
        ),
    ]
}

fn circle<T: Real>(a: Arguments<T>) -> Outcome<T> {
    give(Circle { center: center(a)?, radius: a.number(4) })
}

fn fillet<T: Real>(a: Arguments<T>) -> Outcome<T> {
    let (center, radius) = (center(a)?, a.number(4));
    let touch = |index: usize| -> Result<Point<T>, Failure> {
        let nearest = a.nearest(index, center)?.point;
        // A circle that holds another touches it on the far side.
        let held =
            a.edge(index).bend.map(|bend| bend.circle).filter(|circle| a.flag(index + 1) && radius > circle.radius);
        Ok(held.map_or(nearest, |circle| circle.center + (circle.center - nearest)))
    };
    give(Edge::round(center, touch(0)?, touch(2)?))
}

/// The centre lies where the two things meet once each is moved sideways by the radius.
fn center<T: Real>(a: Arguments<T>) -> Result<Point<T>, Failure> {
    let radius = a.positive(4, "radius")?;
    let signed = |index: usize| if a.flag(index + 1) { radius } else { -radius };
    let line = |index: usize| -> Result<Edge<T>, Failure> {
        let (line, shift) = (a.edge(index), left(along_line(&a.edge(index))?) * signed(index));
        Ok(Edge::line(line.start + shift, line.end + shift))
    };
    let round = |index: usize| Circle { radius: (a.circle(index).radius - signed(index)).abs(), ..a.circle(index) };
    let found = match [0, 2].map(|index| a.edge(index).bend.is_some()) {
        [false, false] => line_line(&line(0)?, &line(2)?),
        [false, true] => line_circle(&line(0)?, round(2), TANGENT * round(2).radius.plain())
            .map(|both| both[usize::from(!a.flag(5))]),
        _ => meeting(round(0), round(2), a.flag(5)).ok(),
    };
    found.ok_or_else(|| {
        Failure::design(format!("no circle of radius {} touches both on those sides", radius.plain() as f32))
    })
}

fn corner<T: Real>(a: Arguments<T>) -> Outcome<T> {
    let (corner, radius) = (a.point(1), a.positive(3, "radius")?);
    let legs = [Edge::line(corner, a.point(0)), Edge::line(corner, a.point(2))];
    let (back, on) = (along_line(&legs[0])?, along_line(&legs[1])?);
    let sine = cross(back, on).abs();
    if sine.plain() < 1e-9 {
        return Err(Failure::design("the three points lie on one line, so there is no corner"));
    }
    let setback = radius * (back.dot(&on) + 1.0) / sine;
    if legs.iter().any(|leg| setback > leg.length() * (1.0 + 1e-9)) {
        return Err(Failure::design(format!("a fillet of radius {} does not fit this corner", radius.plain() as f32)));
    }
    give(Edge::round(corner + (back + on) * (radius / sine), corner + back * setback, corner + on * setback))
}
